"""What the model expects of each observation from earlier ones alone, with the parameters held."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from aspicpy.estimators.diffusion.likelihood import Likelihood
from aspicpy.estimators.diffusion.quantities import Quantities
from aspicpy.model.assessment import Array
from aspicpy.model.diffusion_fit import DiffusionFit


def one_step_residuals(fit: DiffusionFit) -> list[Array]:
    """By stream: each observation less its prediction from those that end earlier, over the prediction's error.

    The model is taken as linear about the mode that includes the observation. A residual is NaN if there is none,
    and for each stream's first observation, which only the wide priors predict.
    """
    model = Quantities(fit.assessment)
    ends = [stream.data.time + stream.data.duration for stream in model.streams]
    order = sorted((round(end, 6), s, i) for s, times in enumerate(ends) for i, end in enumerate(times.tolist()))
    kept, residuals = [np.ones(len(times), bool) for times in ends], [np.full(len(times), np.nan) for times in ends]
    states = fit.mode.states
    for end, s, i in reversed(order):
        likelihood = Likelihood(model.with_only(kept, end))
        if i and find_mode(likelihood, fit.mode.parameters, states):
            states, observation = likelihood.space.states, likelihood.space.observations[likelihood.positions[s]][-1]
            gradient = likelihood.level(model.grid.levels(likelihood.model.streams[s])[-1])[1]
            left = 1.0 / observation["precision"] - np.vdot(gradient, likelihood.covary(gradient))
            residuals[s][i] = -observation["error"] / math.sqrt(left) if left > 0 else math.nan
        kept[s][i] = False
    return residuals


def next_index(full: DiffusionFit, peel: DiffusionFit, j: int) -> tuple[int, float] | None:
    """The first value of series `j` that a peel leaves out, and its prediction from the peel and the real catches."""
    model, short = Quantities(full.assessment), Quantities(peel.assessment)
    had = {stream.series: len(stream.data.time) for stream in short.streams}
    s, stream = next((s, stream) for s, stream in enumerate(model.streams) if stream.series == j)
    if j not in had or (i := had[j]) == len(stream.data.time) or stream.data.time[i] > short.grid.closing_year + 1:
        return None
    end = float(stream.data.time[i] + stream.data.duration[i])
    kept: list[NDArray[np.bool_]] = [np.arange(len(x.data.time)) < had.get(x.series, 0) for x in model.streams]
    kept[0] |= model.streams[0].data.time < end
    fitted = dict(zip((slot.name for slot in short.slots), peel.mode.parameters.tolist(), strict=True))
    parameters = np.array([fitted.get(slot.name, start) for slot, start in zip(model.slots, model.start, strict=True)])
    likelihood = Likelihood(model.with_only(kept, max(end, short.grid.end)))
    if not find_mode(likelihood, parameters, peel.mode.states):
        return None
    level = likelihood.level(model.grid.levels(model.streams[s])[i])[0]
    return i, math.exp(model.group(stream)[0] @ model.terms(parameters) + level)


def find_mode(likelihood: Likelihood, parameters: Array, states: Sequence[Array] | Array) -> bool:
    """Whether a mode is found, from these states if it can be. They are cut or continued to fit the grid."""
    near = np.asarray(states)[np.minimum(np.arange(len(likelihood.space.states)), len(states) - 1)]
    return math.isfinite(likelihood(parameters, near)[0]) or math.isfinite(likelihood(parameters)[0])

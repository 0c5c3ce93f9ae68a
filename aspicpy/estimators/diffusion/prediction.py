"""With the parameters held: the residuals of the observations and of the process, and the next index."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aspicpy.estimators.diffusion.likelihood import Likelihood
from aspicpy.estimators.diffusion.quantities import Quantities
from aspicpy.estimators.diffusion.streams import SAME_DATE
from aspicpy.kernels.diffusion import state_space as at
from aspicpy.model.assessment import Array, Years
from aspicpy.model.diffusion_fit import DiffusionFit

_STREAM = 9  # keeps these random numbers apart from those of other work


def one_step_residuals(fit: DiffusionFit) -> list[Array]:
    """By stream: each observation less its prediction from those that end earlier, over the prediction's error.

    As in SPiCT, the prediction is the normal whose density and slope at the observation are the model's (Thygesen and
    others 2017). If the observation adds v to the objective, with the slope g along its logarithm, then

        v = ln(2 pi sigma^2)/2 + R^2/2,    g = R/sigma,    and so    R^2 + ln R^2 = 2 v + ln(g^2/(2 pi)).

    A residual is NaN if there is no mode, and for each stream's first observation, which only the wide priors predict.
    """
    from scipy.special import wrightomega  # which is slow to import, and a projection needs this module

    model, parameters, states = Quantities(fit.assessment), fit.mode.parameters, fit.mode.states
    ends = [stream.data.time + stream.data.duration for stream in model.streams]
    order = sorted((round(end, 6), s, i) for s, times in enumerate(ends) for i, end in enumerate(times.tolist()))
    kept, residuals = [np.ones(len(times), bool) for times in ends], [np.full(len(times), np.nan) for times in ends]
    for end, s, i in reversed(order):
        including = Likelihood(model.with_only(kept, end))
        kept[s][i] = False
        if i and math.isfinite(objective := _objective(including, parameters, states)):
            states, slope = (
                including.space.states,
                -including.space.observations["by_error"][including.positions[s]][-1],
            )
            added = objective - _objective(Likelihood(model.with_only(kept, end)), parameters, states)
            if math.isfinite(added):
                square = wrightomega(2.0 * added + math.log(slope**2 / (2.0 * math.pi))) if slope else 0.0
                residuals[s][i] = math.copysign(math.sqrt(square), slope)
    return residuals


class ProcessResiduals(NamedTuple):
    """For each whole calendar year with data. If the model is right, they are independent and standard normal."""

    year: Years
    biomass: Array
    f: Array  # NaN in a year that is closed throughout


def process_residuals(fit: DiffusionFit) -> ProcessResiduals:
    """Each year's process error in ln B and in ln F, over its sigma, in one draw of the states given the data.

    The errors at the states' mode will not do, being shrunk and autocorrelated (Thygesen and others 2017). A draw has
    neither fault, but is random: it changes with the `seed`, and is mostly noise where the data say little.
    """
    likelihood = Likelihood(model := Quantities(fit.assessment))
    grid, space = model.grid, likelihood.space
    years = np.arange(math.ceil(grid.start - SAME_DATE), math.floor(grid.end + SAME_DATE))
    if not fit.status.converged or not len(years) or not find_mode(likelihood, fit.mode.parameters, fit.mode.states):
        return ProcessResiduals(years, *np.full((2, len(years)), np.nan))
    spans = [slice(*grid.span(year, 1.0)) for year in years.tolist()]
    modes, gradients = np.zeros((2, len(years))), np.zeros((2, len(years), *space.states.shape))
    for t, span in enumerate(spans):
        steps, ends = space.points[span], [span.start, span.stop]
        modes[:, t] = steps["error"].sum(), np.diff(space.states[ends, at.FISHING]).item()
        gradients[at.BIOMASS, t, span] = np.column_stack([steps["compensation"], grid.step * steps["f"]])
        for state in (at.BIOMASS, at.FISHING):
            gradients[state, t, ends, state] += -1.0, 1.0
    rows = gradients.reshape(modes.size, *space.states.shape)
    covariance = np.tensordot(rows, [likelihood.covary(row) for row in rows], ([1, 2], [1, 2]))
    noise = np.random.default_rng(np.random.SeedSequence(fit.assessment.seed, spawn_key=[_STREAM]))
    errors = modes + (np.linalg.cholesky(covariance) @ noise.standard_normal(modes.size)).reshape(modes.shape)
    biomass, f = errors / [[fit.estimates.sigma_process], [fit.estimates.sigma_f]]
    return ProcessResiduals(years, biomass, np.where([space.points["f"][span].any() for span in spans], f, np.nan))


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
    return math.isfinite(_objective(likelihood, parameters, states))


def _objective(likelihood: Likelihood, parameters: Array, states: Sequence[Array] | Array) -> float:
    near = np.asarray(states)[np.minimum(np.arange(len(likelihood.space.states)), len(states) - 1)]
    objective = likelihood(parameters, near)[0]
    return objective if math.isfinite(objective) else likelihood(parameters)[0]

"""Age-structured stocks that have a real stock's catches and follow its indices.

Each replicate draws a life history, a run of recruits and errors for the indices. Its size and its recruits are then
moved as little as it takes to follow those indices, so that the stocks differ about as much as the data allow
(randomized maximum likelihood).
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from aspicpy.analyses.evaluate.result import IndexFollowed, Past, spread
from aspicpy.analyses.evaluate.truths import AgeTruth
from aspicpy.analyses.simulate.age_model import CONDITIONING, AgeHistory, AgeModel, Draws
from aspicpy.analyses.simulate.histories import stream
from aspicpy.analyses.simulate.life_history import MOST_HARVEST, LifeHistory, within
from aspicpy.model.assessment import Array
from aspicpy.model.faults import Fault

#: The prior on MSY is about the mean of the larger half of the catches. Without one, a flat index has no best size.
MSY_LOG_SD = 1.0
#: How closely, in logs, a stock is held to each catch, and to a given final depletion.
CATCH_SIGMA, DEPLETION_SIGMA = 0.01, 0.05
#: A stock is set aside if its indices' residuals, or its recruits, are this many times as large as they should be.
WORST_MISFIT = 2.0
#: A replicate tries this many life histories before the stock is refused.
ATTEMPTS = 12
MOST_STEPS = 40
_NUDGE = 1e-6


class _Target(NamedTuple):
    model: AgeModel
    draws: Draws  # of one stock
    start: tuple[LifeHistory, Array]
    log_indices: Array  # (years, indices, 1), with errors added
    log_recruits: float  # that gives the MSY drawn from its prior


def conditioned(model: AgeModel, seed: int, replicate: int) -> tuple[Draws, int]:
    """A replicate's stock, and how many were set aside before it."""
    from scipy.optimize import least_squares

    assert model.data is not None
    generator, sigmas = stream(seed, replicate, CONDITIONING), np.array([index.sigma for index in model.indices])
    typical = float(model.fishing[model.fishing >= np.median(model.fishing)].mean())
    for attempt in range(ATTEMPTS):
        draws = model.drawn(seed, [replicate], attempt)
        life, first = model.start(draws.quantiles)
        per_msy = (life.recruits / life.at_msy.catch).item()
        log_indices = np.log(model.data) + sigmas * generator.standard_normal(model.data.shape)
        log_recruits = math.log(typical * per_msy) + MSY_LOG_SD * generator.standard_normal()
        target = _Target(model, draws, (life, first), log_indices[..., None], log_recruits)
        ample = np.append(math.log(3.0 * model.fishing.max() * per_msy), np.zeros(draws.shocks.size))
        with np.errstate(all="ignore"):  # a step that overflows is simply not taken
            best = least_squares(
                lambda x, target=target: _residuals(target, x[None])[:, 0],
                ample,
                partial(_slopes, target),
                method="lm",
                x_scale=1.0,
                ftol=1e-3,
                max_nfev=MOST_STEPS,
            ).x
        draws = _stocks(target, best[None])
        if _is_plausible(model, draws, model.history(draws, target.start)):
            return draws, attempt
    problem = (
        f"none of {ATTEMPTS} stocks with this life history could yield the catches, at a harvest rate of at most "
        f"{MOST_HARVEST}, and follow the indices{' to that `depletion`' * (model.given.depletion is not None)}."
    )
    remedy = "Check its values; or allow more `recruitment_sigma`, another `b1_k`, or a larger `cv` for an index."
    raise Fault(f"{problem} {remedy}", ("stock", "ages"))


def _stocks(target: _Target, parameters: Array) -> Draws:
    """Each row of `parameters` is the log of the unfished recruits, and then the shocks."""
    return target.draws._replace(shocks=parameters[:, 1:], recruits=np.exp(parameters[:, 0]))


def _misfits(model: AgeModel, past: AgeHistory, log_indices: Array) -> Array:
    """Standardized residuals at the best q, (years, indices, stocks)."""
    ratios = log_indices - np.log(model.past_indices(past))
    return np.asarray((ratios - model.log_q(ratios)) / np.array([[index.sigma] for index in model.indices]))


def _missed_depletion(model: AgeModel, draws: Draws, past: AgeHistory) -> Array:
    if model.given.depletion is None:
        return np.zeros(len(draws.recruits))
    depletion = past.life.spawning(past.numbers[-1]) / past.life.unfished.spawning
    return np.asarray(np.log(depletion / within(model.given.depletion, draws.quantiles[:, -1])) / DEPLETION_SIGMA)


def _residuals(target: _Target, parameters: Array) -> Array:
    """(terms, stocks). Half their sum of squares is the objective."""
    model, draws = target.model, _stocks(target, parameters)
    past = model.history(draws, target.start)
    fished, observed = model.fishing > 0, ~np.isnan(target.log_indices[..., 0])
    wanted = (model.fishing * model.removed_per_reported(model.years))[fished, None]
    terms = (
        _misfits(model, past, target.log_indices)[observed],
        np.log(wanted / past.catch[fished]) / CATCH_SIGMA,
        (draws.shocks - target.draws.shocks).T,
        (parameters[:, 0] - target.log_recruits) / MSY_LOG_SD,
        _missed_depletion(model, draws, past),
    )
    return np.asarray(np.nan_to_num(np.vstack(terms), nan=1e6, posinf=1e6, neginf=-1e6))


def _slopes(target: _Target, parameters: Array) -> Array:
    """Forward differences, all in one pass."""
    nudged = _residuals(target, parameters + _NUDGE * np.eye(len(parameters) + 1, len(parameters), -1))
    return np.asarray((nudged[:, 1:] - nudged[:, :1]) / _NUDGE)


def _is_plausible(model: AgeModel, draws: Draws, past: AgeHistory) -> bool:
    assert model.data is not None
    misfits = _misfits(model, past, np.log(model.data)[..., None])
    sizes = (np.sqrt(np.nanmean(x**2)) for x in (misfits, draws.shocks, _missed_depletion(model, draws, past)))
    return not past.cut.any() and all(size < WORST_MISFIT for size in sizes)


def past_of(truth: AgeTruth, set_aside: int) -> Past:
    """How well the stocks follow the data."""

    model, past = truth.model, truth.past
    predicted = truth.first_q * model.past_indices(past)
    residual = np.median(np.sqrt(np.nanmean(np.log(truth.index / predicted) ** 2, axis=0)), axis=-1)
    return Past(
        year=model.years,
        set_aside=set_aside,
        indices=tuple(
            IndexFollowed(index.name, index.sigma, float(residual[j]), truth.index[:, j, 0], spread(predicted[:, j]))
            for j, index in enumerate(model.indices)
        ),
        b_bmsy=spread(past.life.spawning(past.numbers[:-1]) / truth.at_msy.spawning),
        f_fmsy=spread(past.harvest_rate / truth.at_msy.harvest_rate),
    )

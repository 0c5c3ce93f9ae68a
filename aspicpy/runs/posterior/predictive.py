"""A posterior's residuals, and posterior predictive checks by realized discrepancies (Gelman, Meng and Stern 1996)."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from aspicpy.estimators.posterior.result import Posterior
from aspicpy.model.assessment import Array, Years
from aspicpy.runs.common.findings import DISCREPANCIES, PredictiveCheck, RecentDeviation, ResidualTests
from aspicpy.runs.common.residual_tests import FEWEST, tests_of

RECENT_YEARS = 5
_STREAM = 3  # keeps these random numbers apart from the sampler's


def _residuals(posterior: Posterior, j: int) -> Array:
    return np.asarray(np.log(posterior.observed[j].values / posterior.predicted(j)) / posterior.observation_sd(j))


def _outliers(posterior: Posterior) -> tuple[Array, Array]:
    """A robust error is (1 - share) N(0, 1) + share N(0, scale)."""
    return posterior.values["outlier_share"][:, None], posterior.values["outlier_scale"][:, None]


def standardized(posterior: Posterior, j: int) -> Array:
    """Each draw's errors in series j, (draws, years + 1). Under the model they are independent and standard normal."""
    z = _residuals(posterior, j)
    if not posterior.assessment.series[j].robust:
        return z
    share, scale = _outliers(posterior)
    tail = (1.0 - share) * ndtr(-np.abs(z)) + share * ndtr(-np.abs(z) / scale)
    return np.asarray(-np.sign(z) * ndtri(np.maximum(tail, np.finfo(float).tiny)))


def leaving_out(posterior: Posterior, j: int) -> Array:
    """Weights that give the posterior without each observation of series j, (draws, years + 1)."""
    surprise = 0.5 * _residuals(posterior, j) ** 2
    if posterior.assessment.series[j].robust:
        share, scale = _outliers(posterior)
        with np.errstate(invalid="ignore"):
            surprise = -np.logaddexp(np.log1p(-share) - surprise, np.log(share / scale) - surprise / scale**2)
    surprise += np.log(posterior.observation_sd(j))
    return np.asarray(np.exp(surprise - surprise.max(axis=0)))


def _tails(errors: Array, weights: Array) -> Array:
    """The chance of an observation so far out, given the others. Given itself, it would widen a sigma and hide."""
    below = (weights * ndtr(errors)).sum(axis=0) / weights.sum(axis=0)
    return np.asarray(2.0 * np.minimum(below, 1.0 - below))


def median_residuals(posterior: Posterior, j: int) -> ResidualTests:
    """Of the median prediction, scaled by the median sd."""
    logs = scaled = np.full(len(posterior.trajectory.year), np.nan)
    if j in posterior.observed:
        logs = np.log(posterior.observed[j].values / np.median(posterior.predicted(j), axis=0))
        scaled = logs / np.median(posterior.observation_sd(j), axis=0)
    return tests_of(
        posterior.assessment.series[j].name, "fitted", posterior.trajectory.year, scaled, logs[~np.isnan(logs)]
    )


def predictive_checks(posterior: Posterior) -> Iterator[PredictiveCheck]:
    """Of each series that is used, and then of the process deviations, if there are any."""
    assessment, years = posterior.assessment, posterior.trajectory.year
    generator = np.random.default_rng([assessment.seed, _STREAM])
    for j, seen in posterior.observed.items():
        errors = standardized(posterior, j)[:, seen.weight > 0]
        check = _check(assessment.series[j].name, j, years[seen.weight > 0], errors, generator)
        if not math.isnan(check.p["outlier"]):
            tails = _tails(errors, leaving_out(posterior, j)[:, seen.weight > 0])
            p = {**check.p, "outlier": float(1.0 - (1.0 - tails.min()) ** len(tails))}
            check = replace(check, p=p, outlier_year=int(years[seen.weight > 0][tails.argmin()]))
        yield check
    years, deviations = _deviations(posterior)
    if len(years):
        yield _check("Process deviations", None, years, _innovations(posterior, deviations), generator)


def _innovations(posterior: Posterior, deviations: Array) -> Array:
    """z(t) = (e(t) - rho e(t - 1)) / (sigma sqrt(1 - rho^2)), which is standard normal under the model."""
    rho, scaled = (
        np.reshape(posterior.autocorrelation, (-1, 1)),
        deviations / posterior.values["sigma_process"][:, None],
    )
    return np.column_stack([scaled[:, 0], (scaled[:, 1:] - rho * scaled[:, :-1]) / np.sqrt(1.0 - rho**2)])


def recent_deviation(posterior: Posterior) -> RecentDeviation | None:
    years, deviations = _deviations(posterior)
    if len(years) < 2 * RECENT_YEARS:
        return None
    means = deviations[:, -RECENT_YEARS:].mean(axis=1)
    return RecentDeviation(
        int(years[-RECENT_YEARS]), int(years[-1]), float(np.median(means)), float(np.mean(means < 0))
    )


def _deviations(posterior: Posterior) -> tuple[Years, Array]:
    """Between the first observation and the last. The others are little but draws from the prior."""
    years = posterior.assessment.years
    seen = [year for each in posterior.observed.values() for year in posterior.trajectory.year[each.weight > 0]]
    chosen = np.zeros(len(years), bool)
    if seen and posterior.values["sigma_process"].all():
        chosen = (years >= max(min(seen), posterior.rules.process_error_from or years[0])) & (years < max(seen))
    return years[chosen], np.log(posterior.stocks.biomass[:, 1:][:, chosen] / posterior.ends[:, chosen])


def _check(name: str, j: int | None, years: Years, errors: Array, generator: np.random.Generator) -> PredictiveCheck:
    p = dict.fromkeys(DISCREPANCIES, math.nan)
    if len(years) >= FEWEST:
        replicated = discrepancies(years, generator.standard_normal(errors.shape))
        for key, realized in discrepancies(years, errors).items():
            p[key] = float(np.mean(1.0 - np.searchsorted(np.sort(replicated[key]), realized) / len(realized)))
    return PredictiveCheck(name, j, len(years), p, int(years[np.abs(np.median(errors, axis=0)).argmax()]))


def discrepancies(years: Years, errors: Array) -> dict[str, Array]:
    """Of each row. Autocorrelation is between one observation and the next, however far apart they are."""
    squares = (errors**2).sum(axis=1)
    features = (
        squares,
        np.abs(errors.sum(axis=1)),
        np.abs(errors).max(axis=1),
        (errors[:, 1:] * errors[:, :-1]).sum(axis=1) / squares,
        np.abs(errors @ (years - years.mean())),
    )
    return dict(zip(DISCREPANCIES, features, strict=True))

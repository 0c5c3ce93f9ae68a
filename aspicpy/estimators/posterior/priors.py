"""A prior as the kernels take it, and as a curve from which its quantiles are read."""

import math
from typing import NamedTuple

import numpy as np

from aspicpy.estimators.posterior.result import PriorSetting
from aspicpy.kernels.posterior import records as at
from aspicpy.model.assessment import Array, Assessment, Prior
from aspicpy.model.faults import Fault, Key
from aspicpy.model.limits import LARGEST_DISCRETE_R
from aspicpy.model.lognormal import cv_from_log_sd

#: A prior contradicts its bounds if less of it than this lies within them.
LEAST_WITHIN_BOUNDS = 1e-3
_POINTS = 2001


def lognormal(median: float, log_sd: float) -> Prior:
    return Prior("lognormal", (median, cv_from_log_sd(log_sd)), by_log_sd=True)


def logs_of(ends: tuple[float, float] | None) -> tuple[float, float]:
    low, high = ends or (0.0, math.inf)
    return math.log(low) if low > 0 else -math.inf, math.log(high)


def prior_record(
    kind: str, arguments: tuple[float, ...], quantity: int = 0, terms: tuple[int, int] = (0, 0)
) -> tuple[float, ...]:
    """A row of `records.PRIOR`."""
    if kind == "lognormal":
        arguments = (math.log(arguments[0]), Prior("lognormal", arguments).log_sd)
    return (*(*arguments, 0.0)[:3], 0.0, at.PRIORS.index(kind), quantity, *terms)


def support(assumption: PriorSetting) -> tuple[float, float]:
    """What both the prior and the bounds allow."""
    low, high = assumption.bounds or (0.0, math.inf)
    if (prior := assumption.prior) and prior.kind in ("uniform", "triangular", "beta"):
        ends = (0.0, 1.0) if prior.kind == "beta" else prior.arguments
        return max(low, ends[0]), min(high, ends[-1])
    return low, high


class Curve(NamedTuple):
    """A prior on an even grid of logarithms, before any bounds."""

    logs: Array
    cumulative: Array

    def below(self, log: float) -> float:
        return float(np.interp(log, self.logs, self.cumulative))

    def quantiles(self, shares: Array, assumption: PriorSetting) -> Array:
        """Logarithms, within the assumption's bounds of either kind."""
        low, high = map(self.below, logs_of(assumption.bounds or assumption.soft_bounds))
        return np.interp(low + shares * (high - low), self.cumulative, self.logs)


def curve_of(prior: Prior) -> Curve:
    from aspicpy.kernels.posterior.parameters import prior_curve

    edges = np.linspace(*_reach(prior), _POINTS)
    heights = (edges[1:] + edges[:-1]) / 2.0
    prior_curve(np.zeros(1, at.SETTINGS), np.array([prior_record(prior.kind, prior.arguments)], at.PRIOR), heights)
    total = np.append(0.0, np.exp(heights - heights.max()).cumsum())
    return Curve(edges, total / total[-1])


def _reach(prior: Prior) -> tuple[float, float]:
    """Logarithms that hold nearly all of the prior, or for an inverse gamma all that could be a sigma."""
    a, b = prior.arguments[0], prior.arguments[-1]
    if prior.kind == "lognormal":
        width = 6.0 * max(prior.log_sd, 1e-9)
        return math.log(a) - width, math.log(a) + width
    if prior.kind == "inverse_gamma":
        peak, width = 0.5 * math.log(b / a), 0.5 / math.sqrt(a)
        return max(peak - 6.0 * width, 0.5 * math.log(b / (30.0 + 6.0 * a))), peak + min(10.0 * width, 7.0)
    low, high = {"normal": (a - 6.0 * b, a + 6.0 * b), "beta": (0.0, 1.0)}.get(prior.kind, (a, b))
    return math.log(max(low, 1e-6 * high)), math.log(high)


def centre_and_spread(assumption: PriorSetting) -> tuple[float, float] | None:
    """Of the logarithm under the prior, from its quantiles."""
    if assumption.prior is None:
        return None
    low, middle, high = curve_of(assumption.prior).quantiles(np.array([0.16, 0.5, 0.84]), assumption)
    return float(middle), max(float(high - low) / 2.0, 1e-9)


def key_of(name: str) -> Key:
    """Where a quantity's settings are in the control file."""
    kind, _, series = name.partition(".")
    return ("series", int(series), kind.removesuffix("_observation")) if series.isdigit() else ("parameters", name)


def check_against_bounds(assessment: Assessment, assumption: PriorSetting) -> None:
    """Refuse a prior of which next to nothing is left between the bounds."""
    if assumption.prior is None or assumption.bounds is None:
        return
    curve, (low, high) = curve_of(assumption.prior), assumption.bounds
    first, last = map(curve.below, logs_of(assumption.bounds))
    flat, allowed = assumption.prior.kind == "uniform", support(assumption)
    if allowed[0] >= allowed[1] or (not flat and last - first < LEAST_WITHIN_BOUNDS and not 1e-3 < first < 0.999):
        ends = np.exp(curve.quantiles(np.array([0.005, 0.995]), PriorSetting("")))
        problem = (
            f"99% of {'the default' if assumption.default else 'its'} prior lies from {ends[0]:.3g} to {ends[1]:.3g}, "
            f"but it is kept from {low:g} to {high:g}. Give a `prior` and `bounds` that agree."
        )
        if assumption.name == "r" and high == LARGEST_DISCRETE_R:
            problem += " Above that, discrete dynamics oscillate without end; `model.time: continuous` has no limit."
        raise Fault(problem, key_of(assumption.name), source=assessment.source.name)

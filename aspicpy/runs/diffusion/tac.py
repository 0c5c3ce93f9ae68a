"""A diffusion fit carried through the interim years and the year of advice, as SPiCT and ICES reckon them.

In an interim year F goes on as its random walk, times any factor that the step asks for. A catch is one more
observation, with the error of the others, and any survey stays in. The states are found again, but seldom more.

In the year of advice F is multiplied once, by a constant that takes its estimate to the target, and then wanders on.
The catch is taken as lognormal, with the error that the parameters, the present state and the year's noise give it.
"""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cache, cached_property
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from aspicpy.estimators.diffusion.dynamics import Diffusing
from aspicpy.estimators.diffusion.likelihood import Likelihood
from aspicpy.estimators.diffusion.prediction import find_mode
from aspicpy.estimators.diffusion.quantities import Quantities, Quantity
from aspicpy.estimators.diffusion.search import Descent, curvature, is_resolved, search
from aspicpy.estimators.diffusion.streams import SAME_DATE
from aspicpy.estimators.diffusion.uncertainty import Approximation
from aspicpy.model.assessment import Array, Dated
from aspicpy.model.diffusion_fit import DiffusionFit, Mode
from aspicpy.model.faults import Fault, Key
from aspicpy.model.scenarios import Step
from aspicpy.runs.common.futures import impossible_interim

_NUDGE = 1e-6
#: The objective falls by this much if the parameters move by one standard error.
_MOVED = 0.5
#: A lognormal stands as this many evenly spaced percentiles, so that one to a tenth of a percent is exact.
POINTS = 1001


def carried_on(fit: DiffusionFit, fitted: Approximation, steps: Sequence[Step], key: Key) -> Approximation:
    """Through a step for each year after the last whole year's catch. `key` is theirs, for errors."""
    source = fit.assessment.source.name
    for i, step in enumerate(steps):
        year = int(fit.assessment.years[-1]) + 1 + i
        model = copy(fitted.model)
        model.grid = replace(model.grid, closing_year=max(model.grid.closing_year, year + 1))
        if model.grid.ends_closed:  # the steps say when a moratorium ends
            model.grid = replace(model.grid, end=model.grid.catch_end)
        start, rest = max(year, model.grid.catch_end), _left_to_take(fit, year, step, key)
        if not _bearable(fitted, year, step):
            biomass = estimate(fitted, model.at_point(model.grid.nearest(year))["biomass"])
            raise impossible_interim(step, biomass, fit.assessment.fit.max_f, key, year, source)
        if step.kind == "catch":
            factor = float(rest > 0)
            if rest > 0:
                _observe(model, start, year + 1 - start, rest)
        else:
            factor = target_f(fitted, step, year, fished(fitted, steps[:i])) / _walking_f(fitted, year)
        model.grid = replace(model.grid, factors=(*model.grid.factors, (start, factor)))
        likelihood = Likelihood(model)
        if not find_mode(likelihood, fitted.mode.parameters, fitted.mode.states):
            problem = f"no path of the stock agrees with both the data and this step ({step.words}). Check it."
            raise Fault(problem, key, year, source)
        surveyed = step.kind == "catch" and model.grid.end > start + SAME_DATE
        fitted = Approximation(likelihood, _mode(likelihood, fitted.mode, surveyed))
    return fitted


def _mode(likelihood: Likelihood, before: Mode, surveyed: bool) -> Mode:
    """About the parameters as they were; or, if a catch and a survey of its year move them far, about new ones.

    Without the catch, the fit may have put a surprising survey down to fishing, and chosen its sigmas to suit.
    """
    states = likelihood.space.states.copy()
    if surveyed:
        value, end = likelihood(before.parameters, states)[0], search(likelihood)[0][0]
        if end.converged and value - end.value > _MOVED and is_resolved(likelihood.model, end):
            mode = curvature(likelihood, end)
            if not np.isnan(mode.covariance).any():
                return mode
    mode = curvature(likelihood, Descent(math.nan, before.parameters, states, True, np.empty(0)))
    return replace(mode, covariance=before.covariance) if np.isnan(mode.covariance).any() else mode


def estimate(fitted: Approximation, quantity: Quantity) -> float:
    return math.exp(fitted.value(quantity))


def fished(fitted: Approximation, steps: Sequence[Step]) -> bool:
    """Whether the last year of catch, interim or not, was other than a closure."""
    catches = [step.value for step in steps if step.kind == "catch"]
    return catches[-1] > 0 if catches else not fitted.model.grid.ends_closed


def target_f(fitted: Approximation, step: Step, year: int, was_fished: bool) -> float:
    """The F of a step that is not a catch, without its seasonal pattern."""
    if step.kind == "f_last":
        return step.value * _walking_f(fitted, year) * was_fished
    return step.value * (estimate(fitted, Quantity(fitted.model.rows["stochastic.fmsy"])) if step.kind != "f" else 1.0)


def _walking_f(fitted: Approximation, year: int) -> float:
    """Where the random walk stands as a year starts."""
    return estimate(fitted, fitted.model.at_point(fitted.model.grid.nearest(year))["f"])


def _bearable(fitted: Approximation, year: int, step: Step) -> bool:
    """Whether the estimated stock can take the step within the limit on F."""
    model, max_f = fitted.model, fitted.model.assessment.fit.max_f
    if step.kind != "catch":
        return target_f(fitted, step, year, True) <= max_f
    k, r, n = (np.array([estimate(fitted, Quantity(model.rows[name]))]) for name in ("k", "r", "n"))
    z = np.log(estimate(fitted, model.at_point(model.grid.nearest(year))["biomass"]) / k)
    stock = Diffusing(r, n - 1.0, np.zeros(1), np.ones((model.grid.steps, 1)), max_f)
    return not stock.year(z, catch=step.value / k).cut.any()


def _left_to_take(fit: DiffusionFit, year: int, step: Step, key: Key) -> float:
    """Of the step's catch, after any that a seasonal table has in that year."""
    catch = fit.observations[0]
    taken = float(catch.observed[catch.time > year - SAME_DATE].sum())
    if step.kind == "catch" and step.value < taken:
        problem = f"the catch is {step.value:g}, but the table already has {taken:g} in that year."
        raise Fault(f"{problem} Give the whole year's.", key, year, fit.assessment.source.name)
    return step.value - taken


def _observe(model: Quantities, time: float, duration: float, catch: float) -> None:
    catches, *others = model.streams
    data = catches.data
    added = zip((data.time, data.duration, data.value, data.weight), (time, duration, catch, 1.0), strict=True)
    model.streams = [replace(catches, data=Dated(*(np.append(*pair) for pair in added))), *others]


class _Nudged(NamedTuple):
    """The stock as the year starts. The first case of each is the estimate; the rest nudge one input each."""

    stocks: Diffusing
    k: Array
    z: Array
    wander: Array  # (steps, cases): F over its target
    noise: Array
    covariance: Array  # of the first inputs. The rest are independent, with a variance of 1


def season_of(model: Quantities, parameters: Array) -> Array:
    """(steps, cases): the seasonal factor through a calendar year, with a mean of 1, and 0 in a closed season."""
    grid = model.grid
    points = grid.nearest(grid.closing_year) + np.arange(grid.steps)
    factor = np.exp(grid.splines(grid.start + points * grid.step) @ parameters) * grid.usually_open(points)[:, None]
    return np.asarray(factor / factor.mean(axis=0))


@dataclass(frozen=True, eq=False)
class AdviceYear:
    fitted: Approximation  # carried to the start of the year
    year: int
    process_error: float
    fished: bool  # whether the last catch was other than a closure

    def status(self, name: str) -> Array:
        """The percentiles of `b_bmsy` or `f_fmsy` as the year starts."""
        quantity = self._state[name]
        return _lognormal(estimate(self.fitted, quantity), self.fitted.covariance([quantity]).item())

    def catches(self, step: Step) -> Array:
        """The percentiles of the catch that an F would take."""
        if not (target := target_f(self.fitted, step, self.year, self.fished)):
            return np.zeros(POINTS)
        cases = self._nudged
        logs = np.log(cases.k * cases.stocks.year(cases.z, f=target * cases.wander, noise=cases.noise).catch)
        by_input, by_noise = np.split((logs[1:] - logs[0]) / _NUDGE, [len(cases.covariance)])
        return _lognormal(math.exp(logs[0]), by_input @ cases.covariance @ by_input + by_noise @ by_noise)

    @cached_property
    def _state(self) -> dict[str, Quantity]:
        return self.fitted.model.at_point(self.fitted.model.grid.nearest(self.year))

    @cached_property
    def _nudged(self) -> _Nudged:
        fitted, model, steps = self.fitted, self.fitted.model, self.fitted.model.grid.steps
        names = ["k", "r", "n", "sigma_process", *(slot.name for slot in model.slots[model.seasons])]
        inputs = [self._state["biomass"], self._state["f"], *(Quantity(model.rows[name]) for name in names)]
        count = len(inputs) + 2 * steps
        cases = np.hstack([np.zeros((count, 1)), _NUDGE * np.eye(count)])
        cases[: len(inputs)] += np.array([[fitted.value(quantity)] for quantity in inputs])
        biomass, f, k, r, n, sigma = np.exp(cases[:6])
        season = season_of(model, cases[6 : len(inputs)])
        stocks = Diffusing(r, n - 1.0, sigma * self.process_error / sigma[0], season, model.assessment.fit.max_f)
        noise, f_noise = cases[len(inputs) :].reshape(2, steps, count + 1)
        moves = estimate(fitted, Quantity(model.rows["sigma_f"])) / math.sqrt(steps) * f_noise
        wander = f / f[0] * np.exp(np.cumsum(moves, axis=0) - moves)
        return _Nudged(stocks, k, np.log(biomass / k), wander, noise, fitted.covariance(inputs))


def _lognormal(median: float, log_variance: float) -> Array:
    with np.errstate(over="ignore"):
        return np.asarray(median * np.exp(math.sqrt(max(0.0, log_variance)) * _normal_percentiles()))


@cache
def _normal_percentiles() -> Array:
    shares = np.clip(np.linspace(0.0, 1.0, POINTS), 0.25 / POINTS, 1.0 - 0.25 / POINTS)
    return np.array(list(map(NormalDist().inv_cdf, shares.tolist())))

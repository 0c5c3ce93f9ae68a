"""A year's allowed catch from a diffusion fit, as SPiCT and ICES reckon it.

F is multiplied once, by a constant that takes its estimate to the target, and then wanders on. The catch that follows
is taken as lognormal, with the error that the parameters, the present state and the year's noise give it.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from aspicpy.analyses.project.result import ICES_PERCENTILE, AdvisedForecast, Forecast
from aspicpy.estimators.diffusion.dynamics import Diffusing
from aspicpy.estimators.diffusion.quantities import Quantities, Quantity
from aspicpy.estimators.diffusion.uncertainty import Approximation
from aspicpy.model.assessment import Array
from aspicpy.model.scenarios import ProjectionSettings, Rule, Step
from aspicpy.runs.common.harvest_rules import rule_f

_NUDGE = 1e-6


class Tac(NamedTuple):
    catch: float
    median: float
    percentile: int


class _Outset(NamedTuple):
    """The stock as the year of advice starts. The first of each is the estimate; the rest nudge one input each."""

    stocks: Diffusing
    k: Array
    z: Array
    wander: Array  # (steps, cases): F over its target
    noise: Array
    covariance: Array  # of the first inputs. The rest are independent, with a variance of 1


def season_of(model: Quantities, parameters: Array) -> Array:
    """(steps, cases): the seasonal factor through a calendar year, with a mean of 1."""
    grid = model.grid
    first = grid.start + grid.nearest(grid.closing_year) * grid.step
    factor = np.exp(grid.splines(first + np.arange(grid.steps) * grid.step) @ parameters)
    return np.asarray(factor / factor.mean(axis=0))


@dataclass(frozen=True, eq=False)
class Tacs:
    found: Approximation
    start: int  # the year in which any interim catches start
    settings: ProjectionSettings
    last_f: float

    @property
    def year(self) -> int:
        return self.start + len(self.settings.interim_catch)

    def of(self, step: Step | Rule) -> Tac:
        """The ICES rule's is a low percentile, as a precaution. Any other's is the median."""
        if isinstance(step, Step) and step.kind == "catch":
            return Tac(step.value, step.value, 50)
        percentile, outset = ICES_PERCENTILE if step == Rule() else 50, self._outset
        if not (target := self._target(step)):
            return Tac(0.0, 0.0, percentile)
        logs = np.log(outset.k * outset.stocks.year(outset.z, f=target * outset.wander, noise=outset.noise).catch)
        known, noises = np.split((logs[1:] - logs[0]) / _NUDGE, [len(outset.covariance)])
        error = math.sqrt(max(0.0, known @ outset.covariance @ known + noises @ noises))
        return Tac(math.exp(logs[0] + error * NormalDist().inv_cdf(percentile / 100)), math.exp(logs[0]), percentile)

    def added_to(self, forecast: Forecast, step: Step | Rule) -> AdvisedForecast:
        tac = self.of(step)
        return AdvisedForecast(**vars(forecast), tac=tac.catch, tac_year=self.year, tac_percentile=tac.percentile)

    def _target(self, step: Step | Rule) -> float:
        """F, without its seasonal pattern."""
        bmsy, fmsy = (math.exp(self.found.model.rows[f"stochastic.{x}"] @ self.found.terms) for x in ("bmsy", "fmsy"))
        if isinstance(step, Rule):
            return fmsy * float(rule_f(step, self._outset.k[0] * np.exp(self._outset.z[0]) / bmsy))
        return step.value * (fmsy if step.kind == "f_fmsy" else self.last_f)

    @cached_property
    def _outset(self) -> _Outset:
        found, model, interim = self.found, self.found.model, self.settings.interim_catch
        now, steps = model.at_point(model.grid.nearest(self.start)), model.grid.steps
        names = ["k", "r", "n", "sigma_process", *(slot.name for slot in model.slots[model.seasons])]
        inputs = [now["biomass"], now["f"], *(Quantity(model.rows[name]) for name in names)]
        count = len(inputs) + steps * (len(interim) + 2)
        cases = np.hstack([np.zeros((count, 1)), _NUDGE * np.eye(count)])
        cases[: len(inputs)] += np.array([[found.value(quantity)] for quantity in inputs])
        biomass, f, k, r, n, sigma = np.exp(cases[:6])
        sigma *= (self.settings.process_error or 0.0) / sigma[0]
        stocks = Diffusing(r, n - 1.0, sigma, season_of(model, cases[6 : len(inputs)]))
        *earlier, noise, f_noise = cases[len(inputs) :].reshape(-1, steps, count + 1)
        z = np.log(biomass / k)
        for catch, shocks in zip(interim, earlier, strict=True):
            z = (
                Diffusing(r, n - 1.0, sigma, stocks.season, model.assessment.fit.max_f)
                .year(z, catch=catch / k, noise=shocks)
                .z
            )
            f = 1.0 / (k * np.exp(z))  # in proportion to the F that takes a given catch
        moves = math.exp(model.rows["sigma_f"] @ found.terms) / math.sqrt(steps) * f_noise
        wander = f / f[0] * np.exp(np.cumsum(moves, axis=0) - moves)
        return _Outset(stocks, k, z, wander, noise, found.covariance(inputs))

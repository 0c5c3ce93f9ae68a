"""Carry every trial's stock through a scenario, and summarize each year as it passes."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aspicpy.analyses.project.result import COLLAPSE, PROJECTED, Forecast
from aspicpy.kernels.dynamics.stocks import Stocks
from aspicpy.model.assessment import Array, Years
from aspicpy.model.intervals import Sample
from aspicpy.model.reference import SMALLEST_BIOMASS, not_overfished, not_overfishing, phi_from_exponent
from aspicpy.model.scenarios import ProjectionSettings, Rule, Scenario, Step
from aspicpy.model.trials import Trials
from aspicpy.runs.common.harvest_rules import rule_f

_STREAM = 1  # keeps these random numbers apart from the bootstrap's


class Year(NamedTuple):
    """For each trial. The first five are `PROJECTED`."""

    catch: Array
    biomass: Array
    f: Array
    b_bmsy: Array
    f_fmsy: Array
    cut: NDArray[np.bool_]

    @property
    def not_overfishing(self) -> NDArray[np.bool_]:
        return not_overfishing(self.f_fmsy)

    @property
    def not_overfished(self) -> NDArray[np.bool_]:
        return not_overfished(self.b_bmsy)

    @property
    def green(self) -> NDArray[np.bool_]:
        return self.not_overfishing & self.not_overfished


@dataclass(frozen=True, eq=False)
class Futures:
    trials: Trials
    settings: ProjectionSettings
    discrete: bool = False
    max_f: float = 8.0
    seed: int = 1
    correlation: Array | float = 0.0  # of one year's process error with the next's, by trial
    last_deviation: Array | float = 0.0  # the process error of the last year of data, in log biomass, by trial

    @cached_property
    def k(self) -> Array:
        return self.trials.bmsy / phi_from_exponent(self.trials.n)

    @property
    def years(self) -> Years:
        return np.asarray(self.trials.years[-1] + 1 + np.arange(self.settings.years))

    @property
    def central(self) -> Trials:
        """Trials whose first row stands for the estimate."""
        return self.trials

    def medians(self) -> Trials:
        """One stock, whose Bmsy, Fmsy and status in each year are the medians of the trials'."""
        t = self.trials
        bmsy, fmsy, n = self.sample(np.column_stack([t.bmsy, t.fmsy, t.n])).quantile(0.5)[:, None]
        b_bmsy, f_fmsy = (
            self.sample(v).quantile(0.5)[None] for v in (t.biomass / t.bmsy[:, None], t.f / t.fmsy[:, None])
        )
        return Trials(t.years, bmsy, fmsy, n, b_bmsy * bmsy, f_fmsy * fmsy, t.last_catch)

    @property
    def process_sigma(self) -> Array | float:
        return self.settings.process_error or 0.0

    def stocks_at(self, biomass: Array) -> Stocks:
        """The dynamics of a year that starts at this biomass."""
        return Stocks(self.k, self.trials.fmsy, self.trials.n, self.discrete, self.max_f)

    def sample(self, values: Array) -> Sample:
        """Of quantities by trial, (trials, quantities)."""
        return Sample(values)

    def share(self, holds: NDArray[np.bool_]) -> float:
        """Of the trials."""
        return float(holds.mean())

    def changed(self, **settings: float) -> "Futures":
        return replace(self, settings=replace(self.settings, **settings))  # type: ignore[arg-type]

    def run(self, steps: Sequence[Step | Rule]) -> Iterator[Year]:
        trials, biomass = self.trials, self.trials.biomass[:, -1]
        for step, nature, fleet in self._plan(steps):
            stocks = self.stocks_at(biomass)
            if isinstance(step, Step) and step.kind == "catch":
                year = stocks.take(biomass, step.value * fleet)
            else:
                wanted = self._intended_f(step, biomass) * fleet
                year = stocks.fish(biomass, np.minimum(wanted, self.max_f))
                year = year._replace(cut=year.cut | (wanted > self.max_f))
            biomass = np.maximum(year.end * nature, SMALLEST_BIOMASS * self.k)
            yield Year(year.catch, biomass, year.f, biomass / trials.bmsy, year.f / trials.fmsy, year.cut)

    def _plan(self, steps: Sequence[Step | Rule]) -> Iterator[tuple[Step | Rule, Array, Array | float]]:
        """Each year's step, and the factors of its process error and its implementation error.

        Every run draws the same errors, so that scenarios differ by their fishing alone. With a correlation
        rho, the process error is d(t) = rho d(t - 1) + sigma sqrt(1 - rho^2) e(t), whose long-run sd is sigma.
        """
        settings, interim = self.settings, self.settings.interim_catch
        generator = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=[_STREAM]))
        sigmas = np.reshape(np.broadcast_arrays(self.process_sigma, settings.implementation_error), (2, -1))
        rho, deviation = self.correlation, self.last_deviation * (sigmas[0] > 0)
        for t in range(settings.years):
            shock, slip = sigmas * generator.standard_normal((2, len(self.trials.bmsy)))
            deviation = rho * deviation + np.sqrt(1.0 - rho**2) * shock
            nature, fleet = np.exp(deviation), np.exp(slip)
            if t < len(interim):
                yield Step("catch", interim[t]), nature, 1.0
            else:
                yield steps[min(t - len(interim), len(steps) - 1)], nature, fleet

    def parts(self) -> dict[str, "Futures"]:
        """The same for each area, if the stock has two."""
        return {}

    def p_goal(self, catch: float) -> float:
        """The share of trials that a constant catch leaves in the green quadrant."""
        return self.share(deque(self.run([Step("catch", catch)]), maxlen=1)[0].green)

    def _intended_f(self, step: Step | Rule, biomass: Array) -> Array:
        if isinstance(step, Rule):
            return self.trials.fmsy * rule_f(step, biomass / self.trials.bmsy)
        return step.value * (self.trials.fmsy if step.kind == "f_fmsy" else self.trials.f[:, -1])

    def forecast(self, scenario: Scenario, levels: Sequence[float], interval_kind: str) -> Forecast:
        medians, limits, shares = [], [], []
        collapsed = np.zeros(len(self.k), bool)
        for year in self.run(scenario.steps):
            sample = self.sample(np.column_stack(year[: len(PROJECTED)]))
            medians.append(sample.quantile(0.5))
            limits.append(sample.limits(levels, interval_kind))
            collapsed |= year.biomass < COLLAPSE * self.k
            shares.append(
                list(map(self.share, (year.green, year.not_overfishing, year.not_overfished, year.cut, collapsed)))
            )
        known = 1.0 if len(self.k) > 1 else np.nan  # the fit alone is no interval
        by_level = {level: known * np.array([year[level] for year in limits]) for level in limits[0]}
        green, not_overfishing, not_overfished, cut, gone = np.transpose(shares)
        stays = np.logical_and.accumulate(not_overfished[::-1] >= self.settings.probability)[::-1]
        median = dict(zip(PROJECTED, np.transpose(medians), strict=True))
        return Forecast(
            name=scenario.name,
            year=self.years,
            point=self.point(scenario, median),
            median=median,
            intervals={name: {level: v[:, i] for level, v in by_level.items()} for i, name in enumerate(PROJECTED)},
            p_green=green,
            p_not_overfishing=not_overfishing,
            p_not_overfished=not_overfished,
            p_cut=cut,
            p_collapsed=gone,
            rebuilt_year=int(self.years[stays][0]) if stays.any() else None,
        )

    def point(self, scenario: Scenario, medians: dict[str, Array]) -> dict[str, Array]:
        """The estimate's own path, with no future error."""
        t = self.trials
        fit = replace(t, bmsy=t.bmsy[:1], fmsy=t.fmsy[:1], n=t.n[:1], biomass=t.biomass[:1], f=t.f[:1])
        fit = replace(fit, areas=t.areas and t.areas.first())
        years = list(replace(self, trials=fit).changed(process_error=0.0, implementation_error=0.0).run(scenario.steps))
        return {name: np.concatenate([getattr(year, name) for year in years]) for name in PROJECTED}

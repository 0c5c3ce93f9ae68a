"""Carry every trial's stock through a scenario, and summarize each year as it passes."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from aspicpy.kernels.dynamics.stocks import Stocks, new_memory
from aspicpy.model.assessment import Array, Assessment, Years
from aspicpy.model.faults import Fault, Key
from aspicpy.model.framework import KOBE, Framework
from aspicpy.model.intervals import Sample
from aspicpy.model.reference import SMALLEST_BIOMASS, phi_from_exponent
from aspicpy.model.scenarios import MEDIAN, ProjectionSettings, Rule, Scenario, Step
from aspicpy.model.trials import Trials
from aspicpy.runs.common.harvest_rules import rule_f

#: The keys of `Forecast.point`, `median` and `intervals`.
PROJECTED = ("catch", "biomass", "f", "b_bmsy", "f_fmsy")
#: A stock below this share of K has collapsed.
COLLAPSE = 0.01
_STREAM = 1  # keeps these random numbers apart from the bootstrap's

#: From a count, what that many draws' B/Bmsy and F/Fmsy are multiplied by to be calibrated; None if they cannot be.
Factors = Callable[[int], tuple[Array, Array] | None]


class ProjectedYear(NamedTuple):
    """For each trial. The first five are `PROJECTED`, with biomass at the year's end."""

    catch: Array
    biomass: Array
    f: Array
    b_bmsy: Array
    f_fmsy: Array
    cut: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Forecast:
    """One scenario, by year. Probabilities are plain shares of the trials, at the framework's thresholds."""

    name: str
    year: Years = field(repr=False)
    point: Mapping[str, Array] = field(repr=False)  # from the fit itself, with no future error; else the medians
    median: Mapping[str, Array] = field(repr=False)
    intervals: Mapping[str, Mapping[str, Array]] = field(repr=False)  # by quantity and level: (years, 2)
    p_green: Array = field(repr=False)  # both of the next two
    p_not_overfishing: Array = field(repr=False)
    p_not_overfished: Array = field(repr=False)
    p_below_limit: Array = field(repr=False)
    p_cut: Array = field(repr=False)  # less was taken that year than the scenario asks
    p_collapsed: Array = field(repr=False)  # in that year or an earlier one
    rebuilt_year: int | None  # from whose end onward the stock is not overfished, with the probability asked for


@dataclass(frozen=True, eq=False)
class Outset:
    """What is known of the stock as the year of advice starts, by draw."""

    estimate: float  # of B/Bmsy
    b_bmsy: Array
    f_fmsy: Array  # or anything in proportion to it
    catches: Callable[[Step], Array]  # in that year
    factors: Factors  # from a number of repeats: (repeats, draws)
    sample: Callable[[Array], Sample] = Sample

    def percentile(self, values: Array, percent: float = MEDIAN) -> float:
        """Of values by draw, or by repeat and draw."""
        return self.sample(np.reshape(values, (-1, 1))).quantile(percent / 100).item()


@dataclass(frozen=True, eq=False)
class Futures:
    trials: Trials
    settings: ProjectionSettings
    discrete: bool = False
    max_f: float = 8.0
    seed: int = 1
    correlation: Array | float = 0.0  # of one year's process error with the next's, by trial
    last_deviation: Array | float = 0.0  # the process error of the last year of data, in log biomass, by trial
    fitted: tuple[ProjectedYear, ...] = ()  # the first interim years, if they were fitted along with the data
    assessment: Assessment | None = None  # None from a `.bio` file; in a pool, the first member's
    factors: Factors | None = None
    noun: str = "bootstrap trials"  # what a report calls the trials

    @property
    def framework(self) -> Framework:
        return self.assessment.framework if self.assessment else KOBE

    @cached_property
    def k(self) -> Array:
        return self.trials.bmsy / phi_from_exponent(self.trials.n)

    @property
    def years(self) -> Years:
        return np.asarray(self.trials.years[-1] + 1 + np.arange(self.settings.years))

    @property
    def advice_year(self) -> int:
        return int(self.trials.years[-1]) + 1 + len(self.settings.interim_steps)

    @property
    def central(self) -> Trials:
        """Trials whose first row stands for the estimate."""
        return self.trials

    def medians(self) -> Trials:
        """One stock, whose Bmsy, Fmsy and status in each year are the medians of the trials'."""
        t = self.trials
        bmsy, fmsy, n = self.sample(np.column_stack([t.bmsy, t.fmsy, t.n])).quantile(0.5)[:, None]
        b_bmsy, f_fmsy = (  # a year at a time, since a large grid pools a million draws
            np.column_stack([self.sample((year / at_msy)[:, None]).quantile(0.5) for year in values.T])
            for values, at_msy in ((t.biomass, t.bmsy), (t.f, t.fmsy))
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

    def share(self, holds: NDArray[np.bool_] | Array) -> float:
        """Of the trials."""
        return float(holds.mean())

    def changed(self, **settings: Any) -> Self:
        """With other errors or another number of years. For other interim years, use `after`."""
        return replace(self, settings=replace(self.settings, **settings))

    def after(self, steps: Sequence[Step]) -> Self:
        """With these steps as further interim years."""
        return self.changed(interim=(*self.settings.interim_steps, *steps), interim_catch=()) if steps else self

    def repeated_factors(self, repeats: int, draws: int | None = None) -> tuple[Array, Array] | None:
        """Of calibration, each (repeats, draws). The draws are by default the trials."""
        factors = self.factors(repeats * (draws or len(self.k))) if self.factors else None
        return factors and (factors[0].reshape(repeats, -1), factors[1].reshape(repeats, -1))

    def run(self, steps: Sequence[Step | Rule]) -> Iterator[ProjectedYear]:
        """Each year, interim or not. A rule here sees each trial's own biomass, as if later assessments were exact."""
        count = len(self.trials.bmsy)
        fitted = [ProjectedYear._make(values[:count] for values in year) for year in self.fitted]
        yield from fitted
        yield from self._run_on(fitted[-1].biomass if fitted else self.trials.biomass[:, -1], steps)

    def _run_on(self, biomass: Array, steps: Sequence[Step | Rule]) -> Iterator[ProjectedYear]:
        trials, memory = self.trials, new_memory(len(biomass))
        for step, nature, fleet in self._plan(steps):
            stocks = self.stocks_at(biomass)
            if isinstance(step, Step) and step.kind == "catch":
                year = stocks.take(biomass, step.value * fleet, memory=memory)
            else:
                wanted = self._intended_f(step, biomass) * fleet
                year = stocks.fish(biomass, np.minimum(wanted, self.max_f), memory=memory)
                year = year._replace(cut=year.cut | (wanted > self.max_f))
            biomass = np.maximum(year.end * nature, self._floor)
            yield ProjectedYear(year.catch, biomass, year.f, biomass / trials.bmsy, year.f / trials.fmsy, year.cut)

    @cached_property
    def _floor(self) -> Array:
        return SMALLEST_BIOMASS * self.k

    def to_advice(self, step: Step) -> list[ProjectedYear]:
        """The interim years, and then the year of advice with just the fishing that is intended."""
        return list(self.changed(years=len(self.settings.interim_steps) + 1, implementation_error=0.0).run([step]))

    @cached_property
    def outset(self) -> Outset:
        trials, fit = self.trials, self.fit_alone()
        b_bmsy, f_fmsy = self.advice_b_bmsy(), trials.f[:, -1] / trials.fmsy
        if not f_fmsy.all():  # after a closure, that which any small catch would give
            f_fmsy = 1.0 / (trials.biomass[:, -1] * trials.fmsy)
        estimate = fit.advice_b_bmsy() if fit else self.sample(b_bmsy[:, None]).quantile(0.5)
        return Outset(
            estimate.item(), b_bmsy, f_fmsy, lambda step: self.to_advice(step)[-1].catch, self.repeated_factors
        )

    def advice_b_bmsy(self) -> Array:
        """By trial, as the year of advice starts."""
        if self.settings.interim_steps:
            return self.to_advice(Step("f", 0.0))[-2].b_bmsy
        return self.trials.biomass[:, -1] / self.trials.bmsy

    def check_interim(self, source: str) -> None:
        """Refuse interim fishing that most of the trials cannot bear."""
        steps = self.settings.interim_steps
        years = self.to_advice(Step("f", 0.0)) if len(steps) > len(self.fitted) else []
        for i, (step, year) in enumerate(zip(steps, years, strict=False)):
            if self.share(year.cut) > 0.5:
                biomass = float(np.median(years[i - 1].biomass if i else self.trials.biomass[:, -1]))
                key = ("projection", self.settings.interim_key)
                raise impossible_interim(step, biomass, self.max_f, key, int(self.years[i]), source)

    def _plan(self, steps: Sequence[Step | Rule]) -> Iterator[tuple[Step | Rule, Array, Array | float]]:
        """Each year's step, and the factors of its process error and its implementation error.

        Every run draws the same errors, so that scenarios differ by their fishing alone. With a correlation
        rho, the process error is d(t) = rho d(t - 1) + sigma sqrt(1 - rho^2) e(t), whose long-run sd is sigma.
        """
        settings, interim = self.settings, self.settings.interim_steps
        generator = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=[_STREAM]))
        sigmas = np.reshape(np.broadcast_arrays(self.process_sigma, settings.implementation_error), (2, -1))
        rho, deviation = self.correlation, self.last_deviation * (sigmas[0] > 0)
        for t in range(len(self.fitted), settings.years):
            shock, slip = sigmas * generator.standard_normal((2, len(self.trials.bmsy))) if sigmas.any() else sigmas
            deviation = rho * deviation + np.sqrt(1.0 - rho**2) * shock
            nature, fleet = np.exp(deviation), np.exp(slip)
            if t < len(interim):
                yield interim[t], nature, 1.0
            else:
                yield steps[min(t - len(interim), len(steps) - 1)], nature, fleet

    def parts(self) -> dict[str, "Futures"]:
        """The same for each area, if the stock has two."""
        return {}

    def green(self, year: ProjectedYear) -> NDArray[np.bool_]:
        return self.framework.in_quadrant("green", year.b_bmsy, year.f_fmsy)

    def p_goal(self, catch: float) -> float:
        """The share of trials that a constant catch leaves in the green quadrant."""
        return self.share(self.green(deque(self.run([Step("catch", catch)]), maxlen=1)[0]))

    @property
    def last_f(self) -> Array:
        return self.trials.f[:, -1]

    def _intended_f(self, step: Step | Rule, biomass: Array) -> Array:
        if isinstance(step, Rule):
            return self.trials.fmsy * rule_f(step, biomass / self.trials.bmsy)
        return step.value * {"f_fmsy": self.trials.fmsy, "f_last": self.last_f}.get(step.kind, np.ones(len(biomass)))

    def forecast(self, scenario: Scenario, levels: Sequence[float], interval_kind: str) -> Forecast:
        medians, limits, shares = [], [], []
        collapsed, framework = np.zeros(len(self.k), bool), self.framework
        for year in self.run(scenario.steps):
            sample = self.sample(np.array(year[: len(PROJECTED)], float).T)
            medians.append(sample.quantile(0.5))
            limits.append(sample.limits(levels, interval_kind))
            collapsed |= year.biomass < COLLAPSE * self.k
            low_f, high_b = framework.not_overfishing(year.f_fmsy), framework.not_overfished(year.b_bmsy)
            events = low_f & high_b, low_f, high_b, framework.below_limit(year.b_bmsy), year.cut, collapsed
            shares.append(list(map(self.share, events)))
        blank = 1.0 if len(self.k) > 1 else math.nan  # the fit alone is no interval
        by_level = {level: blank * np.array([year[level] for year in limits]) for level in limits[0]}
        green, not_overfishing, not_overfished, below_limit, cut, gone = np.transpose(shares)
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
            p_below_limit=below_limit,
            p_cut=cut,
            p_collapsed=gone,
            rebuilt_year=int(self.years[stays][0]) if stays.any() else None,
        )

    def fit_alone(self) -> Self | None:
        """The estimate, with no future error. None if no trial is the estimate, so that the medians stand for it."""
        t = self.trials
        if self.central is not t:
            return None
        fit = replace(t, bmsy=t.bmsy[:1], fmsy=t.fmsy[:1], n=t.n[:1], biomass=t.biomass[:1], f=t.f[:1])
        fit = replace(fit, areas=t.areas and t.areas.first())
        return replace(self, trials=fit).changed(process_error=0.0, implementation_error=0.0)

    def point(self, scenario: Scenario, medians: dict[str, Array]) -> dict[str, Array]:
        if (fit := self.fit_alone()) is None:
            return medians
        years = list(fit.run(scenario.steps))
        return {name: np.concatenate([getattr(year, name) for year in years]) for name in PROJECTED}


def impossible_interim(step: Step, biomass: float, max_f: float, key: Key, year: int, source: str) -> Fault:
    if step.kind != "catch":
        problem = f"{step.words} is more than the stock can bear, or than fit.max_f = {max_f:g}. Lower it."
        return Fault(problem, key, year, source)
    problem = (
        f"a catch of {step.value:g} is more than the stock can yield from a biomass of {biomass:.4g}, with F at most "
        f"{max_f:g}. Check the catch and its units. If it was truly taken, add it to the table and fit again."
    )
    return Fault(problem, key, year, source)

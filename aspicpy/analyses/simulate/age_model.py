"""The operating model of an age-structured stock, and its past."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from aspicpy.analyses.simulate.from_fit import stock_of
from aspicpy.analyses.simulate.histories import autocorrelated, stream
from aspicpy.analyses.simulate.life_history import MOST_HARVEST, UNCERTAIN_VALUES, LifeHistory, life_history, within
from aspicpy.analyses.simulate.operating_model import TrueIndex, by_year, distinct, true_index, years_of
from aspicpy.model.age_design import AGE_DRIVERS, DEFAULT_SURVEY_CV, AgeStock, Change, Survey
from aspicpy.model.assessment import Array, Years, measured
from aspicpy.model.design import Index
from aspicpy.model.faults import Fault
from aspicpy.runs.common.fitted_stock import FittedStock

#: The purposes of a replicate's streams.
RECRUITING, SURVEYING, AGEING, LIVING, CONDITIONING, MANAGING, FISHING = range(7)
#: A replicate tries this many life histories and runs of recruits before the stock is refused.
ATTEMPTS = 30
#: A production model may take nearly all of an index's noise for process error, which no stock with ages could follow.
LEAST_FITTED_SIGMA = 0.1
#: A fit's B1/K is kept within these as the first spawning biomass over that unfished.
FIRST_DEPLETION = (0.1, 1.0)


class Draws(NamedTuple):
    """All that is random in the past of some stocks, which are the first axis."""

    quantiles: Array  # (stocks, `UNCERTAIN_VALUES` + 2): in the ranges of the life history, `b1_k` and `depletion`
    shocks: Array  # (stocks, ages + years): for the first year's cohorts, youngest first, and each later one
    recruits: Array  # the mean number, when unfished
    fishing: Array  # (stocks, years): the shocks to the harvest rate

    def pick(self, chosen: Sequence[int]) -> "Draws":
        return Draws(*(values[list(chosen)] for values in self))


class AgeHistory(NamedTuple):
    """The first axis of every array but the last is the year, and the next is the stock."""

    life: LifeHistory
    numbers: Array  # at the start of each year and of the year after, as is the next
    biomass: Array  # vulnerable
    harvest_rate: Array
    caught: Array
    catch: Array  # all that was removed
    cut: NDArray[np.bool_]
    deviation: Array  # of the last log recruits


@dataclass(frozen=True, eq=False)
class AgeModel:
    records_effort: ClassVar[bool] = False

    given: AgeStock
    years: Years
    fishing: Array  # by year: whichever of `AGE_DRIVERS` is given
    indices: tuple[TrueIndex, ...]
    creep: Array  # by index
    data: Array | None = None  # (years, indices): a real stock's indices, which the past is made to follow

    def _share(self, change: Change | float, years: Years) -> Array:
        """A bare share applies from the first year after the history."""
        change = change if isinstance(change, Change) else Change(change)
        return np.where(
            years >= (self.years[-1] + 1 if change.from_year is None else change.from_year), change.share, 0
        )

    def removed_per_reported(self, years: Years) -> Array:
        return 1.0 + self._share(self.given.unreported_catch, years)

    def strength(self, life: LifeHistory, deviation: Array, year: int) -> Array:
        """Of the recruits that this year's spawners give, about their curve. Its mean is 1 until productivity drops."""
        kept = 1.0 - self._share(self.given.productivity_drop, np.array(year))
        return np.asarray(kept * np.exp(deviation - life.recruitment_sigma**2 / 2.0))

    def indexed(self, biomass: Array, catch: Array) -> Array:
        """The biomass at each index's timing, (indices, ...): that at the year's start, less the catch so far."""
        return np.array([biomass - (0.5 if index.timing is None else index.timing) * catch for index in self.indices])

    def expected(self, life: LifeHistory, indexed: Array, year: int) -> Array:
        """Each index without error, at a first q of 1, (indices, stocks)."""
        q = (1.0 + self.creep) ** (year - self.years[0])
        return np.array([i.expected(q[j], indexed[j], life.unfished.biomass) for j, i in enumerate(self.indices)])

    def past_indices(self, past: AgeHistory) -> Array:
        """(years, indices, stocks), without error, and NaN where there is no observation."""
        values = np.array(
            [
                self.expected(past.life, self.indexed(biomass, catch), year)
                for biomass, catch, year in zip(past.biomass, past.catch, self.years.tolist(), strict=False)
            ]
        )
        observed = [i.observed[:, None] & ((past.catch > 0) | (not i.tagging)) for i in self.indices]
        return np.where(np.stack(observed, axis=1), values, np.nan)

    def log_q(self, log_ratios: Array) -> Array:
        """The best for each index and stock, from ln(observed/expected) by year. An absolute index has a q of 1."""
        return np.where([[index.absolute] for index in self.indices], 0.0, np.nanmean(log_ratios, axis=0))

    def drawn(self, seed: int, replicates: Sequence[int], attempt: int = 0) -> Draws:
        shape = attempt + 1, self.given.ages.count + len(self.years)
        shocks = [stream(seed, i, RECRUITING).standard_normal(shape)[-1] for i in replicates]
        quantiles = [stream(seed, i, LIVING).random((attempt + 1, UNCERTAIN_VALUES + 2))[-1] for i in replicates]
        fishing = [stream(seed, i, FISHING).standard_normal((attempt + 1, len(self.years)))[-1] for i in replicates]
        recruits = np.full(len(shocks), self.given.ages.recruits)
        return Draws(np.array(quantiles), np.array(shocks), recruits, np.array(fishing))

    def survivors(self, seed: int, replicates: Sequence[int]) -> Draws:
        """For each replicate, the first draws in its streams under which the stock bears its fishing."""
        draws = self.drawn(seed, replicates)
        for attempt in range(1, ATTEMPTS + 1):
            past = self.history(draws)
            if not len(failed := np.flatnonzero(past.cut.any(axis=0))):
                return draws
            for values, again in zip(
                draws, self.drawn(seed, [replicates[i] for i in failed.tolist()], attempt), strict=True
            ):
                values[failed] = again
        t, i = int(past.cut[:, failed[0]].argmax()), failed[0]
        problem = f"this life history cannot bear this year's fishing, which needs a harvest rate above {MOST_HARVEST}"
        remedy = "Fish it less, or raise `ages.recruits`" if self.given.catch is not None else "Fish it less"
        raise Fault(
            f"{problem} (its MSY is {past.life.at_msy.catch[i]:.4g}). {remedy}.", ("stock",), int(self.years[t])
        )

    def start(self, quantiles: Array) -> tuple[LifeHistory, Array]:
        """The life histories, and their first numbers at age for each unfished recruit, before any deviation."""
        life = life_history(self.given.ages, quantiles[:, :UNCERTAIN_VALUES])
        first = (
            life.unfished if self.given.b1_k is None else life.at_depletion(within(self.given.b1_k, quantiles[:, -2]))
        )
        return life, first.numbers / life.recruits[:, None]

    def history(self, draws: Draws, start: tuple[LifeHistory, Array] | None = None) -> AgeHistory:
        life, first = start or self.start(draws.quantiles)
        life, count = life.scaled(draws.recruits), self.given.ages.count
        shocks = life.recruitment_sigma * draws.shocks.T
        # The chain of deviations runs both ways from the first year's recruits.
        earlier = autocorrelated(shocks[:count], life.autocorrelation)
        later = autocorrelated(np.vstack([shocks[0], shocks[count:]]), life.autocorrelation)[1:]
        strengths = np.exp(earlier - life.recruitment_sigma**2 / 2.0).T
        if self.given.ages.plus_group:  # which holds many cohorts
            strengths[:, -1] = 1.0
        numbers, years = [life.recruits[:, None] * strengths * first], []
        by_catch = self.given.harvest_rate is None and self.given.f_fmsy is None
        if by_catch:
            amounts = self.fishing * self.removed_per_reported(self.years)
        else:  # chance does not take a rate past the largest
            rates = self.fishing[:, None] * (1.0 if self.given.f_fmsy is None else life.at_msy.harvest_rate)
            varied = rates * np.exp(self.given.fishing_sigma * draws.fishing.T)
            amounts = np.where(rates > MOST_HARVEST, rates, np.minimum(varied, MOST_HARVEST))
        for year, amount, deviation in zip(self.years.tolist(), amounts, later, strict=True):
            years.append(life.year(numbers[-1], self.strength(life, deviation, year), amount, by_catch))
            numbers.append(years[-1].numbers)
        biomass, rate, caught, catch, cut, _ = (np.array(values) for values in zip(*years, strict=True))
        biomass = np.vstack([biomass, life.biomass(numbers[-1])])
        return AgeHistory(life, np.array(numbers), biomass, rate, caught, catch, cut, later[-1])


def age_model(given: AgeStock, fit: FittedStock | None = None) -> AgeModel:
    """With a fit, the stock has its catches and indices. Raises a `Fault` for a stock that cannot exist."""
    if fit is None:
        driver = next(name for name in AGE_DRIVERS if getattr(given, name) is not None)
        key, values = ("stock", driver), getattr(given, driver)
        years = years_of(values, given.first_year, given.years, key)
        surveys = given.indices or (Survey(),)
        unfitted = (Index(timing="start"),)
        indices = [true_index((_index(s, DEFAULT_SURVEY_CV),), unfitted, [], years, j) for j, s in enumerate(surveys)]
        return AgeModel(given, years, by_year(values, years, key), distinct(indices), _creep(surveys))
    fitted, gaps = stock_of(fit)
    if not fitted.indices:
        raise Fault("there is no index for a stock with ages to follow. Add one to the data.", ("stock", "from_fit"))
    if len(given.indices) > len(fitted.indices):
        problem = f"there are settings for {len(given.indices)} indices, and the data have {len(fitted.indices)}."
        raise Fault(f"{problem} Give one for each, in order, or fewer.", ("stock", "indices"))
    assessment, surveys = fit.assessment, (*given.indices, *[Survey()] * len(fitted.indices))[: len(fitted.indices)]
    indices = []
    for j, (survey, index) in enumerate(zip(surveys, fitted.indices, strict=True)):
        index = replace(index, q=None, sigma=max(index.sigma or 0.0, LEAST_FITTED_SIGMA))
        indices.append(true_index((_index(survey),), (index,), gaps[j : j + 1], assessment.years, j))
    data = np.column_stack([assessment.observed(assessment.series[j]) for j in measured(assessment)])
    first = float(np.clip(fit.b1_k, *FIRST_DEPLETION)) if given.b1_k is None else given.b1_k
    catch, data = np.array(fitted.catch), np.where(np.transpose(gaps), np.nan, data)
    return AgeModel(replace(given, b1_k=first), assessment.years, catch, distinct(indices), _creep(surveys), data)


def _index(survey: Survey, cv: float | None = None) -> Index:
    return Index(
        name=survey.name,
        cv=cv if survey.cv is None else survey.cv,
        hyperstability=None if survey.hyperstability == 1.0 else survey.hyperstability,
        absolute=survey.absolute or None,
        tagging=survey.tagging,
    )


def _creep(surveys: Sequence[Survey]) -> Array:
    return np.array([survey.creep for survey in surveys])

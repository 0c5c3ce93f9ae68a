"""The biology of age-structured stocks, their equilibrium, and one year of their lives.

The first axis of every array is the stock, and age, from 1, is the last.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aspicpy.model.age_design import Ages, Growth, Logistic, Uncertain
from aspicpy.model.assessment import Array
from aspicpy.model.reference import SMALLEST_BIOMASS

#: The largest share of a fully vulnerable age that a fleet can catch in a year.
MOST_HARVEST = 0.9
#: How many values of a life history may be given as ranges.
UNCERTAIN_VALUES = 9
#: Each round of a search lays this many harvest rates about the best so far. The last leaves it right to 1e-8.
_RATES, _ROUNDS = 19, 9
#: Passes that bring a shifting vulnerability into balance with the depletion that it causes.
_BALANCING = 40


class Equilibrium(NamedTuple):
    harvest_rate: Array
    numbers: Array  # (stocks, ages)
    catch: Array
    spawning: Array
    biomass: Array  # vulnerable


class AgeYear(NamedTuple):
    """Biomass is that which is vulnerable, at the year's start."""

    biomass: Array
    harvest_rate: Array
    caught: Array  # (stocks, ages), in numbers
    catch: Array
    cut: NDArray[np.bool_]  # whether less was taken than asked for
    numbers: Array  # (stocks, ages), as the next year starts


def logistic(ages: int, age_50: Array | float, slope: Array | float) -> Array:
    return np.asarray(1.0 / (1.0 + np.exp(-slope * (np.arange(1.0, ages + 1) - age_50))))


def a_year_on(numbers: Array, caught: Array, survival: Array | float, recruits: ArrayLike, plus_group: bool) -> Array:
    """N(a + 1, t + 1) = S (N(a, t) - C(a, t)). The oldest age leaves, or stays as a plus group."""
    survivors = survival * (numbers - caught)
    older = np.empty_like(survivors)
    older[..., 0], older[..., 1:] = recruits, survivors[..., :-1]
    if plus_group:
        older[..., -1] += survivors[..., -1]
    return older


def vulnerable_biomass(numbers: Array, weight: Array, vulnerability: Array) -> Array:
    return np.asarray((numbers * (weight * vulnerability)).sum(axis=-1))


@dataclass(frozen=True, eq=False)
class LifeHistory:
    ages: Ages
    recruits: Array  # the mean number, when unfished
    survival: Array  # (stocks, 1), as are the next two
    age_50: Array  # of vulnerability, when unfished; NaN where that is a list
    slope: Array
    weight: Array
    maturity: Array
    steepness: Array
    recruitment_sigma: Array
    autocorrelation: Array

    def scaled(self, recruits: Array) -> "LifeHistory":
        return replace(self, recruits=recruits)

    def vulnerability(self, depletion: Array | float = 1.0) -> Array:
        given = self.ages.vulnerability
        if not isinstance(given, Logistic):
            return np.broadcast_to(given, self.weight.shape)
        age_50 = self.age_50 - given.shift * (1.0 - np.asarray(depletion)[..., None])
        return logistic(self.ages.count, age_50, self.slope)

    @cached_property
    def _unshifted(self) -> Array:
        return self.vulnerability()

    @property
    def _shifts(self) -> bool:
        return isinstance(self.ages.vulnerability, Logistic) and self.ages.vulnerability.shift > 0

    def vulnerability_of(self, numbers: Array) -> Array:
        if not self._shifts:
            return self._unshifted
        return self.vulnerability(vulnerable_biomass(numbers, self.weight, self._unshifted) / self.unfished.biomass)

    def biomass(self, numbers: Array) -> Array:
        return vulnerable_biomass(numbers, self.weight, self.vulnerability_of(numbers))

    def spawning(self, numbers: Array) -> Array:
        return vulnerable_biomass(numbers, self.weight, self.maturity)

    def _per_recruit(self, harvest: Array) -> Array:
        """Numbers at age from one recruit a year, with this share of each age caught."""
        staying = self.survival * (1.0 - harvest)
        numbers = np.ones(staying.shape)
        numbers[..., 1:] = np.cumprod(staying[..., :-1], axis=-1)
        if self.ages.plus_group:
            numbers[..., -1] /= 1.0 - staying[..., -1]
        return numbers

    @cached_property
    def unfished(self) -> Equilibrium:
        numbers = self.recruits[:, None] * self._per_recruit(np.zeros(self.weight.shape))
        biomass, nothing = vulnerable_biomass(numbers, self.weight, self._unshifted), np.zeros(len(numbers))
        return Equilibrium(nothing, numbers, nothing, self.spawning(numbers), biomass)

    def equilibrium(self, harvest_rate: Array) -> Equilibrium:
        """Under constant harvest rates, whose last axis is the stock.

        With p the spawning biomass per recruit over that unfished, R/R0 = (4 h p - (1 - h))/((5 h - 1) p).
        """
        vulnerability, h = self._unshifted, self.steepness
        for _ in range(_BALANCING if self._shifts else 1):
            numbers = self.recruits[:, None] * self._per_recruit(harvest_rate[..., None] * vulnerability)
            p = self.spawning(numbers) / self.unfished.spawning
            numbers *= np.maximum((4.0 * h * p - (1.0 - h)) / ((5.0 * h - 1.0) * p), 0.0)[..., None]
            vulnerability = (vulnerability + self.vulnerability_of(numbers)) / 2.0
        biomass = vulnerable_biomass(numbers, self.weight, vulnerability)
        return Equilibrium(harvest_rate, numbers, harvest_rate * biomass, self.spawning(numbers), biomass)

    @cached_property
    def at_msy(self) -> Equilibrium:
        return self._best(lambda state: state.catch)

    def at_depletion(self, depletion: Array) -> Equilibrium:
        """With this share of the unfished spawning biomass, or as near to it as fishing can bring the stock."""
        return self._best(lambda state: -np.abs(state.spawning / self.unfished.spawning - depletion))

    def _best(self, score: Callable[[Equilibrium], Array]) -> Equilibrium:
        stocks = np.arange(len(self.unfished.spawning))
        low, high = np.zeros(len(stocks)), np.full(len(stocks), MOST_HARVEST)
        for _ in range(_ROUNDS):
            rates = np.linspace(low, high, _RATES)
            best = score(self.equilibrium(rates)).argmax(axis=0)
            low, high = rates[np.maximum(best - 1, 0), stocks], rates[np.minimum(best + 1, _RATES - 1), stocks]
        return self.equilibrium(rates[best, stocks])

    def year(self, numbers: Array, strength: Array, amount: Array | float, by_catch: bool) -> AgeYear:
        """Take a catch or a harvest rate. The spawners before that catch give the next year's recruits.

        With s their biomass over that unfished, R = `strength` R0 4 h s/(1 - h + (5 h - 1) s) (Beverton and Holt).
        """
        vulnerability, h = self.vulnerability_of(numbers), self.steepness
        biomass = vulnerable_biomass(numbers, self.weight, vulnerability)
        wanted = amount / biomass if by_catch else np.broadcast_to(amount, biomass.shape)
        rate = np.minimum(wanted, MOST_HARVEST)
        caught = rate[:, None] * vulnerability * numbers
        s = np.maximum(self.spawning(numbers) / self.unfished.spawning, SMALLEST_BIOMASS)
        recruits = strength * self.recruits * (4.0 * h * s / (1.0 - h + (5.0 * h - 1.0) * s))
        older = a_year_on(numbers, caught, self.survival, recruits, self.ages.plus_group)
        return AgeYear(biomass, rate, caught, rate * biomass, wanted > MOST_HARVEST, older)


def within(given: Uncertain, quantile: Array) -> Array:
    """A value, or one spread evenly over a range."""
    low, high = given if isinstance(given, tuple) else (given, given)
    return np.asarray(low + quantile * (high - low))


def life_history(ages: Ages, quantiles: Array) -> LifeHistory:
    """`quantiles`, (stocks, `UNCERTAIN_VALUES`), say where in each range a stock lies."""
    dying, growing, caught, steep, maturing, sharp, recovering, varying, persisting = quantiles.T
    shape = (len(quantiles), ages.count)

    def curve(given: Logistic | tuple[float, ...], middle: Array, slope: Array) -> tuple[Array, Array, Array]:
        if not isinstance(given, Logistic):
            return np.full((shape[0], 1), math.nan), np.full((shape[0], 1), math.nan), np.broadcast_to(given, shape)
        age_50, slope = within(given.age_50, middle)[:, None], within(given.slope, slope)[:, None]
        return age_50, slope, logistic(ages.count, age_50, slope)

    if isinstance(ages.weight, Growth):
        weight = (-np.expm1(-within(ages.weight.growth, growing)[:, None] * np.arange(1, ages.count + 1))) ** 3
    else:
        weight = np.broadcast_to(ages.weight, shape)
    mortality = ages.natural_mortality
    survival = within(ages.survival, dying) if mortality is None else np.exp(-within(mortality, dying))
    age_50, slope, vulnerability = curve(ages.vulnerability, caught, steep)
    return LifeHistory(
        ages=ages,
        recruits=np.full(len(quantiles), ages.recruits),
        survival=survival[:, None],
        age_50=age_50,
        slope=slope,
        weight=weight,
        maturity=vulnerability if ages.maturity is None else curve(ages.maturity, maturing, sharp)[2],
        steepness=within(ages.steepness, recovering),
        recruitment_sigma=within(ages.recruitment_sigma, varying),
        autocorrelation=within(ages.recruitment_autocorrelation, persisting),
    )

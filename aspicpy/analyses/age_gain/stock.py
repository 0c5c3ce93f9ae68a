"""The true stock at age, and the data drawn from it."""

import math
from dataclasses import dataclass

import numpy as np

from aspicpy.analyses.age_gain.cohorts import Data, a_year_on, logistic, vulnerable_biomass
from aspicpy.analyses.simulate.histories import stream
from aspicpy.analyses.simulate.operating_model import by_year, years_of
from aspicpy.model.age_design import Ages, AgeStock, Growth, Logistic, Survey
from aspicpy.model.assessment import Array, Years

#: The mean number of recruits, which sets only the units.
RECRUITS = 1000.0
#: VPA is told that ages are fully vulnerable from the first with this share of the highest vulnerability.
FULL = 0.99


@dataclass(frozen=True, eq=False)
class TrueStock:
    years: Years
    harvest_rate: Array
    ages: Ages
    survey: Survey

    @property
    def weight(self) -> Array:
        given = self.ages.weight
        if isinstance(given, Growth):
            return np.asarray((-np.expm1(-given.growth * np.arange(1, self.ages.count + 1))) ** 3)
        return np.array(given)

    def vulnerability(self, depletion: float = 1.0) -> Array:
        given = self.ages.vulnerability
        if isinstance(given, Logistic):
            return logistic(self.ages.count, given.age_50 - given.shift * (1.0 - depletion), given.slope)
        return np.array(given)


def true_stock(given: AgeStock) -> TrueStock:
    key = ("stock", "harvest_rate")
    years = years_of(given.harvest_rate, given.first_year, given.years, key)
    return TrueStock(years, by_year(given.harvest_rate, years, key), given.ages, given.indices[0])


def draw(stock: TrueStock, seed: int, replicate: int) -> tuple[Data, Array]:
    """The data, and the true vulnerable biomass by year. Each kind of error has its own stream."""
    recruiting, surveying, ageing = (stream(seed, replicate, purpose) for purpose in range(3))
    ages, weight, unshifted = stock.ages, stock.weight, stock.vulnerability()
    survivors, sigma = ages.survival ** np.arange(ages.count), ages.recruitment_sigma
    recruits = RECRUITS * np.exp(sigma * recruiting.standard_normal(ages.count + len(stock.years)) - sigma**2 / 2)
    numbers, unfished = recruits[: ages.count] * survivors, vulnerable_biomass(RECRUITS * survivors, weight, unshifted)
    catches, biomass = [], np.empty(len(stock.years))
    for t, rate in enumerate(stock.harvest_rate):
        vulnerability = stock.vulnerability(float(vulnerable_biomass(numbers, weight, unshifted) / unfished))
        catch, biomass[t] = rate * vulnerability * numbers, vulnerable_biomass(numbers, weight, vulnerability)
        catches.append(catch if ages.aged == "all" else _as_aged(catch, ages.aged, ageing))
        numbers = a_year_on(numbers, catch, ages.survival, recruits[ages.count + t])
    survey_sigma = math.sqrt(math.log1p(stock.survey.cv**2))
    expected = unfished * (biomass / unfished) ** stock.survey.hyperstability
    survey = expected * np.exp(survey_sigma * surveying.standard_normal(len(biomass)))
    first_full = min(int(np.argmax(unshifted >= FULL * unshifted.max())), ages.count - 2)
    aged = math.inf if ages.aged == "all" else ages.aged
    data = Data(np.array(catches), survey, ages.survival, weight, survey_sigma, stock.survey.absolute, aged, first_full)
    return data, biomass


def _as_aged(catch: Array, count: int, generator: np.random.Generator) -> Array:
    return np.asarray(catch.sum() * generator.multinomial(count, catch / catch.sum()) / count)

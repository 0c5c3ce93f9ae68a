"""The data that an age-structured assessment is given."""

import math

import numpy as np

from aspicpy.analyses.age_gain.cohorts import Data
from aspicpy.analyses.simulate.age_model import AGEING, SURVEYING, AgeModel, Draws
from aspicpy.analyses.simulate.histories import stream
from aspicpy.model.assessment import Array

#: VPA is told that ages are fully vulnerable from the first with this share of the highest vulnerability.
FULL = 0.99


def draw(stock: AgeModel, seed: int, replicate: int, draws: Draws | None = None) -> tuple[Data, Array]:
    """The data, with the first index as the survey, and the true vulnerable biomass by year."""
    past, ages, index = stock.history(draws or stock.survivors(seed, [replicate])), stock.given.ages, stock.indices[0]
    life, caught = past.life, past.caught[:, 0] / stock.removed_per_reported(stock.years)[:, None]
    if ages.aged != "all":
        ageing = stream(seed, replicate, AGEING)
        caught = np.array([_as_aged(catch, ages.aged, ageing) for catch in caught])
    biomass = past.biomass[:-1, 0]
    q = (1.0 + stock.creep[0]) ** np.arange(len(biomass))
    errors = index.sigma * stream(seed, replicate, SURVEYING).standard_normal(len(biomass))
    vulnerability = life.vulnerability()[0]
    data = Data(
        catch=caught,
        survey=index.expected(q, biomass, life.unfished.biomass) * np.exp(errors),
        survival=life.survival.item(),
        weight=life.weight[0],
        survey_sigma=index.sigma,
        absolute=index.absolute,
        aged=math.inf if ages.aged == "all" else ages.aged,
        first_full=min(int(np.argmax(vulnerability >= FULL * vulnerability.max())), ages.count - 2 - ages.plus_group),
        plus_group=ages.plus_group,
    )
    return data, biomass


def _as_aged(catch: Array, count: int, generator: np.random.Generator) -> Array:
    total = catch.sum()
    return np.asarray(total * generator.multinomial(count, catch / total) / count) if total else catch

"""The true stocks of some replicates, which are the last axis of every array: their past, and a year of fishing."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aspicpy.analyses.age_gain.predictions import ford_brody
from aspicpy.analyses.simulate.age_model import SURVEYING, AgeModel, Draws
from aspicpy.analyses.simulate.histories import draw, next_deviation, stream
from aspicpy.analyses.simulate.life_history import MOST_HARVEST
from aspicpy.analyses.simulate.operating_model import OperatingModel
from aspicpy.analyses.update.walters_filter import Predictor, delay_difference, growth_survival
from aspicpy.kernels.dynamics.stocks import Outcome
from aspicpy.model.assessment import Array


class TrueYear(NamedTuple):
    catch: Array  # as reported
    cut: NDArray[np.bool_]  # whether the stock could not yield what was sought
    f_fmsy: Array
    b_bmsy: Array  # at the year's end
    start: Array  # the biomass that is fished, at the year's start
    indexed: Array  # (indices, ...): that biomass at each index's timing
    exact: Array  # each index without error
    predictor: Predictor  # by which the shortcut carries its estimate through this year


class Truth(ABC):
    """`fish` rebinds what it changes, so a shallow copy starts another rule from the same past."""

    catch: Array  # (years, ...), as reported
    index: Array  # (years, indices, ...); NaN where not observed
    biomass: Array  # that is fished, at the start of each year of the past and of the year after
    first_q: Array  # (indices, ...), as the shortcut knows it
    bmsy: Array  # of that biomass
    msy: Array

    @abstractmethod
    def past_predictor(self, t: int) -> Predictor:
        """The shortcut's, for a year of the past."""

    @abstractmethod
    def fish(self, catch: Array, shock: Array) -> TrueYear:
        """The next year. `shock` is standard normal, for process error or recruits."""

    @abstractmethod
    def reference_points(self) -> dict[str, Array]:
        """And `b_bmsy` as management starts."""


class ProductionTruth(Truth):
    def __init__(self, model: OperatingModel, deviations: Array | None, seed: int, replicates: Sequence[int]) -> None:
        """`deviations` are the process errors of the past, if a fit has estimated them."""
        past = draw(model, seed, replicates, deviations)
        self.model, self.k, self.stocks = model, past.k, model.stocks(past.k)
        self.catch, self.index, self.biomass = past.catch, past.index, past.biomass
        self.first_q = np.array([[1.0 if index.absolute else index.q[0]] for index in model.indices])
        self.bmsy = model.phi * past.k
        self.msy = self.bmsy * model.fmsy
        self.now, self.deviation = past.biomass[-1], past.deviation

    def past_predictor(self, t: int) -> Predictor:
        return self.stocks

    def fish(self, catch: Array, shock: Array) -> TrueYear:
        model, start = self.model, self.now
        year = self.stocks.take(start, catch, model.timings)
        exact = np.array([i.expected(i.q[-1], b, self.k) for i, b in zip(model.indices, year.seen, strict=True)])
        self.deviation = next_deviation(self.deviation, model.process_error * shock, model.process_autocorrelation)
        self.now = year.end * np.exp(self.deviation)
        status = year.f / model.fmsy, self.now / self.bmsy
        return TrueYear(year.catch, year.cut, *status, start, year.seen, exact, self.stocks)

    def reference_points(self) -> dict[str, Array]:
        fmsy = np.full(len(self.k), self.model.fmsy)
        return {"msy": self.msy, "fmsy": fmsy, "bmsy": self.bmsy, "b_bmsy": self.biomass[-1] / self.bmsy}


class DelayDifference(NamedTuple):
    """Walters' eq. 5 as a `Predictor`. F is the harvest rate."""

    g: Array
    recruitment: Array
    fmsy: Array

    def take(self, biomass: ArrayLike, catch: ArrayLike, timings: Sequence[float | None] = ()) -> Outcome:
        return self.fish(biomass, np.divide(catch, biomass), timings)

    def fish(self, biomass: ArrayLike, f: ArrayLike, timings: Sequence[float | None] = ()) -> Outcome:
        start, rate = np.asarray(biomass, float), np.minimum(f, MOST_HARVEST)
        catch = rate * start
        indexed = np.array([start - (0.5 if timing is None else timing) * catch for timing in timings])
        end = delay_difference(self.g, start, catch, self.recruitment)
        return Outcome(rate, catch, start - catch / 2.0, end, np.asarray(f) > MOST_HARVEST, indexed)


class AgeTruth(Truth):
    """Status is of spawning biomass, against the reference points of the life history before any drop."""

    def __init__(self, model: AgeModel, draws: Draws | None, seed: int, replicates: Sequence[int]) -> None:
        """`draws` are those of every replicate, if the past has been made to follow data."""
        past = model.history(draws.pick(replicates) if draws else model.survivors(seed, replicates))
        self.model, self.past, self.life, self.year = model, past, past.life, int(model.years[-1])
        self.catch, self.biomass = past.catch / model.removed_per_reported(model.years)[:, None], past.biomass
        exact = model.past_indices(past)
        if model.data is None:
            shape = len(model.indices), len(model.years)
            errors = np.array([stream(seed, i, SURVEYING).standard_normal(shape) for i in replicates]).T
            self.index = exact * np.exp(np.array([[index.sigma] for index in model.indices]) * errors)
            self.first_q = np.ones(exact.shape[1:])
        else:
            self.index = np.broadcast_to(model.data[..., None], exact.shape)
            self.first_q = np.exp(model.log_q(np.log(self.index / exact)))
        self.at_msy = self.life.at_msy
        self.bmsy, self.msy = self.at_msy.biomass, self.at_msy.catch
        lines = map(ford_brody, self.life.weight, self.life.vulnerability())
        self.recruiting, self.alpha, self.rho = map(np.array, zip(*lines, strict=True))
        self.numbers, self.deviation = tuple(past.numbers), past.deviation

    def past_predictor(self, t: int) -> Predictor:
        """g is from the mean weight in the year's catch (eq. 6), and recruitment is the mean of the years so far."""
        life, stocks = self.life, np.arange(len(self.msy))
        recruited = np.arange(life.ages.count) >= self.recruiting[:, None]
        caught = self.numbers[t] * life.vulnerability_of(self.numbers[t]) * recruited
        mean_weight = (caught * life.weight).sum(axis=-1) / caught.sum(axis=-1)
        recruits = np.mean([numbers[stocks, self.recruiting] for numbers in self.numbers[: t + 1]], axis=0)
        g = growth_survival(life.survival[:, 0], self.alpha, self.rho, mean_weight)
        return DelayDifference(g, life.weight[stocks, self.recruiting] * recruits, self.at_msy.harvest_rate)

    def fish(self, catch: Array, shock: Array) -> TrueYear:
        model, life, predictor = self.model, self.life, self.past_predictor(len(self.numbers) - 1)
        self.year += 1
        self.deviation = next_deviation(self.deviation, life.recruitment_sigma * shock, life.autocorrelation)
        removed = model.removed_per_reported(np.array(self.year))
        year = life.year(self.numbers[-1], model.strength(life, self.deviation, self.year), catch * removed, True)
        self.numbers = (*self.numbers, year.numbers)
        indexed = model.indexed(year.biomass, year.catch)
        exact = self.first_q * model.expected(life, indexed, self.year)
        status = year.harvest_rate / self.at_msy.harvest_rate, life.spawning(year.numbers) / self.at_msy.spawning
        return TrueYear(year.catch / removed, year.cut, *status, year.biomass, indexed, exact, predictor)

    def reference_points(self) -> dict[str, Array]:
        return {
            "msy": self.msy,
            "harvest_rate_msy": self.at_msy.harvest_rate,
            "spawning_msy": self.at_msy.spawning,
            "spawning_unfished": self.life.unfished.spawning,
            "b_bmsy": self.life.spawning(self.past.numbers[-1]) / self.at_msy.spawning,
        }

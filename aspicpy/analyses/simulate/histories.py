"""Drawing a stock's past, and what was observed of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from aspicpy.analyses.simulate.area_histories import area_truth, run_areas, with_areas
from aspicpy.analyses.simulate.operating_model import BISECTIONS, OperatingModel, TrueIndex, fraction
from aspicpy.analyses.simulate.records import recorded
from aspicpy.kernels.dynamics.stocks import Outcome
from aspicpy.model.assessment import Array, Assessment, Series, Years
from aspicpy.model.design import Assumed, Method, Quantity
from aspicpy.model.faults import Fault

#: How many histories a replicate tries at each round. A stock that needs more than these is refused.
ROUNDS = (1, 3, 12, *(48,) * 200)
#: K is sought between these multiples of the largest catch.
K_SPAN = (0.1, 1e6)
#: Replicates are advanced together in blocks of this many, which bounds memory.
BLOCK = 500
#: The purposes of a replicate's streams. The closed loop has 1.
CATCH_ERRORS, EFFORT_ERRORS = 2, 3


@dataclass(frozen=True, eq=False)
class Histories:
    """The last axis of every array is the replicate."""

    k: Array
    biomass: Array  # (years + 1, ...), at each year's start
    f: Array  # (years, ...)
    catch: Array
    recorded_catch: Array
    recorded_effort: Array  # NaN unless the stock has a `q`
    indexed: Array  # (years, indices, ...): the biomass at each index's timing
    index: Array  # (years, indices, ...), with error; NaN where not observed
    cut: NDArray[np.bool_]  # (years, ...): whether the stock could not bear its fishing
    redrawn: Array  # how many histories were set aside before this one
    deviation: Array  # the last year's process error
    by_area: Array  # (4, 2, years + 1, ...), as `area_histories` lays it out; empty for a stock in one area

    def pick(self, chosen: Sequence[int] | NDArray[np.intp]) -> "Histories":
        return Histories(*(getattr(self, field.name)[..., chosen] for field in fields(self)))


class Observed(Protocol):
    """What an operating model says of its data."""

    @property
    def years(self) -> Years: ...

    @property
    def indices(self) -> tuple[TrueIndex, ...]: ...

    @property
    def records_effort(self) -> bool: ...


def stream(seed: int, replicate: int, purpose: int = 0) -> np.random.Generator:
    """A replicate's own random numbers, which are the same in every cell, process and machine."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(replicate, purpose)))


def next_deviation(last: Array, shock: Array, correlation: Array | float) -> Array:
    """d(t) = rho d(t - 1) + sqrt(1 - rho^2) e(t), which leaves d the variance of e."""
    return np.asarray(correlation * last + np.sqrt(1.0 - correlation**2) * shock)


def autocorrelated(shocks: Array, correlation: Array | float) -> Array:
    """From independent shocks, along the first axis."""
    deviations = [shocks[0]]
    for shock in shocks[1:]:
        deviations.append(next_deviation(deviations[-1], shock, correlation))
    return np.array(deviations)


def draw(model: OperatingModel, seed: int, replicates: Sequence[int], deviations: Array | None = None) -> Histories:
    """`deviations`, by year, take the place of random process errors."""
    generators = [stream(seed, replicate) for replicate in replicates]
    shape = (len(model.indices), len(model.years))
    errors = np.array([generator.standard_normal(shape) for generator in generators]).T
    if deviations is not None or not model.process_error:
        histories = _only_history(model, np.zeros(len(model.years)) if deviations is None else deviations)
        histories = histories.pick([0] * len(generators))
    else:
        histories = _joined([_accepted(model, generators[i : i + BLOCK]) for i in range(0, len(generators), BLOCK)])
    for j, index in enumerate(model.indices):
        values = index.expected(index.q[:, None], histories.indexed[:, j], histories.k) * np.exp(
            index.sigma * errors[:, j]
        )
        histories.index[:, j] = np.where(
            index.observed[:, None] & ((histories.catch > 0) | (not index.tagging)), values, np.nan
        )
    return _with_records(model, histories, seed, replicates)


def _with_records(model: OperatingModel, histories: Histories, seed: int, replicates: Sequence[int]) -> Histories:
    def record(true: Array, sigma: float, purpose: int) -> Array:
        return recorded(true, sigma, [stream(seed, replicate, purpose) for replicate in replicates]) if sigma else true

    histories = replace(histories, recorded_catch=record(histories.catch, model.catch_error, CATCH_ERRORS))
    if not model.records_effort:
        return histories
    effort = histories.f / model.indices[0].q[:, None]
    if model.effort is not None:  # as given, without the rounding of the way through F
        effort[:] = model.effort[:, None]
    return replace(histories, recorded_effort=record(effort, model.effort_error, EFFORT_ERRORS))


def _joined(parts: Sequence[Histories]) -> Histories:
    return Histories(*(np.concatenate([getattr(part, f.name) for part in parts], axis=-1) for f in fields(Histories)))


def _only_history(model: OperatingModel, deviations: Array) -> Histories:
    histories = _attempt(model, deviations[:, None])
    if math.isnan(model.k) and not _is_acceptable(model, histories)[0]:
        problem = f"no K gives a final B/K of {model.depletion:g} under these catches."
        raise Fault(f"{problem} Choose another depletion.", ("stock", "depletion"))
    for t in np.flatnonzero(histories.cut):
        problem = f"the stock, at a biomass of {histories.biomass[t, 0]:.4g}, cannot bear this year's fishing."
        raise Fault(f"{problem} Fish it less, or make it larger or more productive.", ("stock",), int(model.years[t]))
    if not _is_acceptable(model, histories)[0]:
        problem = f"without process error the stock always ends at B/K = {histories.biomass[-1, 0] / model.k:.4g}."
        raise Fault(f"{problem} Remove this key, or give `process_error`.", ("stock", "within"))
    return histories


def _accepted(model: OperatingModel, generators: Sequence[np.random.Generator]) -> Histories:
    """For each replicate, the first history in its stream that survives and ends where it should."""
    waiting, tried = np.arange(len(generators)), 0
    parts, order = [], []
    for count in ROUNDS:
        shocks = np.concatenate([generators[i].standard_normal((count, len(model.years))) for i in waiting.tolist()])
        histories = _attempt(model, model.process_error * autocorrelated(shocks.T, model.process_autocorrelation))
        good = _is_acceptable(model, histories).reshape(len(waiting), count)
        done, first = good.any(axis=1), good.argmax(axis=1)
        parts.append(histories.pick(np.flatnonzero(done) * count + first[done]))
        parts[-1].redrawn[:] = tried + first[done]
        order.append(waiting[done])
        waiting, tried = waiting[~done], tried + count
        if not len(waiting):
            return _joined(parts).pick(np.argsort(np.concatenate(order)))
    problem = f"of {tried:,} histories drawn, none survived its fishing{' and ended as asked' * bool(model.depletion)}."
    raise Fault(f"{problem} Fish the stock less, lower `process_error`, or loosen `depletion`.", ("stock",))


def _is_acceptable(model: OperatingModel, histories: Histories) -> NDArray[np.bool_]:
    survived = np.asarray(~histories.cut.any(axis=0))
    if model.depletion is None:
        return survived
    near = np.abs(histories.biomass[-1] / histories.k / model.depletion - 1.0) <= (model.within or 1e-6)
    return np.asarray(survived & near)


def _attempt(model: OperatingModel, deviations: Array) -> Histories:
    """A history for each column of process deviations, with K solved for if it is not given."""
    count = deviations.shape[1]
    if not math.isnan(model.k):
        return _run(model, np.full(count, model.k), deviations)
    assert model.catch is not None and model.depletion is not None
    low, high = (np.full(count, multiple * (model.catch.max() or 1.0)) for multiple in K_SPAN)
    for _ in range(BISECTIONS - 12):  # which leaves K right to 1e-11
        middle = np.sqrt(low * high)
        histories = _run(model, middle, deviations)
        small = histories.cut.any(axis=0) | (histories.biomass[-1] < model.depletion * middle)
        low, high = np.where(small, middle, low), np.where(small, high, middle)
    return _run(model, high, deviations)


def _run_one_area(model: OperatingModel, k: Array, deviations: Array) -> tuple[list[Array], list[Outcome], Array]:
    stocks, timings = model.stocks(k), model.timings
    biomass, years = [model.b1_k * k], []
    for t, deviation in enumerate(deviations):
        if model.catch is not None:
            years.append(stocks.take(biomass[-1], model.catch[t], timings))
        elif model.f is not None:
            years.append(stocks.fish(biomass[-1], model.f[t], timings))
        biomass.append(years[-1].end * np.exp(deviation))
    return biomass, years, np.empty((0, len(k)))


def _run(model: OperatingModel, k: Array, deviations: Array) -> Histories:
    areas = model.areas
    biomass, years, by_area = run_areas(model, areas, k, deviations) if areas else _run_one_area(model, k, deviations)
    f, catch, _, _, cut, indexed = (np.array(values) for values in zip(*years, strict=True))
    if model.catch is not None:  # the catch as given, without the rounding of a change of units
        catch = np.where(cut, catch, model.catch[:, None])
    effort, index, redrawn = np.full_like(f, np.nan), np.empty_like(indexed), np.zeros(len(k))
    last = np.broadcast_to(deviations[-1], len(k))
    return Histories(k, np.array(biomass), f, catch, catch, effort, indexed, index, cut, redrawn, last, by_area)


def truth(model: OperatingModel, histories: Histories, i: int) -> dict[Quantity, float]:
    """What a perfect assessment of one replicate would report."""
    k, biomass, first = histories.k[i], float(histories.biomass[-1, i]), model.indices[0]
    bmsy = float(model.phi * k)
    return {
        "msy": model.fmsy * bmsy,
        "k": float(k),
        "r": model.n * model.fmsy,
        "fmsy": model.fmsy,
        "bmsy": bmsy,
        "phi": model.phi,
        "b1_k": model.b1_k,
        "b_bmsy": biomass / bmsy,
        "f_fmsy": float(histories.f[-1, i]) / model.fmsy,
        "depletion": biomass / float(k),
        "biomass": biomass,
        "effort_msy": model.fmsy * bmsy / float(first.expected(first.q[-1], np.array(bmsy), k)),
        **area_truth(model, histories.by_area[..., i], float(k)),
    }


def data_set(model: OperatingModel, method: Method, histories: Histories, i: int) -> Assessment:
    """What was recorded of one replicate, set up for a fit."""
    assessment = assessment_of(model, method, histories.recorded_catch[:, i], histories.index[..., i])
    if model.areas:
        return with_areas(assessment, model.areas, histories.by_area[..., i])
    if not model.records_effort:
        return assessment
    fishery = replace(assessment.series[0], index=None, effort=np.array(histories.recorded_effort[:, i]))
    return replace(assessment, series=(fishery, *assessment.series[1:]))


def assessment_of(model: Observed, method: Method, catch: Array, index: Array) -> Assessment:
    """One replicate's data, (years) and (years, indices), set up for a fit. The first series has all the catch."""
    if len(method.series) > len(model.indices):
        problem = f"there are settings for {len(method.series)} series, and the stock has {len(model.indices)} indices."
        raise Fault(f"{problem} Give one for each, in order, or fewer.", ("series",))
    series = []
    for j, true in enumerate(model.indices):
        assumed = method.series[j] if j < len(method.series) else Assumed()
        values = np.array(index[:, j])
        # A fit on effort predicts the fishery's catch, so needs no timing for it.
        timing = None if model.records_effort and not j and method.fit.condition_on == "effort" else true.timing
        series.append(
            Series(
                true.name,
                catch=None if j else np.array(catch),
                index=None if true.absolute else values,
                biomass=values if true.absolute else None,
                timing=timing if assumed.timing is None else fraction(assumed.timing),
                weight=assumed.weight,
                cv=None if assumed.cv is None else np.full(len(catch), assumed.cv),
                catchability=assumed.catchability,
                q=assumed.q,
                sigma=assumed.sigma,
                robust=assumed.robust,
            )
        )
    years = model.years[0] + np.arange(len(catch), dtype=np.int64)
    assessment = Assessment(years, tuple(series), model=method.model, fit=method.fit, parameters=method.parameters)
    if method.analysis == "fit":
        return assessment
    return replace(
        assessment, posterior=method.posterior, projection=replace(assessment.projection, uncertainty="posterior")
    )

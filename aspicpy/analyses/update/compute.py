"""An estimate of biomass between assessments, with its variance (Walters 2004, eq. 1 to 7)."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from aspicpy.analyses.update import walters_filter
from aspicpy.analyses.update.checks import check_interim
from aspicpy.analyses.update.result import DelayDifference, Interim, InterimYear, NewIndex, Update
from aspicpy.estimators.remedies import USUAL_ESTIMATOR, USUAL_SIGMA
from aspicpy.model.assessment import Array, Source, measured
from aspicpy.model.errors import Notice
from aspicpy.model.faults import Fault, shown
from aspicpy.model.fit import Status
from aspicpy.model.likelihood import Z_95
from aspicpy.model.lognormal import cv_from_log_sd, log_sd_from_cv
from aspicpy.runs import run_of
from aspicpy.runs.common.fitted_stock import FittedIndex, FittedStock

#: An index further than this many standard deviations from its prediction is worth a second look.
SURPRISE = 3.0
_NUDGE = 1e-5


class _Prediction(NamedTuple):
    indexed: Array  # the biomass at each index's timing
    end: float
    slope: float  # g: of `end` against the biomass at the year's start
    variance: float  # that the year adds


#: From the year's position, its first biomass and its catch. None if the stock cannot yield that catch.
Model = Callable[[int, float, float], _Prediction | None]


def update(interim: Interim, assessed: object = None, jobs: int | None = None) -> Update:
    """Carry an assessment forward over new catches and indices, keeping its q and its dynamics.

    `assessed` is a run or its result, and supplies whatever `interim` leaves out. Without one, `interim` must have the
    delay-difference form.
    """
    run = None if assessed is None else run_of(assessed)
    if run:
        walters_filter.require_dynamics(run.assessment)
    stock, series = (run.fitted_stock(), measured(run.assessment)) if run else (None, [])
    check_interim(interim, [stock.assessment.series[j].name for j in series] if stock else None)
    given, status = interim, Status(True, False, (), ())
    if stock:
        interim, status = _completed(interim, stock, series, jobs)
    interim = _with_tagging(interim)
    model: Model
    timing = 0.0
    if interim.delay_difference:
        model = partial(_delay_difference, interim.delay_difference, len(interim.indices))
    else:
        assert stock is not None
        timings = [stock.indices[j].timing for j in series] + [0.0] * bool(interim.tagging)
        _require_catch(interim, timings)
        used = [time for time, index in zip(timings, interim.indices, strict=True) if any(index.values)]
        timing = float(np.mean([0.5 if time is None else time for time in used or timings]))
        model = partial(_production, stock, timings, interim.process_error or 0.0)
    years, biomass, variance = _filter(interim, model)
    spread = math.exp(Z_95 * log_sd_from_cv(math.sqrt(variance) / biomass))
    return Update(
        run=run,
        stock=stock,
        model=run.name if run else None,
        status=status.with_warnings(*_surprises(years, bool(interim.tagging))),
        given=given,
        source=stock.assessment.source if stock else Source(),
        year=years[0].year + len(interim.catch),
        biomass=biomass,
        variance=variance,
        interval=(biomass / spread, biomass * spread),
        b_bmsy=biomass / stock.bmsy if stock else math.nan,
        timing=timing,
        years=tuple(years),
    )


def _with_tagging(interim: Interim) -> Interim:
    """B* = catch/u* is one more index: of biomass itself, at the start of the year."""
    if not (tagging := interim.tagging):
        return interim
    direct = tuple(rate and catch / rate for catch, rate in zip(interim.catch, tagging.harvest_rate, strict=True))
    return replace(interim, indices=(*interim.indices, NewIndex(direct, 1.0, tagging.cv)))


def _surprises(years: list[InterimYear], tagged: bool) -> Iterator[Notice]:
    what, remedy = "index", "Check its units, or refit."
    if tagged:
        what = "direct estimate"
        remedy = "Check it. If it holds, the stock's scale is in doubt: refit, with catch/u as a `biomass` series."
    for row in years:
        if abs(row.direct - row.predicted) > SURPRISE * math.sqrt(row.predicted_variance + row.direct_variance):
            message = f"The {what} of {row.year} implies a biomass of {row.direct:.4g}, far from the"
            yield Notice("surprising_index", f"{message} {row.predicted:.4g} predicted. {remedy}")


def _filter(interim: Interim, model: Model) -> tuple[list[InterimYear], float, float]:
    """Each year, and then the last start-of-year biomass and its variance."""
    assert interim.biomass is not None and interim.biomass_cv is not None
    biomass, variance, rows = interim.biomass, (interim.biomass_cv * interim.biomass) ** 2, []
    for t in range(max([len(interim.catch), *(len(index.values) for index in interim.indices)])):
        year = t + (1 if interim.first_year is None else interim.first_year)
        catch = interim.catch[t] if t < len(interim.catch) else math.nan
        advance = partial(_advance, model, t, year, 0.0 if math.isnan(catch) else catch)
        row = _corrected(interim, t, advance(biomass).indexed, variance / biomass**2)
        rows.append(replace(row, year=year, catch=catch))
        # The correction at the indices' timing is taken as the same share of the biomass at the year's start.
        start = biomass / row.predicted
        biomass, variance = row.updated * start, row.updated_variance * start**2
        if not math.isnan(catch):
            step = advance(biomass)
            biomass, variance = step.end, step.slope**2 * variance + step.variance  # eq. 7
    return rows, biomass, variance


def _advance(model: Model, t: int, year: int, catch: float, biomass: float) -> _Prediction:
    if (step := model(t, biomass, catch)) is None:
        problem = f"a stock of {biomass:.4g} cannot yield {catch:g}. Check the units of catch and index, or refit."
        raise Fault(problem, ("catch",), year)
    return step


def _corrected(interim: Interim, t: int, indexed: Array, squared_cv: float) -> InterimYear:
    """One year's update, from the biomass that each index was expected to see."""
    direct = np.array([((*index.values, None)[t] or math.nan) / (index.q or math.nan) for index in interim.indices])
    cvs = np.array([index.cv or 0.0 for index in interim.indices])
    weights = walters_filter.precisions(cvs.tolist()) * ~np.isnan(direct)
    if not weights.any():
        level = float(indexed.mean())
        variance = squared_cv * level**2
        return InterimYear(0, 0.0, level, variance, math.nan, math.nan, 0.0, level, variance)
    predicted, estimate = walters_filter.pooled(indexed, weights), walters_filter.pooled(direct, weights)
    before = squared_cv * float(predicted) ** 2
    # An index's variance is taken at its predicted level, or low values would get more weight than high ones.
    noise = float(((weights / weights.sum() * cvs * indexed) ** 2).sum())
    gain = interim.gain
    if gain is None:
        gain = before / (before + noise) if noise else 1.0  # eq. 3
    after = (1.0 - gain) ** 2 * before + gain**2 * noise  # eq. 2
    level = float(walters_filter.updated(predicted, estimate, gain))
    return InterimYear(0, 0.0, float(predicted), before, float(estimate), noise, gain, level, after)


def _delay_difference(form: DelayDifference, indices: int, t: int, biomass: float, catch: float) -> _Prediction | None:
    g = form.growth_survival
    if g is None:
        assert form.survival is not None and form.alpha is not None and form.rho is not None
        mean_weight = form.mean_weight[min(t, len(form.mean_weight) - 1)]
        g = walters_filter.growth_survival(form.survival, form.alpha, form.rho, mean_weight)
    end = walters_filter.delay_difference(g, biomass, catch, form.recruitment)
    variance = (form.recruitment_cv * form.recruitment) ** 2
    return _Prediction(np.full(max(1, indices), biomass), end, g, variance) if catch < biomass and end > 0 else None


def _production(
    stock: FittedStock, timings: list[float | None], cv: float, t: int, biomass: float, catch: float
) -> _Prediction | None:
    """What is left of the last process error carries on, as it does in a projection."""
    year = stock.dynamics.take(biomass * (1.0 + _NUDGE * np.array([0.0, -1.0, 1.0])), catch, timings)
    end, below, above = (year.end * math.exp(stock.last_deviation * stock.autocorrelation ** (t + 1))).tolist()
    slope = (above - below) / (2.0 * _NUDGE * biomass)
    return None if year.cut[0] else _Prediction(year.seen[:, 0], end, slope, (cv * end) ** 2)


def _require_catch(interim: Interim, timings: list[float | None]) -> None:
    for j, (index, timing) in enumerate(zip(interim.indices, timings, strict=True)):
        if any(index.values[len(interim.catch) :]) and timing != 0.0:
            problem = "only an index taken at the start of the year can be used before that year's catch is known."
            raise Fault(f"{problem} Give one more catch.", ("indices", j))


def _completed(interim: Interim, stock: FittedStock, series: list[int], jobs: int | None) -> tuple[Interim, Status]:
    next_year, count = int(stock.assessment.years[-1]) + 1, len(stock.assessment.years)
    if interim.first_year not in (None, next_year) and interim.biomass is None:
        problem = f"the fit's data end in {next_year - 1}, so the new values must start in {next_year}."
        raise Fault(f"{problem} Give those of every year since.", ("first_year",))
    if not np.isfinite(stock.biomass[-1]):
        raise stock.assessment.error(f"the fit gives no final biomass to update. {USUAL_ESTIMATOR}")
    first_year = next_year if interim.first_year is None else interim.first_year
    indices, repeats = [], []
    for i, given in enumerate(interim.indices or [NewIndex((None,) * len(interim.catch))] * len(series)):
        fitted, efficiency = stock.indices[series[i]], stock.assessment.series[series[i]].efficiency
        values = tuple(
            v and v / float(efficiency(t)) for t, v in enumerate(given.values, count + first_year - next_year)
        )
        if values and (first := values[0]) and interim.biomass is None and fitted.weight[count:].any():
            repeats.append(_already_fitted(fitted, next_year, first, i))
            values = (None, *values[1:])
        cv = cv_from_log_sd(fitted.sigma) if given.cv is None else given.cv
        indices.append(NewIndex(values, given.q or fitted.last_q, cv))
    biomass_cv, status = interim.biomass_cv, stock.status
    if biomass_cv is None:  # given q, since an index can say nothing about an error that it shares
        biomass_cv, status = stock.final_cv(max(series, key=lambda j: stock.indices[j].weight[-5:].sum()), jobs)
    process = cv_from_log_sd(float(np.nan_to_num(stock.sigma_process)))
    if interim.process_error is None and not interim.delay_difference and math.isnan(stock.sigma_process):
        message = "The fit has no process error, so predictions gain no variance and the interval is too narrow."
        step = f"Allow for a usual amount: --set process_error={USUAL_SIGMA}"
        status = status.with_warnings(Notice("no_process_error", f"{message} {step}"))
    completed = replace(
        interim,
        indices=tuple(indices),
        first_year=first_year,
        biomass=interim.biomass or float(stock.biomass[-1]),
        biomass_cv=biomass_cv,
        process_error=process if interim.process_error is None else interim.process_error,
    )
    return completed, status.with_warnings(*repeats)


def _already_fitted(index: FittedIndex, year: int, value: float, position: int) -> Notice:
    """The index of the year after the last catch is in the fit's biomass, and must not correct it a second time."""
    if not math.isclose(value, index.observed[-1], rel_tol=1e-6):
        problem = f"the fit already has {index.observed[-1]:g} for this year, and {value:g} was given."
        raise Fault(
            f"{problem} Start with NA (null in a file), or correct the fit's data.", ("indices", position), year
        )
    message = f"The {year} value of {shown(index.name)} is in the fit, so it is not used again."
    return Notice("already_fitted", f"{message} Give NA (null in a file) in its place.")

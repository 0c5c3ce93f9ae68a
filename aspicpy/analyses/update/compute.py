"""An estimate of biomass between assessments, with its variance (Walters 2004, eq. 1 to 7)."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from aspicpy.analyses.update import walters_filter
from aspicpy.analyses.update.checks import check_interim
from aspicpy.analyses.update.result import DelayDifference, Interim, InterimYear, NewIndex, Update
from aspicpy.estimators.diffusion.uncertainty import Approximation
from aspicpy.estimators.remedies import USUAL_ESTIMATOR, USUAL_SIGMA
from aspicpy.model.assessment import Array, Source, measured
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.model.errors import Notice
from aspicpy.model.faults import Fault, shown
from aspicpy.model.fit import Fit, Status
from aspicpy.model.likelihood import Z_95

#: An index further than this many standard deviations from its prediction is worth a second look.
SURPRISE = 3.0
_NUDGE = 1e-5


class _Year(NamedTuple):
    seen: Array  # by index
    end: float
    slope: float  # g: of `end` against the biomass at the year's start
    variance: float  # that the year adds


#: From the year's position, its first biomass and its catch. None if the stock cannot yield that catch.
Model = Callable[[int, float, float], _Year | None]


def update(interim: Interim, fit: Fit | None = None, jobs: int | None = None) -> Update:
    """Carry an assessment forward over new catches and indices, keeping its q and its dynamics.

    A fit supplies whatever `interim` leaves out. Without one, `interim` must have the delay-difference form.
    """
    if fit:
        walters_filter.require_dynamics(fit.assessment)
    series = measured(fit.assessment) if fit else []
    check_interim(interim, [fit.series[j].name for j in series] if fit else None)
    given = interim
    status, notices = fit.status if fit else Status(True, False, (), ()), []
    if fit:
        interim, status = _completed(interim, fit, series, jobs)
    model: Model
    timing = 0.0
    if interim.delay_difference:
        model = partial(_delay_difference, interim.delay_difference, len(interim.indices))
    else:
        assert fit is not None
        view = walters_filter.belief(fit, series)
        _require_catch(interim, view)
        timing = float(np.mean([0.5 if time is None else time for time in view.timings]))
        model = partial(_production, view, interim.process_error or 0.0)
    years, biomass, variance = _filter(interim, model)
    for row in years:
        if abs(row.direct - row.predicted) > SURPRISE * math.sqrt(row.predicted_variance + row.direct_variance):
            message = f"The index of {row.year} implies a biomass of {row.direct:.4g}, far from the {row.predicted:.4g}"
            notices.append(Notice("surprising_index", f"{message} predicted. Check its units, or refit."))
    spread = math.exp(Z_95 * math.sqrt(math.log1p(variance / biomass**2)))
    return Update(
        fit=fit,
        status=status.with_warnings(*notices),
        given=given,
        source=fit.assessment.source if fit else Source(),
        year=years[0].year + len(interim.catch),
        biomass=biomass,
        variance=variance,
        interval=(biomass / spread, biomass * spread),
        b_bmsy=biomass / fit.estimates.bmsy if fit else math.nan,
        timing=timing,
        years=tuple(years),
    )


def _filter(interim: Interim, model: Model) -> tuple[list[InterimYear], float, float]:
    """Each year, and then the last start-of-year biomass and its variance."""
    assert interim.biomass is not None and interim.biomass_cv is not None
    biomass, variance, rows = interim.biomass, (interim.biomass_cv * interim.biomass) ** 2, []
    for t in range(max([len(interim.catch), *(len(index.values) for index in interim.indices)])):
        year = t + (1 if interim.first_year is None else interim.first_year)
        catch = interim.catch[t] if t < len(interim.catch) else math.nan
        advance = partial(_advance, model, t, year, 0.0 if math.isnan(catch) else catch)
        row = _corrected(interim, t, advance(biomass).seen, variance / biomass**2)
        rows.append(replace(row, year=year, catch=catch))
        # The correction at the indices' timing is taken as the same share of the biomass at the year's start.
        start = biomass / row.predicted
        biomass, variance = row.updated * start, row.updated_variance * start**2
        if not math.isnan(catch):
            step = advance(biomass)
            biomass, variance = step.end, step.slope**2 * variance + step.variance  # eq. 7
    return rows, biomass, variance


def _advance(model: Model, t: int, year: int, catch: float, biomass: float) -> _Year:
    if (step := model(t, biomass, catch)) is None:
        problem = f"a stock of {biomass:.4g} cannot yield {catch:g}. Check the units of catch and index, or refit."
        raise Fault(problem, ("catch",), year)
    return step


def _corrected(interim: Interim, t: int, seen: Array, squared_cv: float) -> InterimYear:
    """One year's update, from the biomass that each index was expected to see."""
    direct = np.array([((*index.values, None)[t] or math.nan) / (index.q or math.nan) for index in interim.indices])
    cvs = np.array([index.cv or 0.0 for index in interim.indices])
    weights = walters_filter.precisions(cvs.tolist()) * ~np.isnan(direct)
    if not weights.any():
        level = float(seen.mean())
        variance = squared_cv * level**2
        return InterimYear(0, 0.0, level, variance, math.nan, math.nan, 0.0, level, variance)
    predicted, estimate = walters_filter.pooled(seen, weights), walters_filter.pooled(direct, weights)
    before = squared_cv * float(predicted) ** 2
    # An index's variance is taken at its predicted level, or low values would get more weight than high ones.
    noise = float(((weights / weights.sum() * cvs * seen) ** 2).sum())
    gain = interim.gain
    if gain is None:
        gain = before / (before + noise) if noise else 1.0  # eq. 3
    after = (1.0 - gain) ** 2 * before + gain**2 * noise  # eq. 2
    level = float(walters_filter.updated(predicted, estimate, gain))
    return InterimYear(0, 0.0, float(predicted), before, float(estimate), noise, gain, level, after)


def _delay_difference(form: DelayDifference, indices: int, t: int, biomass: float, catch: float) -> _Year | None:
    g = form.growth_survival
    if g is None:
        assert form.survival is not None and form.alpha is not None and form.rho is not None
        mean_weight = form.mean_weight[min(t, len(form.mean_weight) - 1)]
        g = walters_filter.growth_survival(form.survival, form.alpha, form.rho, mean_weight)
    end = walters_filter.delay_difference(g, biomass, catch, form.recruitment)
    variance = (form.recruitment_cv * form.recruitment) ** 2
    return _Year(np.full(max(1, indices), biomass), end, g, variance) if catch < biomass and end > 0 else None


def _production(view: walters_filter.Belief, cv: float, _t: int, biomass: float, catch: float) -> _Year | None:
    year = view.stocks.take(biomass * (1.0 + _NUDGE * np.array([0.0, -1.0, 1.0])), catch, view.timings)
    end, below, above = year.end.tolist()
    slope = (above - below) / (2.0 * _NUDGE * biomass)
    return None if year.cut[0] else _Year(year.seen[:, 0], end, slope, (cv * end) ** 2)


def _require_catch(interim: Interim, view: walters_filter.Belief) -> None:
    for j, (index, timing) in enumerate(zip(interim.indices, view.timings, strict=False)):
        if any(index.values[len(interim.catch) :]) and timing != 0.0:
            problem = "only an index taken at the start of the year can be used before that year's catch is known."
            raise Fault(f"{problem} Give one more catch.", ("indices", j))


def _completed(interim: Interim, fit: Fit, series: list[int], jobs: int | None) -> tuple[Interim, Status]:
    view, next_year = walters_filter.belief(fit, series), int(fit.assessment.years[-1]) + 1
    if interim.first_year not in (None, next_year) and interim.biomass is None:
        problem = f"the fit's data end in {next_year - 1}, so the new values must start in {next_year}."
        raise Fault(f"{problem} Give those of every year since.", ("first_year",))
    if not np.isfinite(view.biomass).all():
        raise fit.assessment.error(f"the fit gives no final biomass to update. {USUAL_ESTIMATOR}")
    indices, count = [], len(fit.assessment.years)
    repeats: list[Notice] = []
    for i, given in enumerate(interim.indices or [NewIndex((None,) * len(interim.catch))] * len(series)):
        cv = math.sqrt(math.expm1(walters_filter.observation_sigma(fit, series[i]) ** 2))
        values = given.values
        if values and (first := values[0]) and interim.biomass is None and fit.series[series[i]].weight[count:].any():
            values, repeats = (None, *values[1:]), [*repeats, _already_fitted(fit, series[i], first, i)]
        indices.append(NewIndex(values, given.q or view.q[i].item(), cv if given.cv is None else given.cv))
    cv, status = (interim.biomass_cv, fit.status) if interim.biomass_cv is not None else _final_cv(fit, series, jobs)
    process = math.sqrt(math.expm1(np.nan_to_num(fit.estimates.sigma_process) ** 2))
    if interim.process_error is None and not interim.delay_difference and math.isnan(fit.estimates.sigma_process):
        message = "The fit has no process error, so predictions gain no variance and the interval is too narrow."
        step = f"Allow for a usual amount: --set process_error={USUAL_SIGMA}"
        status = status.with_warnings(Notice("no_process_error", f"{message} {step}"))
    completed = replace(
        interim,
        indices=tuple(indices),
        first_year=next_year if interim.first_year is None else interim.first_year,
        biomass=interim.biomass or view.biomass.item(),
        biomass_cv=cv,
        process_error=process if interim.process_error is None else interim.process_error,
    )
    return completed, status.with_warnings(*repeats)


def _already_fitted(fit: Fit, j: int, value: float, position: int) -> Notice:
    """The index of the year after the last catch is in the fit's biomass, and must not correct it a second time."""
    series, year = fit.series[j], int(fit.series_years[-1])
    if not math.isclose(value, series.observed[-1], rel_tol=1e-6):
        problem = f"the fit already has {series.observed[-1]:g} for this year, and {value:g} was given."
        raise Fault(
            f"{problem} Start with NA (null in a file), or correct the fit's data.", ("indices", position), year
        )
    message = f"The {year} value of {shown(series.name)} is in the fit, so it is not used again."
    return Notice("already_fitted", f"{message} Give NA (null in a file) in its place.")


def _index_variance(fit: DiffusionFit, j: int) -> float:
    """Of ln(q B) after the last year. A fit with no standard errors gives that of a year's process error."""
    found = Approximation.of(fit)
    rows, last = found.model.rows, found.model.named()["depletion"]
    variance = found.covariance([last._replace(row=rows["k"] + rows[f"q.{j}"])]).item()
    return float(variance) if math.isfinite(variance) else fit.estimates.sigma_process**2


def _final_cv(fit: Fit, series: list[int], jobs: int | None) -> tuple[float, Status]:
    """The CV of the fit's last biomass given q, since an index can say nothing about an error that it shares."""
    from aspicpy.runs.fit.bootstrap.compute import bootstrap

    assert fit.trajectory is not None
    j = max(series, key=lambda j: fit.series[j].weight[-5:].sum())
    if isinstance(fit, DiffusionFit):  # whose limits on biomass include the error in its scale
        return math.sqrt(math.expm1(_index_variance(fit, j))), fit.status
    if not math.isnan(fit.estimates.sigma_process):
        sigma = math.log(fit.trajectory.biomass_high[-1] / fit.trajectory.biomass[-1]) / Z_95
        return math.sqrt(math.expm1((fit.estimates.sigma_process if math.isnan(sigma) else sigma) ** 2)), fit.status
    trials = bootstrap(fit, jobs)
    assert trials.stocks is not None
    q = trials.values.get(f"q.{j}", 1.0)
    return math.sqrt(math.expm1(np.var(np.log(q * trials.stocks.biomass[:, -1])))), trials.status

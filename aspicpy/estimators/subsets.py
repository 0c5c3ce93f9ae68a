"""An assessment with some of its data taken away. Series keep their positions, even if nothing is left of them.

What the remaining data cannot estimate is dropped from the model, with a notice whose code is `reduced`. Each
function raises an `InputError` if what remains cannot be fitted.
"""

from dataclasses import replace

import numpy as np

from aspicpy.estimators.checks import FEWEST_FOR_REWEIGHTING, check
from aspicpy.estimators.latest import extended, latest_at
from aspicpy.model.assessment import Assessment, Catchability, Dated, Purpose, Series
from aspicpy.model.checks.data import ANNUAL
from aspicpy.model.dates import SAME_TIME, chosen, year_of
from aspicpy.model.errors import Notice


def peel(assessment: Assessment, years_dropped: int, purpose: Purpose = "fit") -> Assessment:
    """Without the last years of all its data. A series that runs a year past the catches still does."""
    count = len(assessment.years) - years_dropped
    if count < 1:
        raise assessment.error(f"dropping {years_dropped} of {len(assessment.years)} years leaves no data.")

    def shortened(series: Series) -> Series:
        given = {name: values[:count] for name in ANNUAL if (values := getattr(series, name)) is not None}
        latest = latest_at(series, count) if series.latest and years_dropped else series.latest
        dated = {name: _earlier(data, assessment, years_dropped) for name, data in series.dated.items()}
        return replace(series, latest=latest, dated=dated, **given)

    covariates = {name: values[:count] for name, values in assessment.covariates.items()}
    series = tuple(map(shortened, assessment.series))
    part = replace(assessment, years=assessment.years[:count], series=series, covariates=covariates)
    return _reduced(assessment, part, purpose)


def leave_out(assessment: Assessment, j: int, t: int | None = None, purpose: Purpose = "fit") -> Assessment:
    """Without the observations of series `j`, or only that at position `t`. Catch and effort still drive the stock."""
    series = assessment.series[j]
    if t is None and series.is_fishery and assessment.fit.condition_on == "effort":
        series = replace(series, weight=0.0)  # its effort still needs a q
    elif series.latest and t == len(assessment.years):
        series = replace(series, latest=replace(series.latest, weight=0.0))
    else:
        weights = np.ones(len(assessment.years)) if series.annual_weight is None else series.annual_weight.copy()
        weights[slice(None) if t is None else t] = 0.0
        series = replace(series, annual_weight=weights, latest=None if t is None else series.latest)
    year = None if t is None else int(assessment.years[0]) + t
    dated = {name: data if name == "catch" else _unweighted(data, year) for name, data in series.dated.items()}
    series = replace(series, dated=dated)
    all_series = (*assessment.series[:j], series, *assessment.series[j + 1 :])
    part = replace(assessment, series=all_series)
    return _reduced(part if t is None else assessment, part, purpose)  # a series emptied on purpose needs no notice


def _earlier(dated: Dated, assessment: Assessment, years_dropped: int) -> Dated:
    """Observations that run past the last year end as far past the peel's."""
    end = max(float(assessment.years[-1] + 1), float(dated.time.max(initial=0.0)) + 2 * SAME_TIME) - years_dropped
    return chosen(dated, dated.time < end - SAME_TIME / 2)


def _unweighted(dated: Dated, year: int | None) -> Dated:
    """In one year, or in all."""
    return replace(dated, weight=dated.weight * (year is not None) * (year_of(dated) != year))


def _reduced(whole: Assessment, part: Assessment, purpose: Purpose) -> Assessment:
    changes: list[str] = []
    level = {name for name, values in part.covariates.items() if np.ptp(values) == 0}
    level -= {part.model.fished_area, part.posterior.catch_error}
    changes += [f"The covariate {name} no longer varies, and is left out." for name in sorted(level)]
    model = replace(
        part.model,
        msy_covariates=tuple(name for name in part.model.msy_covariates if name not in level),
        k_covariates=tuple(name for name in part.model.k_covariates if name not in level),
        regimes=tuple(year for year in part.model.regimes if year <= part.years[-1]),
    )
    changes += [f"The regime of {year} has not begun." for year in part.model.regimes if year not in model.regimes]
    kept = []
    for before, series, count in zip(_counts(whole), part.series, _counts(part), strict=True):
        if part.fit.reweight and 0 < count < FEWEST_FOR_REWEIGHTING:
            changes.append(f"{series.name} has too few observations to reweight, and is left out.")
            series = replace(series, annual_weight=np.zeros(len(part.years)), latest=None)
        elif before and not count:
            changes.append(f"{series.name} has no observations left.")
        if part.fit.condition_on == "effort" and series.catch is not None and (series.catch == 0).all():
            series = Series(series.name, index=np.full(len(part.years), np.nan), area=series.area)  # yet to start
        catchability = _estimable(part, series, level)
        if catchability != series.catchability and count:
            changes.append(f"The catchability of {series.name} has fewer terms.")
        kept.append(replace(series, catchability=catchability))
    notices = (*part.notices, *(Notice("reduced", change) for change in changes))
    part = replace(part, model=model, series=tuple(kept), notices=notices)
    check(part, purpose)
    return part


def _counts(assessment: Assessment) -> list[int]:
    data = extended(assessment)
    return [int(np.count_nonzero(data.annual_weights(series))) for series in data.series]


def _estimable(assessment: Assessment, series: Series, level: set[str]) -> Catchability:
    """The series' catchability, less the blocks with no observation and the covariates that do not vary."""
    form, seen = series.catchability, assessment.years[assessment.annual_weights(series) > 0]
    if len(seen) < 2:
        return Catchability()
    occupied = np.unique(np.searchsorted(form.blocks, seen, side="right"))
    blocks = tuple(form.blocks[i - 1] for i in occupied[1:])
    covariates = tuple(name for name in form.covariates if name not in level)
    if form.form in ("blocks", "covariates") and not blocks and not covariates:
        return Catchability()
    return replace(form, blocks=blocks, covariates=covariates)

"""An assessment as a control document: the reverse of `assemble`."""

import math
from dataclasses import replace
from typing import Any

from aspicpy.formats.control.entries import SHARED_KEYS, Control, SeriesEntry
from aspicpy.formats.control.keys import plain
from aspicpy.model.assessment import TIMINGS, Array, Assessment, Dated
from aspicpy.model.checks.data import ANNUAL
from aspicpy.model.dates import AMOUNTS, dated_level, usual_timing, with_latest_year


def settings(assessment: Assessment, data: bool = False, *, defaults: bool = True) -> dict[str, Any]:
    """Every setting, as plain values; without `defaults`, only those that differ from theirs.

    Columns are named for their role and series (`index_2`). With `data` they are included, and `from_mapping` of the
    result gives the same assessment. Dated observations then have tables of their own, after the annual one.
    """
    assessment = with_latest_year(assessment)
    tables: list[dict[str, Any]] = [{"year": assessment.years, **assessment.covariates}]
    entries = tuple(_entry(assessment, j, tables, defaults) for j in range(len(assessment.series)))
    times = [time for table in tables for time in table["year" if "year" in table else "time"][[0, -1]]]
    control = Control(
        title=assessment.title,
        units=assessment.units,
        data=(),
        years=(int(min(times)), int(max(times))) if defaults else None,
        series=entries,
        **{name: getattr(assessment, name) for name in SHARED_KEYS},
    )
    if defaults:  # a ratio that is merely listed must not tie a filter's sigmas when it is read back
        ratio = replace(assessment.fit, sigma_ratio=assessment.sigma_ratio, tie_sigmas=assessment.ties_sigmas)
        control = replace(control, fit=ratio)
    document: dict[str, Any] = plain(control, defaults)
    document.pop("data", None)
    if not defaults and assessment.posterior.conventions == "empirical":  # whose default shape is not the logistic
        model = {**document.pop("model", {}), "shape": assessment.model.shape}
        model = {key: value for key, value in model.items() if key != "shape" or not assessment.open_shape}
        document |= {"model": model} if model else {}
    if assessment.aspic is not None:
        document.setdefault("aspic", {"version": assessment.aspic.version})
    if data:
        written = [{name: _cells(values) for name, values in table.items()} for table in tables if len(table) > 1]
        document["data"] = written if len(written) > 1 else written[0]
    return document


def _cells(values: Array) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]


def _entry(assessment: Assessment, j: int, tables: list[dict[str, Any]], defaults: bool) -> SeriesEntry:
    """Describe a series, adding its arrays to `tables`."""
    series = assessment.series[j]
    given: dict[str, Any] = {}
    finer: dict[str, tuple[dict[str, Any], Array]] = {}  # by role: its table, and its values there
    for role, dated in series.dated.items():
        tables.append(table := _dates(dated, role))
        finer |= {
            role: (table, dated.value),
            "catch_weight" if role == "catch" else "annual_weight": (table, dated.weight),
        }
        finer |= {} if dated.cv is None else {"cv": (table, dated.cv)}
    for role in ANNUAL:
        if (values := getattr(series, role)) is not None:
            name = role if len(assessment.series) == 1 else f"{role}_{j + 1}"
            while name in tables[0]:  # a covariate has that name
                name += "_"
            table, values = finer.get(role, (tables[0], values))
            given[role], table[name] = name, values
    level = dated_level(series)
    timing: Any = {time: word for word, time in TIMINGS.items()}.get(series.timing, series.timing)
    if series.timing == (usual_timing(level) if level else None) and not defaults:
        timing = None
    entry = SeriesEntry(series.name, series.area, timing=timing, weight=series.weight, catchability=series.catchability)
    return replace(entry, q=series.q, sigma=series.sigma, creep=series.creep, robust=series.robust, **given)


def _dates(dated: Dated, role: str) -> dict[str, Any]:
    """Whole years with no `duration` would be read as an annual table."""
    lasting = role in AMOUNTS or not (dated.time % 1).any()
    return {"time": dated.time, **({"duration": dated.duration} if lasting else {})}

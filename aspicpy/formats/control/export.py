"""An assessment as a control document: the reverse of `assemble`."""

import math
from dataclasses import replace
from typing import Any

from aspicpy.formats.control.entries import SHARED_KEYS, Control, SeriesEntry
from aspicpy.formats.control.keys import plain
from aspicpy.model.assessment import TIMINGS, Array, Assessment
from aspicpy.model.checks.data import ANNUAL


def settings(assessment: Assessment, data: bool = False, *, defaults: bool = True) -> dict[str, Any]:
    """Every setting, as plain values; without `defaults`, only those that differ from theirs.

    Columns are named for their role and series (`index_2`). With `data` they are included, and `from_mapping` of the
    result gives the same assessment.
    """
    columns = dict(assessment.covariates)
    entries = tuple(_entry(assessment, j, columns) for j in range(len(assessment.series)))
    control = Control(
        title=assessment.title,
        units=assessment.units,
        data=(),
        years=(int(assessment.years[0]), int(assessment.years[-1])) if defaults else None,
        series=entries,
        **{name: getattr(assessment, name) for name in SHARED_KEYS},
    )
    document: dict[str, Any] = plain(control, defaults)
    document.pop("data", None)
    if assessment.aspic is not None:
        document.setdefault("aspic", {"version": assessment.aspic.version})
    if data:
        document["data"] = {"year": assessment.years.tolist()}
        for name, values in columns.items():
            document["data"][name] = [None if math.isnan(value) else value for value in values.tolist()]
    return document


def _entry(assessment: Assessment, j: int, columns: dict[str, Array]) -> SeriesEntry:
    """Describe a series, adding its arrays to `columns`."""
    series = assessment.series[j]
    given: dict[str, Any] = {"timing": {time: word for word, time in TIMINGS.items()}.get(series.timing, series.timing)}
    for role in ANNUAL:
        if (values := getattr(series, role)) is not None:
            name = role if len(assessment.series) == 1 else f"{role}_{j + 1}"
            while name in columns:  # a covariate has that name
                name += "_"
            given[role], columns[name] = name, values
    entry = SeriesEntry(series.name, series.area, weight=series.weight, catchability=series.catchability)
    return replace(entry, q=series.q, sigma=series.sigma, **given)

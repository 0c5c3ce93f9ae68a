"""An assessment as separate items, each a column of data or a setting, which can be exchanged one by one."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from aspicpy import formats
from aspicpy.model.assessment import Assessment
from aspicpy.model.checks.data import ANNUAL

#: ("series", NAME, "index"), ("covariates", NAME), ("model", "shape"), ("seed",) and so on.
Place = tuple[str, ...]
Items = dict[Place, Any]
CATCH_KEYS = ("catch", "catch_weight")
_SECTIONS = ("model", "fit", "parameters", "bootstrap", "posterior", "projection")
_CLOCK = ("year", "time", "duration")


class When(NamedTuple):
    time: float
    dated: bool = False  # otherwise it is a row of an annual table
    duration: float | None = None


class Column(dict[When, float]):
    """Only the values that are known."""


def items_of(assessment: Assessment) -> Items:
    document = formats.settings(assessment, data=True)
    tables = document.pop("data")
    columns = {
        name: Column((when, value) for when, value in zip(_clock(table), values, strict=True) if value is not None)
        for table in (tables if isinstance(tables, list) else [tables])
        for name, values in table.items()
        if name not in _CLOCK
    }
    items: Items = {("covariates", name): columns[name] for name in assessment.covariates}
    names: list[str] = []
    for entry in document.pop("series"):
        name = entry.pop("name", "") or "series"
        names.append(name if name not in names else f"{name} ({len(names) + 1})")
        items |= {("series", names[-1], key): columns[item] if key in ANNUAL else item for key, item in entry.items()}
    for key, value in document.items():
        if key in _SECTIONS:
            items |= {(key, name): item for name, item in value.items()}
        elif key != "years":  # which the columns show
            items[key,] = value
    return items


def _clock(table: Mapping[str, list[Any]]) -> list[When]:
    if "year" in table:
        return [When(year) for year in table["year"]]
    durations = table.get("duration") or [None] * len(table["time"])
    return [When(time, True, duration) for time, duration in zip(table["time"], durations, strict=True)]


def series_names(items: Items) -> list[str]:
    return list(dict.fromkeys(place[1] for place in items if place[0] == "series"))


def control_of(items: Items) -> dict[str, Any]:
    """The keys of a control file, with its data."""
    document: dict[str, Any] = {}
    entries: dict[str, dict[str, Any]] = {name: {"name": name} for name in series_names(items)}
    annual: dict[str, Column] = {}
    dated: dict[tuple[str, bool], dict[str, Column]] = {}  # a series' catch has a table, and so has its index
    for place, value in items.items():
        if place[0] == "covariates":
            annual[place[1]] = value
        elif place[0] == "series" and isinstance(value, Column):
            _, name, key = place
            heading = entries[name][key] = f"{key} of series {list(entries).index(name) + 1}"
            is_dated = any(when.dated for when in value)
            (dated.setdefault((name, key in CATCH_KEYS), {}) if is_dated else annual)[heading] = value
        elif place[0] == "series":
            entries[place[1]][place[2]] = value
        else:
            (document.setdefault(place[0], {}) if place[1:] else document)[place[-1]] = value
    tables = [*([_annual_table(annual)] if annual else []), *map(_dated_table, dated.values())]
    return {**document, "data": tables, "series": list(entries.values())}


def _annual_table(columns: Mapping[str, Column]) -> dict[str, list[Any]]:
    times = [int(when.time) for column in columns.values() for when in column]
    years = list(range(min(times), max(times) + 1))
    return {"year": years, **{name: [column.get(When(year)) for year in years] for name, column in columns.items()}}


def _dated_table(columns: Mapping[str, Column]) -> dict[str, list[Any]]:
    clock = sorted({when for column in columns.values() for when in column}, key=lambda when: when.time)
    table: dict[str, list[Any]] = {"time": [when.time for when in clock]}
    if any(when.duration is not None for when in clock):
        table["duration"] = [(when.duration or 0.0) if when.dated else 1.0 for when in clock]
    return table | {name: [column.get(when) for when in clock] for name, column in columns.items()}

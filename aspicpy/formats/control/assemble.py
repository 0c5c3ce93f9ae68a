"""From a control document, whatever file it came from, to a checked assessment."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from aspicpy.estimators.checks import check
from aspicpy.estimators.definition import estimator_of
from aspicpy.estimators.unused import notices
from aspicpy.formats.control.area_size import per_area, per_area_notices
from aspicpy.formats.control.column_roles import left_out, recognize
from aspicpy.formats.control.document import Document
from aspicpy.formats.control.entries import SHARED_KEYS, Control, SeriesEntry
from aspicpy.formats.control.joining import Column, Data, load_data
from aspicpy.model.assessment import TIMINGS, Array, Assessment, Purpose, Series, Source, for_posterior
from aspicpy.model.checks.data import MEASURES, check_size
from aspicpy.model.checks.settings import POSITIVE
from aspicpy.model.faults import Fault, Key


def assemble(
    document: Document, source: Source, folder: Path, loaded: Mapping[Path, bytes], purpose: Purpose
) -> Assessment:
    """`folder` is where the tables are looked for, and `loaded` has those that have been read already."""
    control = document.build(Control)
    with document.locating():
        check_size(1, len(control.series) or 1)
        data = load_data(control, document, folder, loaded)
        entries, chosen = _entries(control, data, document, for_posterior(purpose, control.projection))
        reader = _ColumnReader(data)
        series = tuple(reader.series(entry, ("series", j)) for j, entry in enumerate(entries))
        series = tuple(
            per_area(given, entry.area_size, control.model, data, ("series", j))
            for j, (given, entry) in enumerate(zip(series, entries, strict=True))
        )
        document.notices += per_area_notices(entries, series)
        files = (*source.files, *(part.path for part in data.parts if part.path))
        assessment = Assessment(
            years=data.years,
            series=series,
            title=_one_line(control.title or (source.files[0].stem if source.files else Assessment.title)),
            units=_one_line(control.units),
            covariates=reader.covariates(control),
            source=replace(source, files=tuple(dict.fromkeys(files))),
            columns=tuple(map(_one_line, chosen)),
            **{name: getattr(control, name) for name in SHARED_KEYS},
        )
        reader.check(assessment, purpose)
    found = dict.fromkeys((*document.notices, *data.notices, *notices(assessment, purpose)))
    return replace(assessment, notices=tuple(replace(notice, message=_one_line(notice.message)) for notice in found))


def _one_line(text: str) -> str:
    """Control characters would break a report's layout or drive a terminal."""
    return re.sub("[\0-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]+", " ", text).strip()


def _entries(
    control: Control, data: Data, document: Document, sampled: bool
) -> tuple[tuple[SeriesEntry, ...], list[str]]:
    """The series, and how their columns were chosen. A lone series that names no columns gets the plain ones."""
    entry, *others = control.series or (SeriesEntry(),)
    if others or any(getattr(entry, name) is not None for name in ("catch", *MEASURES)):
        return control.series, []
    chosen = recognize(data, catch_will_do=sampled)
    has_variances = sampled or estimator_of(Assessment(data.years, (), fit=control.fit)).has_variances
    if not has_variances or (entry.cv, entry.se, entry.log_se) != (None, None, None):
        chosen.pop("cv", None)
    names: dict[str, Any] = {role: data.spelling(column) for role, column in chosen.items()}
    named = [entry.weight, entry.annual_weight, entry.cv, entry.se, entry.log_se, *entry.catchability.covariates]
    named += [*control.model.msy_covariates, *control.model.k_covariates, control.model.fished_area, entry.area_size]
    named += [entry.catch_weight, control.posterior.catch_error]
    used = [data.find(name, ("series", 0)) for name in named if isinstance(name, str)]
    document.notices += left_out(data, [*chosen.values(), *used])
    year = data.parts[0].table.header[data.parts[0].table.year_column]
    return (replace(entry, **names),), [f"{name} as {role}" for role, name in {"year": year, **names}.items()]


class _ColumnReader:
    """Reads columns, and remembers which one each key named so that a fault can be traced to its cell."""

    def __init__(self, data: Data) -> None:
        self.data = data
        self.sources: dict[Key, list[Column]] = {}

    def series(self, entry: SeriesEntry, key: Key) -> Series:
        weights, weight = entry.annual_weight, entry.weight
        if isinstance(weight, str):
            if weights is not None:
                raise Fault("`weight` and `annual_weight` both name a column. Make `weight` a number.", key)
            self.data.find(weight, (*key, "weight"))
            weights, weight = weight, 1.0
        named = {"catch": entry.catch, **{name: getattr(entry, name) for name in MEASURES}, "annual_weight": weights}
        named["catch_weight"] = entry.catch_weight
        arrays: dict[str, Any] = {name: self._sum(given, (*key, name)) for name, given in named.items() if given}
        first = next((self.sources[(*key, name)][0].name for name in (*MEASURES, "catch") if name in arrays), "")
        series = Series(
            name=_one_line(entry.name or first),
            timing=TIMINGS[entry.timing] if isinstance(entry.timing, str) else entry.timing,
            area=entry.area,
            weight=weight,
            catchability=entry.catchability,
            q=entry.q,
            sigma=entry.sigma,
            **arrays,
        )
        return replace(series, cv=self._cv(entry, series, key))

    def covariates(self, control: Control) -> dict[str, Array]:
        named: list[tuple[Key, tuple[str, ...]]] = [
            (("model", "msy_covariates"), control.model.msy_covariates),
            (("model", "k_covariates"), control.model.k_covariates),
            *((("series", j, "catchability"), s.catchability.covariates) for j, s in enumerate(control.series)),
        ]
        if control.model.fished_area is not None:
            named.append((("model", "fished_area"), (control.model.fished_area,)))
        if isinstance(control.posterior.catch_error, str):
            named.append((("posterior", "catch_error"), (control.posterior.catch_error,)))
        columns = {name: self.data.find(name, key) for key, names in named for name in names}
        self.sources |= {("covariates", name): [column] for name, column in columns.items()}
        return {name: self.data.values(column, signed=True) for name, column in columns.items()}

    def check(self, assessment: Assessment, purpose: Purpose) -> None:
        try:
            check(assessment, purpose)
        except Fault as fault:
            if fault.year is None or fault.key not in self.sources:
                raise
            t = fault.year - self.data.years[0]
            columns = self.sources[fault.key]  # of several that are summed, blame one that is missing
            column = next((c for c in columns if np.isnan(self.data.values(c)[t])), columns[0])
            raise column.error(fault.problem, fault.year) from None

    def _sum(self, names: str | tuple[str, ...], key: Key) -> Array:
        columns = [self.data.find(name, key) for name in ((names,) if isinstance(names, str) else names)]
        if key[-1] == "catch":
            counted = [column for other, found in self.sources.items() if other[-1] == "catch" for column in found]
            for i, column in enumerate(columns):
                if column in counted + columns[:i]:
                    problem = f"{column.name!r} is already a catch, and catches are summed, so it would count twice."
                    raise Fault(f"{problem} Name it once; a further index needs no `catch`.", key)
        self.sources[key] = columns
        with np.errstate(over="ignore"):  # `check` refuses the infinity
            return sum((self.data.values(column) for column in columns), np.zeros(len(self.data.years)))

    def _cv(self, entry: SeriesEntry, series: Series, key: Key) -> Array | None:
        given = {name: value for name in ("cv", "se", "log_se") if (value := getattr(entry, name)) is not None}
        if not given:
            return None
        (kind, value), *others = given.items()
        with np.errstate(all="ignore"):  # `check` refuses whatever is zero or too large
            if others or series.abundance is None:
                raise Fault("an index takes one of `cv`, `se` and `log_se`, and a catch alone none. Remove one.", key)
            if isinstance(value, str):
                values = self._sum(value, (*key, kind))
                self.sources[(*key, "cv")] = self.sources[(*key, kind)]
            else:
                POSITIVE.check(value, (*key, kind))
                values = np.full(len(self.data.years), value)
            if kind == "se":
                return values / series.abundance
            return np.sqrt(np.expm1(values**2)) if kind == "log_se" else values

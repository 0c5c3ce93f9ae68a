"""From a control document, whatever file it came from, to a checked assessment."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from aspicpy.estimators.checks import check
from aspicpy.estimators.definition import estimator_of
from aspicpy.estimators.unused import notices
from aspicpy.formats.control.area_size import per_area_notices
from aspicpy.formats.control.column_roles import left_out, recognize
from aspicpy.formats.control.document import Document
from aspicpy.formats.control.entries import SHARED_KEYS, Control, SeriesEntry
from aspicpy.formats.control.joining import Data
from aspicpy.formats.control.parts import LoadedTables, load_parts
from aspicpy.formats.control.screening import screen
from aspicpy.formats.control.series import SeriesReader
from aspicpy.formats.control.span import within_catch_years
from aspicpy.formats.control.stored_settings import keeping_meaning
from aspicpy.formats.control.whole_catch import counted_twice, groups_left_out
from aspicpy.model.advice import for_command
from aspicpy.model.assessment import Assessment, Purpose, Source, for_posterior
from aspicpy.model.checks.data import MEASURES, check_size
from aspicpy.model.checks.dates import check_summable, dated_notices
from aspicpy.model.dates import DATED_ESTIMATORS
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import Fault

_FURTHER_COLUMNS = ("weight", "annual_weight", "catch_weight", "cv", "se", "log_se", "area_size")


def assemble(document: Document, source: Source, folder: Path, loaded: LoadedTables, purpose: Purpose) -> Assessment:
    """`folder` is where the tables are looked for, and `loaded` has those that have been read already."""
    control = keeping_meaning(document.build(Control), document)
    worded = partial(for_command, purpose=purpose, estimator=control.fit.estimator)
    try:
        with document.locating():
            check_size(1, len(control.series) or 1)
            data = Data(load_parts(control, document, folder, loaded), control.years)
            assessment = _assessment(control, data, document, source, purpose)
    except InputError as error:
        raise InputError(worded(str(error))) from None
    said = (Notice(notice.code, worded(_one_line(notice.message))) for notice in assessment.notices)
    return replace(assessment, notices=tuple(dict.fromkeys(said)))


def _assessment(control: Control, data: Data, document: Document, source: Source, purpose: Purpose) -> Assessment:
    sampled = for_posterior(purpose, control.projection, control.fit)
    by_date = control.fit.estimator in DATED_ESTIMATORS and not sampled
    shape_given = (document.values.get("model") or {}).get("shape")
    if sampled and control.posterior.conventions == "empirical" and not shape_given:  # they leave it uncertain
        control = replace(control, model=replace(control.model, shape="generalized"))
    if control.factors or control.cases:
        message = "Only `aspicpy assess` runs the grid of `factors` and `cases`. This is the file's base run,"
        document.notices.append(Notice("unused_setting", f"{message} with none of their changes."))
    entries, chosen = _entries(control, data, document, sampled)
    reader = SeriesReader(data, replace(control, series=entries), by_date)
    reader.refuse_zero_levels()
    series = [reader.series(entry, ("series", j)) for j, entry in enumerate(entries)]
    files = (*source.files, *(part.path for part in data.parts if part.path))
    assessment = Assessment(
        years=data.years,
        series=tuple(replace(each, name=_one_line(each.name)) for each in series),
        title=_one_line(control.title or (source.files[0].stem if source.files else Assessment.title)),
        units=_one_line(control.units),
        covariates=reader.covariates(),
        source=replace(source, files=tuple(dict.fromkeys(files))),
        open_shape=not shape_given,
        columns=tuple(map(_one_line, chosen)),
        **{name: getattr(control, name) for name in SHARED_KEYS},
    )
    assessment = within_catch_years(assessment, data, by_date)
    try:
        if not by_date:
            check_summable(assessment)
        check(assessment, purpose)
    except Fault as fault:
        raise reader.located(fault) from None
    said = (
        *document.notices,
        *per_area_notices(entries, series),
        *groups_left_out(data, reader.catches),
        *data.notices,
        *assessment.notices,
        *dated_notices(assessment, by_date),
        *counted_twice(data, reader.catches),
        *screen(assessment, reader, recognized=bool(chosen)),
        *notices(assessment, purpose, document.overridden),
    )
    return replace(assessment, notices=said)


def _one_line(text: str) -> str:
    """Control characters would break a report's layout or drive a terminal."""
    return re.sub("[\0-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]+", " ", text).strip()


def _entries(
    control: Control, data: Data, document: Document, sampled: bool
) -> tuple[tuple[SeriesEntry, ...], list[str]]:
    """The series, and how their columns were chosen. If none names a column, they get the plain ones, in order."""
    if any(getattr(entry, name) is not None for entry in control.series for name in ("catch", *MEASURES)):
        return control.series, []
    choices = recognize(data, catch_will_do=sampled)
    if len(control.series) > len(choices):
        problem = f"the table has {len(choices)} series, and their positions count from 0."
        raise Fault(f"{problem} For another, name the columns of each.", ("series", len(control.series) - 1))
    entries = [*control.series, *[SeriesEntry()] * (len(choices) - len(control.series))]
    entry = entries[0]
    estimator = estimator_of(Assessment(data.years, (), fit=control.fit))
    unwanted = {
        "cv": not (sampled or estimator.has_variances) or (entry.cv, entry.se, entry.log_se) != (None, None, None),
        "catch_weight": sampled or "catch_weight" not in estimator.special_keys or entry.catch_weight is not None,
        "annual_weight": entry.annual_weight is not None or isinstance(entry.weight, str),
    }
    choices[0] = {role: column for role, column in choices[0].items() if not unwanted.get(role)}
    names: list[dict[str, Any]] = [{role: data.spelling(c) for role, c in choice.items()} for choice in choices]
    named: list[object] = [*control.model.msy_covariates, *control.model.k_covariates, control.model.fished_area]
    named += [control.posterior.catch_error, *(name for each in entries for name in each.catchability.covariates)]
    named += [getattr(each, key) for each in entries for key in _FURTHER_COLUMNS]
    used = [data.find(name, ("series", 0)) for name in named if isinstance(name, str)]
    document.notices += left_out(data, [*(column for choice in choices for column in choice.values()), *used])
    table = data.parts[0].table
    words = [f"{table.header[table.year_column] or f'column {table.year_column + 1}'} as year"]
    words += [f"{name} as {role}" for each in names for role, name in each.items()]
    return tuple(replace(each, **columns) for each, columns in zip(entries, names, strict=True)), words

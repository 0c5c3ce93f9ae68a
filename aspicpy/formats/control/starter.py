"""A first control file for one table or several, with comments."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from aspicpy.formats.control.column_roles import numeric_columns
from aspicpy.formats.control.joining import Data
from aspicpy.formats.control.likely_series import CHOOSE, likely_series
from aspicpy.formats.control.parts import Part, parts_of
from aspicpy.formats.control.yaml_file import yaml_text
from aspicpy.formats.tables.blocks import is_spict_file
from aspicpy.formats.tables.cells import text_of, words, year_in
from aspicpy.formats.tables.entry import TableEntry
from aspicpy.formats.tables.finding import find_table, load_table, padded, sheets_with_tables
from aspicpy.formats.tables.local_dates import with_plain_dates
from aspicpy.formats.tables.names import named_otherwise, roles
from aspicpy.formats.tables.stacking import may_divide_year, stacking_column
from aspicpy.formats.tables.table import Table
from aspicpy.model.errors import InputError
from aspicpy.model.faults import listed

_SETTINGS = """\
posterior:
  conventions: empirical   # priors learnt from assessed stocks
  # resilience: medium     # FishBase's: high, medium, low or very low
  # natural_mortality: 0.2 # or this; either sets the prior on productivity
projection:
  uncertainty: posterior   # the model that gives status and advice; or bootstrap, for a fit
# model:
#   shape: logistic        # or fox, generalized
# fit:
#   estimator: diffusion   # SPiCT's model, in place of the posterior
# parameters:              # what you know from other evidence
#   b1_k: {fixed: 1}       # the stock was unfished in the first year
"""
#: A column of one of these names tells apart the parts of one stock's data. Any other may tell stocks apart.
_WITHIN_STOCK = re.compile("fleets?|gears?|surveys?|index|series|flota|arte|flottille|engin|metier|variable|type")


def starter_name(tables: Sequence[Path]) -> str:
    """What the tables' names have in common: swordfish, from swordfish_catch.csv and swordfish_cpue.csv."""
    stems = [table.stem for table in tables]
    if len(set(stems)) == 1:
        return stems[0]
    start, end = _shared_start(stems), _shared_start([stem[::-1] for stem in stems])[::-1]
    shared = max((text.strip("_-. ") for text in (start, end)), key=len)
    return shared if len(shared) > 2 else "stock"


def _shared_start(texts: list[str]) -> str:
    return "".join(same[0] for same in takewhile(lambda letters: len(set(letters)) == 1, zip(*texts, strict=False)))


def starter(tables: Path | Sequence[Path], folder: Path) -> str:
    """The text of a control file to be saved in `folder`. What is not plain is left as a blank that `check` names."""
    paths = [tables] if isinstance(tables, Path) else list(tables)
    sources = [(path, sheet) for path in paths for sheet in _sheets(path)]
    lines, parts = [f"title: {_text(starter_name(paths))}", "data:"], []
    for path, (sheet, note) in sources:
        keys = [f"file: {_text(_path_from(folder, path))}", *([f"sheet: {note or _text(sheet)}"] if sheet else [])]
        more, own = _entry(path, sheet, [table.stem for table in paths].count(path.stem) > 1)
        lead = ("  ", "  ") if len(sources) == 1 else ("  - ", "    ")
        lines += [f"{lead[i > 0]}{key}" for i, key in enumerate([*keys, *more])]
        parts += own
    return "\n".join([*lines, *_series(Data(parts))]) + "\n" + _SETTINGS


def _text(value: object) -> str:
    return yaml_text(value, inline=True)


def _path_from(folder: Path, table: Path) -> str:
    try:
        return Path(os.path.relpath(table.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return table.resolve().as_posix()


def _sheets(path: Path) -> list[tuple[str | None, str | None]]:
    """The sheets to read, each with what to write in place of its name. Those that each have a catch are stocks."""
    if len(sheets := sheets_with_tables(path)) < 2:
        return [(None, None)]
    names = {sheet: [sheet, *load_table(path, TableEntry(path.name, sheet)).names] for sheet in sheets}
    if sum(any(roles(name) == {"catch"} for name in sheet_names) for sheet_names in names.values()) == 1:
        return [(sheet, None) for sheet in sheets]
    return [(sheets[0], f"{CHOOSE}   # the workbook holds several: {listed(map(_text, sheets))}")]


def _entry(path: Path, sheet: str | None, by_folder: bool) -> tuple[list[str], list[Part]]:
    """The further keys of a table's entry, and its parts. Of a table of several stocks, the first stands for all."""
    entry, keys, by = TableEntry(path.name, sheet), [], None
    whole = find_table(path, entry)
    table = load_table(path, entry, whole) if whole.across else with_plain_dates(padded(whole))
    labels = tuple(filter(None, (sheet, path.stem)))
    if by_folder:  # another table has the same name
        labels = (f"{path.resolve().parent.name}_{path.suffix[1:]}", *labels)
        keys.append(f"name: {_text(labels[0])}")
    if (year := _doubtful_year(table)) is not None:
        table = replace(table, year=year)
        keys.append(f"year: {_text(year)}   # check this: it is the first column that could hold years")
    choices, notes = [], []
    while not is_spict_file(table) and by is None and (column := stacking_column(table)) is not None:
        name, values = table.header[column], list(dict.fromkeys(text_of(row.cells[column]) for row in table.rows))
        if _WITHIN_STOCK.fullmatch(" ".join(words(name))):
            by = name
            keys.append(f"by: {_text(name)}   # each of these has columns of its own: {listed(map(_text, values))}")
        elif may_divide_year(table, column):
            table = replace(table, season=name)
            keys.append(f"season: {_text(name)}   # check that these are parts of the year: {listed(values, 12)}")
        else:
            choices.append(f"{_text(name)}: {CHOOSE}")
            notes.append(listed(map(_text, values)))
            table = table.where(name, values[0])
    if choices:
        keys.append(f"where: {{{', '.join(choices)}}}   # the table holds several: {'; '.join(notes)}")
        keys.append(
            f"# To assess every one, remove `where` and run: aspicpy assess FILE --by {next(iter(table.chosen))}"
        )
        keys += [f"# by: {choices[-1].rpartition(':')[0]}   # in place of `where`, if they are parts of one stock"] * (
            not by
        )
    if not whole.across:  # only now are its rows checked, and only those that are used
        table = load_table(path, replace(entry, year=table.year, season=table.season, where=table.chosen), whole)
    return keys, parts_of(table, labels, path, by)


def _doubtful_year(table: Table) -> str | None:
    """None if it is plain which column is the year; otherwise the first that could be."""
    try:
        table.year_column  # noqa: B018
    except InputError:
        for i, name in enumerate(table.header):
            years = [year_in(row.cells[i]) for row in table.rows]
            if name and None not in years and not roles(name) - {"other", "year"}:
                return name
        raise
    return None


def _series(data: Data) -> Iterator[str]:
    names = [_text(data.spelling(column)) for column in numeric_columns(data)[:200]]
    yield f"# The data run from {data.years[0]} to {data.years[-1]}. The columns: {listed(names, 100)}"
    yield "series:"
    for j, series in enumerate(likely_series(data)):
        for i, (key, (value, note)) in enumerate(series.items()):
            yield f"  {' ' if i else '-'} {key}: {_text(value)}" + f"   # {' '.join(note.split())}" * bool(note)
        if series.get("index", ("",))[0] == CHOOSE and "catch" in series:
            efforts = [
                data.spelling(c) for c in numeric_columns(data) if named_otherwise(c.name, "index") == "the effort"
            ]
            yield f"    # effort: {_text((*efforts, 'COLUMN')[0])}   # in place of `index`, for days, hooks or boats"
        if j == 0 and series.keys() & {"index", "effort"}:
            yield "    # timing: average      # or start, end, or a fraction of the year; dates set it too"
            if series.keys().isdisjoint({"cv", "log_se"}):
                yield _error_hint(data)
    yield "  # - index: COLUMN        # each further index or absolute `biomass` is a series of its own"


def _error_hint(data: Data) -> str:
    """A standard error is only offered, since its name does not say whether it is that of the log."""
    for column in numeric_columns(data):
        if roles(column.name) in ({"se"}, {"se", "index"}):
            return f"    # se: {_text(data.spelling(column))}   # or log_se, if it is the error of the index's log"
    return "    # cv: 0.2              # a number or a column"

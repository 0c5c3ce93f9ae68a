"""A first control file for a table, with comments."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from aspicpy.formats.control.column_roles import numeric_columns, recognize
from aspicpy.formats.control.joining import Data
from aspicpy.formats.control.parts import parts_of
from aspicpy.formats.control.yaml_file import yaml_text
from aspicpy.formats.tables.cells import text_of, year_in
from aspicpy.formats.tables.dating import stacking_column
from aspicpy.formats.tables.finding import load_table
from aspicpy.formats.tables.names import roles
from aspicpy.formats.tables.table import Table
from aspicpy.model.errors import InputError
from aspicpy.model.faults import Fault, listed

_SETTINGS = """\
model:
  shape: logistic          # or fox, generalized
fit:
  estimator: observation   # or process, equilibrium, total_error, kalman, state_space
# parameters:              # starts and bounds come from the data unless given here
#   b1_k: {fixed: 1}       # the stock was unfished in the first year
#   r: {prior: {lognormal: {median: 0.3, cv: 0.5}}}
"""


def starter(table: Path, folder: Path) -> str:
    """The text of a control file to be saved in `folder`. What is not plain is left as a blank that `check` names."""
    loaded = load_table(table)
    lines = [f"title: {_text(table.stem)}", "data:", f"  file: {_text(_path_from(folder, table))}"]
    if (year := _doubtful_year(loaded)) is not None:
        loaded = replace(loaded, year=year)
        lines.append(f"  year: {_text(year)}   # check this: it is the first column that could hold years")
    if (column := stacking_column(loaded)) is not None:
        name, stocks = loaded.header[column], list(dict.fromkeys(text_of(row.cells[column]) for row in loaded.rows))
        lines.append(f"  where: {{{_text(name)}: CHOOSE}}   # the table holds several: {listed(map(_text, stocks))}")
        loaded = loaded.where(name, stocks[0])
    lines += _series(Data(parts_of(loaded, (table.stem,))))
    return "\n".join(lines) + "\n" + _SETTINGS


def _text(value: str) -> str:
    return yaml_text(value, inline=True)


def _path_from(folder: Path, table: Path) -> str:
    try:
        return Path(os.path.relpath(table.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return table.resolve().as_posix()


def _doubtful_year(table: Table) -> str | None:
    """None if a column's name says that it is the year; otherwise the first that could be."""
    try:
        table.year_column  # noqa: B018
    except InputError:
        for i, name in enumerate(table.header):
            if name and all(year_in(row.cells[i]) is not None for row in table.rows):
                return name
        raise
    return None


def _series(data: Data) -> Iterator[str]:
    names = [column.name for column in numeric_columns(data)]
    yield f"# The table runs from {data.years[0]} to {data.years[-1]}. Its columns: {listed(map(_text, names), 100)}"
    yield "series:"
    try:
        chosen = {role: _text(column.name) for role, column in recognize(data)[0].items()}
    except Fault:
        chosen = {}
        for role in ("catch", "index"):
            likely = [_text(name) for name in names if role in roles(name) and not roles(name) & {"cv", "se"}]
            chosen[role] = "CHOOSE   # a column from above" + (f", perhaps {listed(likely)}" if likely else "")
    yield f"  - catch: {chosen.pop('catch')}"
    cv = chosen.pop("cv", "0.2")
    yield from (f"    {role}: {name}" for role, name in chosen.items())
    yield "    timing: average        # or start, end, or a fraction of the year"
    yield f"    # cv: {cv}   # a number or a column; used by `loss: likelihood`, kalman and state_space"
    yield "  # - index: COLUMN        # each further index, `effort` or absolute `biomass` is a series of its own"

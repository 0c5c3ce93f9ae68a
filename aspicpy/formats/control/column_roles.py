"""Which column is what, when the user has not said. Only plain names count: anything doubtful is asked about."""

import numpy as np

from aspicpy.formats.control.joining import Data
from aspicpy.formats.control.parts import Column
from aspicpy.formats.tables.cells import is_number
from aspicpy.formats.tables.names import (
    DATA_ROLES,
    changed_meaning,
    coded_role,
    halves,
    is_sd_factor,
    matches,
    pieces,
    qualified_role,
    roles,
    time_role,
)
from aspicpy.model.advice import BY_POSTERIOR, set_option
from aspicpy.model.errors import Notice
from aspicpy.model.faults import Fault, listed, shown

#: How far, as a share, a CPUE column may stray from catch over effort and still be the same thing, rounded.
_ROUNDING = 0.03
_CV = ({"cv"}, {"cv", "index"})

#: The columns of one series, by their keys in a control file.
Choice = dict[str, Column]


def numeric_columns(data: Data) -> list[Column]:
    """Those that could hold data, which a month or a stock's number does not."""
    columns = [c for c in data.columns if c.position not in c.part.calendar.columns]
    columns = [c for c in columns if not matches(c.name, list(c.part.table.chosen))]
    return [c for c in columns if any(is_number(row.cells[c.position]) for row in c.part.table.rows)]


def recognize(data: Data, catch_will_do: bool = False) -> list[Choice]:
    """The series in the data: one catch with its index or effort, and any further numbered indices.

    If `catch_will_do`, so will a catch alone, but not beside other numbers: they might be an index by another name.
    """
    numeric = numeric_columns(data)
    by_role = _by_role(numeric)
    cvs = by_role.pop("cv", [])
    by_role = _with_qualified(by_role, numeric)
    if by_role.keys() == {"catch"} and len(by_role["catch"]) == 1:
        empty_index = any(roles(c.name) == {"index"} for c in data.columns)  # as for one stock of many
        if catch_will_do and (len(numeric) == 1 or empty_index):
            return [{"catch": by_role["catch"][0]}]
        if empty_index or all(
            roles(c.name) & {"catch", "cv", "se", "weight"} or c in by_role["catch"] for c in numeric
        ):
            raise Fault(_no_index(data))
    if numeric and not catch_will_do and all("catch" in roles(c.name) and _names_a_fleet(c.name) for c in numeric):
        raise Fault(_no_index(data))
    if by_role.keys() == {"catch", "index", "effort"} and _index_is_cpue(data, by_role):
        del by_role["effort"]
    measure = "index" if "index" in by_role else "effort"
    numbered = measure == "index" and all(coded_role(column.name) for column in by_role["index"])
    if (
        by_role.keys() != {"catch", measure}
        or len(by_role["catch"]) > 1
        or (len(by_role[measure]) > 1 and not numbered)
    ):
        raise Fault(_not_plain(data, numeric))
    choices = [{measure: column} for column in sorted(by_role[measure], key=lambda column: _number(column) or [0])]
    choices[0] = {"catch": by_role["catch"][0], **choices[0]}
    if len(cvs) == len(choices) == 1:
        choices[0]["cv"] = cvs[0]
    return [choice | _sd_factors(choice, numeric) for choice in choices]


def _by_role(numeric: list[Column]) -> dict[str, list[Column]]:
    by_role: dict[str, list[Column]] = {}
    coded: dict[str, list[Column]] = {}
    for column in numeric:
        meaning = roles(column.name)
        if role := coded_role(column.name):
            # Beside `cpue`, a `cpue2` is passed over with a warning, and a `cpue_2` is a second index.
            (by_role if meaning & DATA_ROLES else coded).setdefault(role, []).append(column)
        elif meaning in _CV:
            by_role.setdefault("cv", []).append(column)
        elif meaning & DATA_ROLES and not meaning & {"cv", "se"} and not is_sd_factor(column.name):
            by_role.setdefault(next(iter(meaning)) if len(meaning) == 1 else "doubtful", []).append(column)
    if by_role.keys() & {"index", "effort"}:
        coded = {role: columns for role, columns in coded.items() if role == "catch"}
    return coded | by_role


def _with_qualified(by_role: dict[str, list[Column]], numeric: list[Column]) -> dict[str, list[Column]]:
    """With names such as `Combined Index`, if that leaves one catch, one measure of abundance and nothing doubtful."""
    plain = {role: columns for role, columns in by_role.items() if role != "doubtful"}
    lacking = {"catch"} - plain.keys() | (set() if plain.keys() - {"catch"} else {"index", "effort"})
    for column in numeric:
        if (role := qualified_role(column.name)) in lacking:
            plain[role] = [*plain.get(role, []), column]
    chosen = [column for columns in plain.values() for column in columns]
    return plain if len(chosen) == len(plain) > 1 and set(by_role.get("doubtful", ())) <= set(chosen) else by_role


def _names_a_fleet(name: str) -> bool:
    """Whether the rest of a catch's name cannot make it a rate."""
    return not changed_meaning(f"catch ({name})", "catch") and not {"rate", "h"} & set(pieces(name))


def _number(column: Column) -> list[int]:
    """The 2 of obsI2."""
    return [int(word) for word in pieces(halves(column.name)[0]) if word.isdecimal() and len(word) < 4]


def _sd_factors(choice: Choice, numeric: list[Column]) -> Choice:
    """SPiCT's stdevfac columns, by the letter and number of their observations, or else alone beside them."""
    factors = {}
    for role, column in choice.items():
        near = [other for other in numeric if other.part is column.part and other != column]
        names = [["stdevfac", role[0], *map(str, _number(column))], *[["stdevfac"]] * (len(near) == 1)]
        for other in (other for other in near if role != "cv" and pieces(other.name) in names):
            factors["catch_weight" if role == "catch" else "annual_weight"] = other
    return factors


def _no_index(data: Data) -> str:
    problem = f"there is a catch but no abundance index. To go by the catches alone, {BY_POSTERIOR}; or else add"
    return f"{problem} a column `cpue`, `survey` or `effort`{_or_join(data, 'INDEX.csv')}"


def _or_join(data: Data, other: str) -> str:
    files = [*dict.fromkeys(part.path.name for part in data.parts if part.path), other]
    return f", or join a table that has one with {set_option('data', files)}" if files[1:] else "."


def _not_plain(data: Data, numeric: list[Column]) -> str:
    columns = [column for column in data.columns[:200] if column in numeric or not time_role(column.name)]
    names = listed(data.spelling(column) + " (no numbers)" * (column not in numeric) for column in columns)
    problem = (
        f"it is not plain which columns are the catch and the index: besides the year there are {names or 'none'}."
    )
    for column in numeric[:200]:
        for role in sorted(roles(column.name) & DATA_ROLES):
            if meaning := changed_meaning(column.name, role):
                problem += f" {shown(column.name)} may be {meaning}, and not the {role}."
    if len(numeric) == 1:
        lacking = "catch" if "index" in roles(numeric[0].name) else "abundance index"
        return f"{problem} With one column of numbers there is no {lacking}. Add one{_or_join(data, 'OTHER.csv')}"
    example = set_option("series", [{"catch": "COLUMN", "index": "COLUMN"}])
    return f"{problem[:2000]} Name them in a control file, which `aspicpy init TABLE` starts, or with {example}"


def left_out(data: Data, used: list[Column]) -> list[Notice]:
    """Say which columns of numbers the choice passed over."""
    notices = []
    for column in numeric_columns(data):
        if column not in used:
            reason = "To use it, name it under `series` in a control file, which `aspicpy init TABLE` starts."
            if roles(column.name) in _CV:
                likelihood = set_option("fit.loss", "likelihood")
                reason = f"CVs count in `aspicpy posterior`, for kalman and state_space, and with {likelihood}"
            elif roles(column.name) in ({"se"}, {"se", "index"}):
                named = set_option("series.0.se", data.spelling(column))
                reason = f"If it is the index's standard error, add {named} (or log_se, if that of its log)."
            elif is_sd_factor(column.name) and "c" in pieces(column.name):
                reason = f"Catches are taken as exact, except with {set_option('fit.estimator', 'diffusion')}"
            notices.append(Notice("unused_column", f"The column {shown(column.name)} is not used. {reason}"))
    return notices


def _index_is_cpue(data: Data, by_role: dict[str, list[Column]]) -> bool:
    """Whether the index is catch over effort, in any units, so that it does not matter which is fitted."""
    if any(len(columns) > 1 for columns in by_role.values()):
        return False
    columns = [by_role[role][0] for role in ("catch", "index", "effort")]
    by_row = len({column.part for column in columns}) == 1 and not columns[0].part.calendar.rows
    catch, index, effort = (c.part.table.numbers(c.position) if by_row else data.values(c) for c in columns)
    both = (catch > 0) & (effort > 0)
    if not both.any() or not np.array_equal(both, index > 0):
        return False
    ratio = np.log(catch[both]) - np.log(effort[both]) - np.log(index[both])
    return bool(np.ptp(ratio) < 2 * _ROUNDING)

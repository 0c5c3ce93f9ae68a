"""Which column is what, when the user has not said. Only plain names count: anything doubtful is asked about."""

import numpy as np

from aspicpy.formats.control.joining import Column, Data
from aspicpy.formats.tables.cells import is_number
from aspicpy.formats.tables.names import roles
from aspicpy.model.errors import Notice
from aspicpy.model.faults import Fault, listed, shown

#: How far, as a share, a CPUE column may stray from catch over effort and still be the same thing, rounded.
_ROUNDING = 0.03
_DATA_ROLES = {"catch", "index", "effort", "biomass"}


def numeric_columns(data: Data) -> list[Column]:
    return [c for c in data.columns if any(is_number(row.cells[c.position]) for row in c.part.rows.values())]


def recognize(data: Data, catch_will_do: bool = False) -> dict[str, Column]:
    """The columns of the one series in the data, by key: `catch`, `index` or `effort`, and any `cv`.

    If `catch_will_do`, so will a catch alone, but not beside other numbers: they might be an index by another name.
    """
    found: dict[str, list[Column]] = {}
    numeric = numeric_columns(data)
    for column in numeric:
        meaning = roles(column.name)
        if meaning in ({"cv"}, {"cv", "index"}):
            found.setdefault("cv", []).append(column)
        elif meaning & _DATA_ROLES and not meaning & {"cv", "se"}:
            found.setdefault(next(iter(meaning)) if len(meaning) == 1 else "doubtful", []).append(column)
    chosen = {role: columns[0] for role, columns in found.items() if len(columns) == 1}
    if catch_will_do and "catch" in chosen and len(numeric) == 1:
        return chosen
    if {"catch", "index", "effort"} <= chosen.keys() and _index_is_cpue(data, chosen):
        del found["effort"], chosen["effort"]
    if found.keys() - {"cv"} not in ({"catch", "index"}, {"catch", "effort"}) or found.keys() - {"cv"} - chosen.keys():
        names = listed(data.spelling(c) + " (no numbers)" * (c not in numeric) for c in data.columns[:200])
        raise Fault(
            f"it is not plain which columns are the catch and the index: besides the year there are {names or 'none'}. "
            "Name them under `series` in a control file; `aspicpy init TABLE` starts one."
        )
    return chosen


def left_out(data: Data, used: list[Column]) -> list[Notice]:
    """Say which columns of numbers the choice passed over."""
    found = []
    for column in numeric_columns(data):
        if column not in used:
            reason = "To use it, name it under `series` in a control file."
            if roles(column.name) in ({"cv"}, {"cv", "index"}):
                reason = "CVs count only under `fit.loss: likelihood` and the kalman and state_space estimators."
            found.append(Notice("unused_column", f"The column {shown(column.name)} is not used. {reason}"))
    return found


def _index_is_cpue(data: Data, chosen: dict[str, Column]) -> bool:
    """Whether the index is catch over effort, in any units, so that it does not matter which is fitted."""
    catch, index, effort = (data.values(chosen[role]) for role in ("catch", "index", "effort"))
    both = (catch > 0) & (effort > 0)
    if not both.any() or not np.array_equal(both, index > 0):
        return False
    ratio = np.log(catch[both]) - np.log(effort[both]) - np.log(index[both])
    return bool(np.ptp(ratio) < 2 * _ROUNDING)

"""A control file with `factors`, as the runs of a grid."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from aspicpy.formats.control import keys
from aspicpy.formats.control.document import Document
from aspicpy.formats.control.entries import Control
from aspicpy.formats.control.inputs import Input
from aspicpy.formats.control.overrides import key_in
from aspicpy.formats.design.factors import Change, changed, crossed, overlap
from aspicpy.model.cases import Case, WeightedCase
from aspicpy.model.checks.design import MAX_CELLS
from aspicpy.model.design import Level
from aspicpy.model.faults import Fault, dotted, shown

#: All the runs' draws are held at once, to be pooled.
MAX_RUNS = 128
GRID_KEYS = ("factors", "cases")
_SECTIONS = tuple(sorted({*keys.keys_of(Control)} - {*GRID_KEYS, "title", "aspic"}, key=lambda k: (k != "model", k)))


@dataclass(frozen=True)
class Variant:
    name: str
    levels: Mapping[str, Level]  # by factor
    weight: float  # the product of those of its levels and cases
    given: Input


@dataclass(frozen=True)
class _Grid:
    factors: Mapping[str, Any]
    cases: tuple[WeightedCase, ...] = ()


def is_grid(given: Input) -> bool:
    return any(given.document.values.get(key) for key in GRID_KEYS)


def grid_runs(given: Input) -> list[Variant]:
    """The last factor varies fastest. No run has been checked yet."""
    base = given.document
    grid = replace(base, values={key: base.values.get(key) for key in GRID_KEYS}).build(_Grid)
    cases = [Case(c.where, {**c.set, **({} if c.weight is None else {"weight": c.weight})}, c.skip) for c in grid.cases]
    kept = [key for key in base.values if key not in GRID_KEYS]
    with base.locating():
        crossings = math.prod(len(levels) for levels in grid.factors.values() if isinstance(levels, dict | list))
        if crossings > MAX_CELLS:  # too many to list, whatever is skipped
            _check_count(crossings)
        cells = crossed(grid.factors, cases, (*_SECTIONS, "weight"))
        _check_count(len(cells))
        runs = []
        for name, (levels, changes) in zip(_names([levels for levels, _ in cells]), cells, strict=True):
            weight = math.prod(_weight(change) for change in changes if change.path == "weight")
            document = changed(base, kept, _placed(base, [change for change in changes if change.path != "weight"]))
            document.notices[:0] = base.notices
            runs.append(Variant(name, levels, weight, replace(given, document=document)))
    return runs


def _check_count(runs: int) -> None:
    if not 2 <= runs <= MAX_RUNS:
        remedy = "Add a level." if runs < 2 else "Use fewer levels, or `skip` some in `cases`."
        raise Fault(f"a grid has from 2 runs to the limit of {MAX_RUNS}, and this has {runs:,}. {remedy}", ("factors",))


def _weight(change: Change) -> float:
    weight: float = keys.build(float, change.value, change.origin)
    if not 1e-6 <= weight <= 1e6:
        problem = f"the weight is {shown(weight)}. Give one from 0.000001 to 1,000,000"
        raise Fault(f"{problem}; to leave runs out, `skip` them in `cases`.", change.origin)
    return weight


def _placed(base: Document, changes: Sequence[Change]) -> list[Change]:
    """With each series at its position in the file, and any removals last, so that none moves another's target."""
    placed = [part for change in changes for part in _by_position(base, change)]
    for change in placed:
        for path in (dotted(key) for key in base.overridden if overlap(change.path, dotted(key)) == change.path):
            raise Fault(f"this would undo what --set does to {path}. Set it in one place.", change.origin)
    removals = [change for change in placed if change.value is None and isinstance(key_in(base, change.path)[-1], int)]
    removals.sort(key=lambda change: -int(key_in(base, change.path)[-1]))
    return [*(change for change in placed if change not in removals), *removals]


def _by_position(base: Document, change: Change) -> Iterator[Change]:
    """A series that is there already changes only in the keys that are named."""
    try:
        key = key_in(base, change.path)
    except Fault as fault:
        raise Fault(fault.problem, change.origin) from None
    listed = base.values.get("series")
    if key[0] == "series" and len(key) == 2 and isinstance(change.value, dict) and key[1] in range(len(listed or ())):
        yield from (Change(dotted((*key, name)), item, (*change.origin, name)) for name, item in change.value.items())
    else:
        yield change._replace(path=dotted(key))


def _names(cells: Sequence[Mapping[str, Level]]) -> list[str]:
    """The levels' names, with the factor's too for a level that is a number, or that another factor has."""
    uses = Counter(level for factor in cells[0] for level in {cell[factor] for cell in cells})
    brief = {factor: re.sub(r"^parameters\.(\w+)(?:\.prior\.\w+)?\.", r"\1.", factor) for factor in cells[0]}

    def name(factor: str, level: Level, plainly: bool) -> str:
        clear = plainly and isinstance(level, str) and uses[level] == 1
        return level_text(level) if clear else f"{brief[factor]}={level_text(level)}"

    names = [", ".join(name(*pair, True) for pair in cell.items()) for cell in cells]
    if len(set(names)) == len(names):
        return names
    return [f"{i}: " + ", ".join(name(*pair, False) for pair in cell.items()) for i, cell in enumerate(cells, 1)]


def level_text(level: Level) -> str:
    """As the file spells it."""
    return "null" if level is None else str(level).lower() if isinstance(level, bool) else str(level)

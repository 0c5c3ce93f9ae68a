"""The series that `init` proposes. Unlike a fit of a bare table, it may guess, since the user looks the file over."""

import re

from aspicpy.formats.control.column_roles import numeric_columns, recognize
from aspicpy.formats.control.joining import Data
from aspicpy.formats.control.parts import Column, Part
from aspicpy.formats.control.yaml_file import yaml_text
from aspicpy.formats.tables.cells import words
from aspicpy.formats.tables.margins import SUMMARY
from aspicpy.formats.tables.names import (
    changed_meaning,
    coded_role,
    is_sd_factor,
    matches,
    named_otherwise,
    pieces,
    roles,
)
from aspicpy.formats.tables.periods import named_period
from aspicpy.model.faults import Fault, listed

#: Stands for what the user must fill in.
CHOOSE = "CHOOSE"

_FLEET = re.compile(
    "(fleet|gear|flota|arte|flottille|engin|metier|trawl|longline|line|gillnet|net|seine|trap|pot|troll|ll|ps|bb|gn|hl"
    "|arrastre|palangre|cerco|chalut|artisanal|industrial|commercial|recreational|discard|other)(er)?s?"
)

#: One series: for each key, its value and a comment.
Proposal = dict[str, tuple[object, str]]


def likely_series(data: Data) -> list[Proposal]:
    columns = numeric_columns(data)[:200]
    if len(data.parts) > 1 and (proposed := _by_table(data, columns)):
        return proposed
    try:
        choices = recognize(data, catch_will_do=True)
    except Fault:
        return [{role: _blank(data, columns, role) for role in ("catch", "index")}]
    # Only the diffusion estimator takes weights for catches.
    return [{key: (data.spelling(c), "") for key, c in choice.items() if key != "catch_weight"} for choice in choices]


def _blank(data: Data, columns: list[Column], role: str) -> tuple[object, str]:
    if role == "catch" and (periods := _periods(columns)):
        return [data.spelling(column) for column in periods], "check that these are catches"
    likely = [column for column in columns if _suggests(column.name, role)]
    if role == "catch" and len(likely) == 1 and roles(likely[0].name) == {"catch"}:
        return data.spelling(likely[0]), ""
    return CHOOSE, "a column from above" + f", perhaps {listed(map(data.spelling, likely))}" * bool(likely)


def _suggests(name: str, role: str) -> bool:
    named = role in roles(name) or coded_role(name) == role
    named = named and not named_otherwise(name, role)
    return named and not roles(name) & {"cv", "se", "weight"} and not changed_meaning(name, role)


def _periods(columns: list[Column]) -> list[Column]:
    """The columns for each quarter or month, if there is one for each."""
    dated = [(period, column) for column in columns if (period := named_period(column.name))]
    whole = len(dated) > 1 and {period for period, _ in dated} == {(i + 1, len(dated)) for i in range(len(dated))}
    return [column for _, column in dated] if whole else []


def _table_role(part: Part) -> str | None:
    """What a file's or sheet's name says that it holds, as in cpueSWO.csv."""
    for label in part.labels[part.group is not None :]:
        named = {role for piece in pieces(label) for role in roles(re.sub("^(indices|surveys)$", "index", piece))}
        if role := next((role for role in ("se", "cv", "catch", "index", "effort") if role in named), None):
            return role if role in ("se", "cv") or len(named - {"other", "year"}) == 1 else None
    return None


def _by_table(data: Data, columns: list[Column]) -> list[Proposal]:
    """From tables that each hold one kind of data, as JABBA's do: catches, indices, and errors under the same names."""
    kinds = {part: _table_role(part) for part in data.parts}
    if len(kinds) == 3 and data.parts[1].table.names == data.parts[2].table.names and not any(kinds.values()):
        kinds = dict(zip(data.parts, ("catch", "index", "se"), strict=True))
    errors = [column for column in columns if kinds[column.part] in ("se", "cv")]
    plain = [column for column in columns if column not in errors and not roles(column.name) & {"cv", "se", "weight"}]
    catches = _catches(plain, kinds)
    indices = [c for c in plain if _suggests(c.name, "index") or (kinds[c.part] == "index" and _is_bare(c.name))]
    if not catches or any(is_sd_factor(column.name) for column in columns) or not (indices or catches[1:]):
        return []
    names = [data.spelling(column) for column in catches]
    catch: tuple[object, str] = (names, "check: these are added up") if names[1:] else (names[0], "")
    proposed = [_index(data, column, errors, kinds) for column in indices]
    paired = len({data.title(column) for column in catches} & {data.title(column) for column in indices}) > 1
    if names[1:] and not _are_parts(catches) and (paired or not errors):  # JABBA's three tables are of one stock
        catch = (
            CHOOSE,
            f"one column if each is a stock; if they are fleets of one, all: {yaml_text(names, inline=True)}",
        )
        proposed = [] if paired else proposed
    return [{"name": ("Catch", ""), "catch": catch}, *(proposed or [{"index": (CHOOSE, "a column from above")}])]


def _are_parts(catches: list[Column]) -> bool:
    """Whether something says that these are parts of one stock's catch, and not stocks."""

    def of_fleet(text: str | None) -> bool:
        return any(map(_FLEET.fullmatch, pieces(text or "")))

    return bool(_periods(catches)) or all(any(map(of_fleet, (c.name, c.part.by, *c.part.labels))) for c in catches)


def _is_bare(name: str) -> bool:
    """Whether a name could be that of a fleet or survey, and not of an interval or another kind of data."""
    return (
        not roles(name) - {"other"}
        and not changed_meaning(f"index ({name})", "index")
        and words(name) != ["n"]
        and not named_otherwise(name, "index")
    )


def _catches(columns: list[Column], kinds: dict[Part, str | None]) -> list[Column]:
    """Those to add up: never a total beside its parts."""
    named = [column for column in columns if kinds[column.part] != "index" and _suggests(column.name, "catch")]
    named = [c for c in named if kinds[c.part] == "catch" or roles(c.name) == {"catch"} or coded_role(c.name)]
    within = [column for column in columns if kinds[column.part] == "catch" and _is_bare(column.name)]
    if periods := _periods(within):
        return periods
    catches = named or within
    totals = [c for c in catches if re.match(f"{SUMMARY.pattern}|tot$|all$", " ".join(words(c.part.group or c.name)))]
    several_kinds = len({column.part for column in named}) < len(named)  # such as catch beside landings
    return totals[:1] or ([] if several_kinds else catches)


def _index(data: Data, column: Column, errors: list[Column], kinds: dict[Part, str | None]) -> Proposal:
    series: Proposal = {"index": (data.spelling(column), "")}
    for error in (errors[i] for i in matches(column.name, [error.name for error in errors])[:1]):
        if kinds[error.part] == "cv":
            series["cv"] = data.spelling(error), ""
        else:
            series["log_se"] = data.spelling(error), "of the log, as in JABBA; write `se` if in the index's own units"
    return series

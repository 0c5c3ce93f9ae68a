"""What the text in a table's cell stands for."""

import math
import re
import unicodedata
from typing import Literal

#: Workbooks and Python give numbers as numbers; all else is text, stripped.
Cell = str | float
Decimal = Literal["point", "comma"]

_MISSING = {"", "na", "n/a", "n.a.", "#n/a", "#n/d", "<na>", "nan", "null", "none", "nd", "n.d.", "s/d", ".", "?"}
_MISSING |= {"-", "--", "\N{EN DASH}", "\N{EM DASH}", "\\n"}
_GROUPING = " '\xa0\N{THIN SPACE}\N{NARROW NO-BREAK SPACE}\N{RIGHT SINGLE QUOTATION MARK}"
_YEAR = re.compile(r"([0-9]{1,6})(?:[.,]0{1,2}|[.,]0{4,})?|([12])[., \xa0\u202f']?([0-9]{3})(?:[.,]0+)?")
_USUAL = re.compile(r"[0-9]+(\.[0-9]{1,2}|\.[0-9]{4,})?")
_SEASON = re.compile(r"([0-9]{4})[-/\u2013]([0-9]{2}|[0-9]{4})")


def _number_pattern(mark: str, other: str) -> re.Pattern[str]:
    whole = f"[1-9][0-9]{{0,2}}(?:[{other}{_GROUPING}][0-9]{{3}})+|[0-9]+|(?=[{mark}][0-9])"
    return re.compile(f"([-+]?)({whole})(?:[{mark}]([0-9]*))?(?:[eEdD]([-+]?[0-9]+))?\\s?(%?)")


_NUMBERS: dict[Decimal, re.Pattern[str]] = {"point": _number_pattern(".", ","), "comma": _number_pattern(",", ".")}


def is_missing(cell: Cell) -> bool:
    return cell.lower() in _MISSING if isinstance(cell, str) else math.isnan(cell)


def readings(cell: Cell) -> dict[Decimal, float]:
    """The cell's value under each decimal mark that gives it one. `1,234` has two that differ, and text has none."""
    if not isinstance(cell, str):
        return {"point": cell, "comma": cell}
    if match := _USUAL.fullmatch(cell):  # a short cut, for speed
        return {"point": float(cell)} if match[1] else {"point": float(cell), "comma": float(cell)}
    if is_missing(cell):
        return dict.fromkeys(_NUMBERS, math.nan)
    values = {}
    for mark, pattern in _NUMBERS.items():
        if match := pattern.fullmatch(cell.replace("\N{MINUS SIGN}", "-")):
            sign, whole, fraction, exponent, percent = match.groups("")
            digits = whole if whole.isdigit() else re.sub("[^0-9]", "", whole)
            if digits == whole or not exponent:  # nobody groups thousands before an exponent
                values[mark] = float(f"{sign}{digits}.{fraction}e{exponent or 0}") / (100 if percent else 1)
    return values


def is_number(cell: Cell) -> bool:
    return not is_missing(cell) and bool(readings(cell))


def year_in(cell: Cell) -> int | None:
    """The year in a cell, if it holds one. A season such as 1998/99 counts as its first year."""
    if not isinstance(cell, str):
        return int(cell) if cell.is_integer() and 0 <= cell < 1e6 else None
    if match := _YEAR.fullmatch(cell):
        return int("".join(match.groups("")))
    if (match := _SEASON.fullmatch(cell)) and str(int(match[1]) + 1).endswith(match[2]):
        return int(match[1])
    number = readings(cell).get("point") if "e" in cell.lower() else None  # as numpy's savetxt writes
    return None if number is None else year_in(number)


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def words(name: str) -> list[str]:
    """A name's words, without case, accents or punctuation."""
    if not name.isascii():
        name = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", name.casefold())

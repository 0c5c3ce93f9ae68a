"""Numbers for people: to a fixed number of decimals in a table, and with their units in a sentence."""

import math
import re
from collections.abc import Iterable

from aspicpy.model.text import cell_text
from aspicpy.render.document import Numeral


def fixed(value: float, decimals: int = 2, sign: str = "") -> Numeral:
    """With `sign="+"`, a positive number has its sign too. What is undefined is blank."""
    if not math.isfinite(value):
        return Numeral()
    return Numeral(format(value, f"{sign}z.{decimals}f" if abs(value) < 1e9 and decimals < 9 else f"{sign}.3e"))


def decimals_for(values: Iterable[float]) -> int:
    """Enough for four significant digits in the largest of these, so that a collapsed stock's catch shows as zero."""
    top = max(filter(math.isfinite, values), default=0.0)
    return max(0, 3 - math.floor(math.log10(top))) if top > 0 else 0


def amount(value: float | str, units: str) -> str:
    """A number and its units. Units that start with figures, as `1000 t` and `'000 t` do, are kept apart from it."""
    number = cell_text(value)
    if re.match(r"[1-9](?![\d,. ]*['\u2019]?s\b)", units):  # a multiplier, which "1000s of fish" is not
        return f"{number} x {units}"
    if re.match(r"[^\w(\[]*\d", units):
        return f"{number} ({units})"
    return f"{number} {units}".strip()


def p_value(value: float) -> Numeral:
    return Numeral("<0.001") if value < 0.001 else fixed(value, 3)

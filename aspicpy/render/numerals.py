"""Numbers in a table that read better to a fixed number of decimals than to four significant digits."""

import math
from collections.abc import Iterable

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


def p_value(value: float) -> Numeral:
    return Numeral("<0.001") if value < 0.001 else fixed(value, 3)

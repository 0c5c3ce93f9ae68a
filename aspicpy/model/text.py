"""Text that a user wrote, and numbers, as they go into files."""

import math
import unicodedata

#: Unicode's categories of controls, invisible formatting (such as right-to-left overrides), surrogates and breaks.
UNPRINTABLE = frozenset({"Cc", "Cf", "Cs", "Zl", "Zp"})


def printable(text: str) -> str:
    """A user's text on one line, with nothing in it that a terminal would act on."""
    if text.isprintable():
        return text
    return "".join(" " if unicodedata.category(c) in UNPRINTABLE else c for c in text)


NONE = "----"


def scientific(value: float, digits: int = 3, missing: str = NONE) -> str:
    return f"{value:.{digits}E}" if math.isfinite(value) else missing


def shorten(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 3] + "..."


def cell_text(cell: str | int | float | None) -> str:
    """Four significant digits, with no exponent between 0.001 and ten million. What is undefined is blank."""
    if isinstance(cell, str):
        return printable(cell)
    if not isinstance(cell, float):
        return "" if cell is None else str(cell)
    if math.isnan(cell):
        return ""
    if 999.95 <= abs(cell) < 1e7 or cell == 0:
        return f"{cell + 0.0:.0f}"
    return f"{cell:#.4g}" if 1e-3 <= abs(cell) < 1e7 else f"{cell:.3e}"

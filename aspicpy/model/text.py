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

"""The pieces that `.fit` and `.bot` are laid out with."""

import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from aspicpy.model.text import NONE, printable, shorten
from aspicpy.render.document import Paragraph, Section
from aspicpy.render.text import WIDTH, table_lines, wrap

RULE = "-" * WIDTH
POINT_FIT = " (NON-BOOTSTRAPPED)"

#: Readers search the whole file for each of these, and expect to find it only where ASPIC puts it.
_LANDMARKS = re.compile(
    "error code|Number of (?:years|restarts)|Operation of|Objective function|Estimated contrast|Exponent in"
    "|ESTIMATED POPULATION|RESULTS FOR|ESTIMATES FROM|TABLE OF|Elapsed time"
)


def inert(text: str, width: int | None = None) -> str:
    """A user's words, or a message, in a form that no reader will take for a heading."""
    text = _LANDMARKS.sub(lambda match: match[0].replace(" ", "_"), printable(text))
    return text if width is None else shorten(text, width)


def heading(title: str, right: str = "") -> list[str]:
    return ["", "", sides(title, right), RULE]


def sides(left: str, right: str) -> str:
    return f"{left} {right:>{WIDTH - 2 - len(left)}}".rstrip()


def decimal(value: float, digits: int = 3, missing: str = NONE) -> str:
    return f"{value:.{digits}f}" if math.isfinite(value) else missing


def rows(template: str, columns: Sequence[NDArray[np.generic]], missing: str = "*") -> list[str]:
    """A line for each element of the columns, from a %-template, with `missing` wherever there is NaN."""
    text = "\n".join([template % row for row in zip(*(column.tolist() for column in columns), strict=True)])
    return text.replace("NAN", missing.rjust(3)).replace("nan", missing.rjust(3)).split("\n")


def bullet(text: str) -> list[str]:
    return wrap(inert(text), WIDTH, "- ", "  ")


def section_lines(section: Section) -> list[str]:
    """A section that ASPIC lacks. It is indented, because readers take a line's first letters for a label."""
    lines = heading(section.heading.upper())
    for position, block in enumerate(section.blocks):
        body = wrap(block.text, WIDTH - 2) if isinstance(block, Paragraph) else table_lines(block, WIDTH - 2)
        lines += [""] * bool(position) + [f"  {inert(line)}".rstrip() for line in body]
    return lines

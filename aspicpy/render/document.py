"""A report's content, built once and rendered as text, CSV, HTML or Word."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from aspicpy.render.figures.style import Plot

#: Numbers stay numbers until they are rendered, so that CSV keeps every digit. None and NaN are blank.
Cell = str | int | float | None
#: The colour of a cell of the Kobe II matrix, by the least percentage that has it. Orange turns to blue at even odds.
MATRIX_SHADES = {0: "#F2B27E", 25: "#FBE0C6", 50: "#EDF3F9", 60: "#D3E5F4", 70: "#B5D4EC", 80: "#94C1E2", 90: "#72ACD7"}
_VERDICT_SHADES = {"FAIL": "#F6CDAB", "failed": "#F6CDAB", "unclear": "#FBF0C4", "suspect": "#FBF0C4"}


class Numeral(str):
    """A number already written out, or a word in its place. It is aligned as numbers are."""


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Literal["plain", "headline", "warning"] = "plain"


@dataclass(frozen=True)
class Table:
    """`name`, if given, makes it one of the tidy tables that `--csv` writes, as `<stem>.<name>.csv`."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""
    name: str = ""

    def shade(self, cell: Cell, column: int) -> str:
        """The colour behind a cell on a page, if it has one."""
        return _VERDICT_SHADES.get(str(cell), "") if self.columns[column] in ("Result", "Outcome") else ""


@dataclass(frozen=True)
class Matrix(Table):
    """A table whose whole numbers are percentages, which a page colours."""

    def shade(self, cell: Cell, column: int) -> str:
        return MATRIX_SHADES[max(least for least in MATRIX_SHADES if least <= cell)] if isinstance(cell, int) else ""


@dataclass(frozen=True)
class Section:
    """On a page, `plots` follow the blocks, and the sections of the appendix follow the others."""

    heading: str
    blocks: Sequence[Paragraph | Table] = ()
    plots: Sequence["Plot"] = ()
    appendix: bool = False


@dataclass(frozen=True)
class Document:
    title: str
    sections: Sequence[Section]
    subtitle: str = ""
    control_file: str = ""  # that repeats the run, folded away at the end of an HTML page

    def shown(self, appendix: bool) -> list[Section]:
        """The sections of the appendix, or the others, without any that is empty."""
        return [each for each in self.sections if each.appendix == appendix and (each.blocks or each.plots)]

    def plots(self) -> list["Plot"]:
        return [plot for section in self.sections for plot in section.plots]


def captioned(section: Section) -> list[Paragraph | Table]:
    """A section's blocks, with its heading as the caption of its table."""
    return [
        replace(each, caption=f"{section.heading}.") if isinstance(each, Table) else each for each in section.blocks
    ]

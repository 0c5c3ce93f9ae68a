"""A report's content, built once and rendered as text, CSV or HTML."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

#: Numbers stay numbers until they are rendered, so that CSV keeps every digit. None and NaN are blank.
Cell = str | int | float | None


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


@dataclass(frozen=True)
class Section:
    heading: str
    blocks: Sequence[Paragraph | Table]


@dataclass(frozen=True)
class Document:
    title: str
    sections: Sequence[Section]

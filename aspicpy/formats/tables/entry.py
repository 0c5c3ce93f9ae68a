"""How a control file names one table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class TableEntry:
    file: str
    sheet: str | None = None
    year: str | None = None
    season: bool | str | None = None  # the column that divides the year; false if none does
    where: Mapping[str, float | str] = field(default_factory=dict)
    by: str | None = None  # a column whose values, such as fleets, each have a table of their own
    name: str | None = None  # qualifies its columns, as in name/column
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None

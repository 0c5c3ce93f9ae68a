"""How a control file names one table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class TableEntry:
    file: str
    sheet: str | None = None
    year: str | None = None
    where: Mapping[str, float | str] = field(default_factory=dict)
    name: str | None = None  # qualifies its columns, as in name/column
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None

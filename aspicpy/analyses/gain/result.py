"""The gain of Walters' (2004) filter, and the rows that it is estimated from."""

from dataclasses import dataclass, field
from typing import ClassVar

from aspicpy.model.assessment import Array, Assessment, Source, Years
from aspicpy.model.errors import Notice
from aspicpy.model.fit import NOT_IN_JSON, Status
from aspicpy.model.result import Result


@dataclass(frozen=True, eq=False)
class GainTable:
    """What a repeated assessment said of each year's biomass. NaN is unknown."""

    year: Years
    updated: Array  # B(t|t), from data to that year
    predicted: Array  # B(t|t-1), from data to the year before
    direct: Array  # B*, the year's index over the q of the year before
    source: Source = field(default=Source(), metadata=NOT_IN_JSON)
    notices: tuple[Notice, ...] = field(default=(), metadata=NOT_IN_JSON)


@dataclass(frozen=True)
class Regression:
    """Eq. 8: updated - predicted = gain (direct - predicted)."""

    gain: float
    standard_error: float
    r_squared: float  # the share of the sum of squared corrections that the filter reproduces
    miss: float  # root mean square of the filter's relative difference from the updated biomass
    miss_without_filter: float  # the same for the prediction alone
    rows: int


@dataclass(frozen=True, eq=False)
class Gain(Result):
    analysis: ClassVar[str] = "gain"

    assessment: Assessment | None = field(repr=False, metadata=NOT_IN_JSON)  # None from a table, as is the next
    model: str | None  # the name of the one that was refitted
    status: Status
    gain: float
    regression: Regression
    # A refit also revises q, and so the scale of every biomass. These leave that out; a table has neither.
    fixed_q: Regression | None
    updated_at_fixed_q: Array | None = field(repr=False)
    table: GainTable = field(repr=False)

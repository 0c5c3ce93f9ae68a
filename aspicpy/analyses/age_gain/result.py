"""How well a filter stands in for each age-structured assessment. Field names are the keys of the JSON result."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from aspicpy.analyses.gain.result import Regression
from aspicpy.model.age_design import AgeDesign, AgeEstimator
from aspicpy.model.assessment import Array, Years
from aspicpy.model.design import Level
from aspicpy.model.fit import NOT_IN_JSON, Status
from aspicpy.model.result import Result


class Rows(NamedTuple):
    """Vulnerable biomass, each (replicates, years). NaN where an assessment that it needs was not made or failed."""

    true: Array
    updated: Array
    predicted: Array  # by eq. 4
    direct: Array
    updated_at_fixed_q: Array
    delay_difference: Array  # the prediction by eq. 5

    def years(self, span: slice) -> "Rows":
        """These years of every replicate, in one row."""
        return Rows(*(values[:, span].ravel() for values in self))


@dataclass(frozen=True)
class Errors:
    """Of (value - reference)/reference."""

    median: float
    median_abs: float


@dataclass(frozen=True, eq=False)
class Mimic:
    gain: float
    regression: Regression
    fixed_q: Regression
    early: Regression  # as `fixed_q`, over the years before those scored
    left_out: int  # scored years that lack an assessment, or the one before it
    biomass_error: Errors  # updated against true
    delay_difference_error: Errors  # eq. 5 against eq. 4
    rows: Rows = field(repr=False, metadata=NOT_IN_JSON)


@dataclass(frozen=True, eq=False)
class CellGains:
    factors: Mapping[str, Level]
    years: Years = field(repr=False)
    estimators: Mapping[AgeEstimator, Mimic]


@dataclass(frozen=True, eq=False)
class AgeGain(Result):
    analysis: ClassVar[str] = "age_gain"

    design: AgeDesign = field(repr=False, metadata=NOT_IN_JSON)
    status: Status
    replicates: int
    cells: tuple[CellGains, ...]

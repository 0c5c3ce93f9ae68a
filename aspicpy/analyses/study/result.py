"""What a study finds. Field names are the keys of the JSON result."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from aspicpy.model.assessment import Array
from aspicpy.model.design import Design, Level, Quantity
from aspicpy.model.fit import NOT_IN_JSON, Status
from aspicpy.model.result import Result


@dataclass(frozen=True, eq=False)
class Score:
    succeeded: int
    failed: Mapping[str, int]  # by the code of the first warning that made the fit suspect
    median_abs_error: Mapping[Quantity, float]
    median_error: Mapping[Quantity, float]  # the bias, as a median and as a mean
    mean_error: Mapping[Quantity, float]
    error_percentiles: Mapping[Quantity, Mapping[str, float]] = field(repr=False)
    # By level: the share of the method's own intervals that hold the truth. Empty unless it gives any.
    coverage: Mapping[str, Mapping[Quantity, float]] = field(repr=False)
    estimates: Array = field(repr=False, metadata=NOT_IN_JSON)  # (replicates, quantities), failures included
    failures: tuple[str, ...] = field(repr=False, metadata=NOT_IN_JSON)  # by replicate; empty for a success
    errors: Array = field(repr=False, metadata=NOT_IN_JSON)  # (replicates, quantities); NaN for a failure


@dataclass(frozen=True, eq=False)
class CellResult:
    factors: Mapping[str, Level]
    redrawn: int  # histories set aside, because the stock died out or did not end where it should
    estimators: Mapping[str, Score]
    truth: Array = field(repr=False, metadata=NOT_IN_JSON)  # (replicates, quantities)


@dataclass(frozen=True)
class Comparison:
    """Counts of cells. Those left over are ties, or have no result from either estimator."""

    quantity: Quantity
    first: str
    second: str
    first_lower: int  # in median absolute error
    second_lower: int
    only_first: int  # cells in which the second never succeeded
    only_second: int


@dataclass(frozen=True, eq=False)
class Study(Result):
    analysis: ClassVar[str] = "study"

    design: Design = field(repr=False, metadata=NOT_IN_JSON)
    status: Status
    replicates: int
    quantities: tuple[Quantity, ...]
    comparisons: tuple[Comparison, ...] = field(repr=False)
    cells: tuple[CellResult, ...] = field(repr=False)
    resumed: int = field(metadata=NOT_IN_JSON)  # data sets that the journal already had

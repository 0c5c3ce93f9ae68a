"""A bootstrap: its trials, and the intervals drawn from them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from aspicpy.model.areas import AreaTrials
from aspicpy.model.assessment import Array, Assessment, Years
from aspicpy.model.fit import NOT_IN_JSON, Fit, Status
from aspicpy.model.result import RunResult

#: Lower and upper limits by confidence level, as in {"80": (low, high)}.
Intervals = Mapping[str, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Trials:
    """The stock in each trial: what a `.bio` file holds, and all that a projection needs. Row 0 is the fit itself."""

    years: Years  # of data
    bmsy: Array  # (trials,)
    fmsy: Array  # (trials,)
    n: Array  # (trials,), the exponent
    biomass: Array  # (trials, years + 1), at each year's start
    f: Array  # (trials, years)
    last_catch: float
    areas: AreaTrials | None = None  # for a stock in two, of which the above are totals

    def path(self, name: str) -> Array:
        """`biomass`, `f`, `b_bmsy` or `f_fmsy`, by trial and year."""
        values, reference = (self.biomass, self.bmsy) if name.startswith("b") else (self.f, self.fmsy)
        return values / reference[:, None] if name.endswith("msy") else values


@dataclass(frozen=True)
class Spread:
    estimate: float
    median: float
    bias: float  # the trials' mean minus the estimate
    standard_error: float
    interquartile_range: float


@dataclass(frozen=True, eq=False)
class Bootstrap(RunResult):
    """Quantities are named as in `Estimates`, with `q.0`, `effort_msy.0` and `q_ratio.1` (q.1/q.0) by series."""

    fit: Fit = field(repr=False, metadata=NOT_IN_JSON)
    status: Status = field(metadata=NOT_IN_JSON)  # the fit's, with what the bootstrap adds
    trials: int  # kept, counting the fit itself
    replaced: int
    replaced_by_cause: Mapping[str, int]  # `no_convergence`, `extinct`, or the name of a parameter at its bound
    method: str  # `pooled`, `series`, `block` or `parametric`
    inflation: float  # of the residuals
    interval_kind: str  # which of the next two `intervals` and `trajectory` hold
    bias_corrected: Mapping[str, Intervals] = field(repr=False)
    percentile: Mapping[str, Intervals] = field(repr=False)
    intervals: Mapping[str, Intervals] = field(repr=False)
    spread: Mapping[str, Spread] = field(repr=False)
    # For `biomass`, `b_bmsy` and `f_fmsy`: by level, an array of (low, high) for each row of the fit's trajectory.
    trajectory: Mapping[str, Mapping[str, Array]] = field(repr=False)
    values: Mapping[str, Array] = field(repr=False, metadata=NOT_IN_JSON)  # each quantity and `objective`, by trial
    stocks: Trials | None = field(repr=False, metadata=NOT_IN_JSON)  # None from the equilibrium estimator

    @property
    def assessment(self) -> Assessment:
        return self.fit.assessment

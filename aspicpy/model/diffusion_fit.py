"""What a fit by the diffusion estimator adds to any other. Field names are the keys of the JSON result."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from aspicpy.model.assessment import Array
from aspicpy.model.fit import NOT_IN_JSON, Estimates, Fit, FittedPrior
from aspicpy.model.trials import Intervals

Measure = Literal["catch", "index", "effort"]
Origin = Literal["given", "default", "stabilizing", "holding", "fallback"]


@dataclass(frozen=True, kw_only=True)
class DiffusionEstimates(Estimates):
    sigma_f: float
    sigma_catch: float


@dataclass(frozen=True)
class DiffusionPrior(FittedPrior):
    origin: Origin  # `holding` stands in for a fixed value
    log_sd: float  # of a lognormal


@dataclass(frozen=True)
class Stochastic:
    """Reference points that allow for process error. Status is judged by these."""

    msy: float
    bmsy: float
    fmsy: float
    applied: bool  # if not, their formulas do not hold for this fit, and they are the deterministic ones
    intervals: Mapping[str, Intervals]


@dataclass(frozen=True)
class Regime:
    """The stochastic reference points of one productivity regime."""

    first_year: int
    msy: float
    bmsy: float
    fmsy: float
    intervals: Mapping[str, Intervals]


@dataclass(frozen=True)
class LatestStatus:
    """At the last point of the grid that the data reach. F is without its seasonal pattern or closed season."""

    time: float
    biomass: float
    f: float
    b_bmsy: float
    f_fmsy: float
    intervals: Mapping[str, Intervals]


@dataclass(frozen=True, eq=False)
class Path:
    """The stock at each point of the grid, against the stochastic reference points of its regime."""

    time: Array
    biomass: Array
    f: Array  # without its seasonal pattern, as is `f_fmsy`
    b_bmsy: Array
    f_fmsy: Array
    season: Array  # what F is multiplied by at that time of year; 0 in a closure
    log_se: Mapping[str, Array]  # of the four before that


@dataclass(frozen=True, eq=False)
class Observed:
    """The total catch, or one series' index or effort, at its own dates."""

    name: str
    measure: Measure
    series: int | None  # None for the catch
    time: Array
    duration: Array  # zero for an index at one instant
    observed: Array
    predicted: Array
    residual: Array  # ln(observed/predicted)
    weight: Array
    p_outlier: Array  # given its residual; zero unless the errors are robust


@dataclass(frozen=True, eq=False)
class Mode:
    """An optimum on the scale of the search, and the normal approximation about it."""

    parameters: Array  # every one, fixed or not
    states: Array  # (points, 2)
    covariance: Array  # of the parameters; zero for one that is fixed or at a bound, and NaN if it cannot be had
    drift: Array  # (parameters, points, 2): how the states move with each parameter


@dataclass(frozen=True, eq=False, kw_only=True)
class DiffusionFit(Fit):
    estimates: DiffusionEstimates
    priors: tuple[DiffusionPrior, ...] = field(repr=False)
    stochastic: Stochastic = field(repr=False)
    regimes: tuple[Regime, ...] = field(repr=False)  # empty unless there are several
    latest: LatestStatus = field(repr=False)
    intervals: Mapping[str, Intervals] = field(repr=False)  # of `estimates`, by name: `msy`, `q.1`...
    path: Path = field(repr=False)
    observations: tuple[Observed, ...] = field(repr=False)
    mode: Mode = field(repr=False, metadata=NOT_IN_JSON)

    @property
    def standing(self) -> tuple[float, float]:
        return self.latest.b_bmsy, self.latest.f_fmsy

"""A fit. Field names are the keys of the JSON result, in which NaN (undefined) is written as null."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from aspicpy.model.areas import AreaFit
from aspicpy.model.assessment import Array, Assessment, Prior, Years
from aspicpy.model.errors import Notice
from aspicpy.model.result import RunResult

#: Metadata for a field that the JSON result leaves out.
NOT_IN_JSON = {"json": False}

#: The codes of the warnings that make a result suspect.
SUSPECT = frozenset(
    (
        "not_converged",
        "at_bound",
        "catch_not_taken",
        "knife_edge",
        "not_identified",
        "negative_estimate",
        "too_fast",
        "too_few_trials",
        "status_unknown",
        "advice_beyond_data",
    )
)


@dataclass(frozen=True)
class Estimates:
    """Parameters and reference points. Tuples have one value for each series, NaN where it has none."""

    b1_k: float
    b1: float
    msy: float
    k: float
    phi: float
    n: float
    r: float
    bmsy: float
    fmsy: float
    b_bmsy: float  # at the start of the year after the data
    f_fmsy: float  # in the last year of data
    depletion: float  # B/K, at the start of the year after the data
    equilibrium_yield: float
    yield_at_fmsy: float
    sigma_process: float
    q: tuple[float, ...]  # in the first year or block, at mean covariates, or at B = K, where it varies
    effort_msy: tuple[float, ...]  # at the last year's catchability
    sigma_observation: tuple[float, ...]
    coefficients: Mapping[str, float]  # of catchability and covariates, and missing efforts
    areas: Mapping[str, float] = field(default_factory=dict)  # with two: `mixing`, `b_bmsy.north` and the like


@dataclass(frozen=True)
class Status:
    converged: bool
    suspect: bool  # whether the result must not be used as it stands; the command's exit status is then 3
    at_bound: tuple[str, ...]  # names as in `Fit.parameters`
    warnings: tuple[Notice, ...]

    @property
    def cautioned(self) -> bool:
        """Whether the estimator is one that is for comparison only."""
        return any(warning.code == "caution" for warning in self.warnings)

    @property
    def unknown(self) -> bool:
        """Whether the data are too thin to show the stock's status, so that no catch is advised."""
        return any(warning.code == "status_unknown" for warning in self.warnings)

    def with_warnings(self, *notices: Notice) -> "Status":
        """An advisory warning gives way to a grave one in the same words."""
        every = dict.fromkeys((*self.warnings, *notices))
        grave = {notice.message for notice in every if notice.code in SUSPECT}
        warnings = tuple(notice for notice in every if notice.code in SUSPECT or notice.message not in grave)
        codes = {notice.code for notice in warnings}
        return Status("not_converged" not in codes, bool(codes & SUSPECT), self.at_bound, warnings)


@dataclass(frozen=True)
class FittedParameter:
    """A parameter as it was searched for: `b1_k`, `msy`, `k` (or `fmsy`, `r`), `phi`, `q.0`, `sigma_process`..."""

    name: str
    estimate: float
    estimated: bool
    start: float
    start_given: bool
    bounds: tuple[float, float]


@dataclass(frozen=True)
class FittedPrior:
    name: str
    prior: Prior
    estimate: float


@dataclass(frozen=True)
class Optimum:
    objective: float
    negative_log_likelihood: float
    estimates: Estimates
    at_bound: tuple[str, ...]
    from_user_start: bool
    point: tuple[float, ...] = field(default=(), repr=False, compare=False, metadata=NOT_IN_JSON)  # to refit from


@dataclass(frozen=True, eq=False)
class Trajectory:
    """One row a year, and one more for the year after the data, which has only the biomass at its start."""

    year: Years
    biomass: Array
    mean_biomass: Array
    f: Array
    catch: Array  # the model's; the observed one is `Assessment.total_catch`
    production: Array
    b_bmsy: Array
    f_fmsy: Array
    biomass_low: Array  # 95% limits given the parameters, from the estimators with both kinds of error
    biomass_high: Array
    process_deviation: Array  # ln(biomass at the next year's start / its prediction)


@dataclass(frozen=True, eq=False)
class BiomassDensity:
    """At the start of one year."""

    year: int
    biomass: Array
    density: Array  # of probability, per unit of biomass


@dataclass(frozen=True, eq=False)
class BiomassDistribution:
    """From the state-space estimator's grid, given all the data and the parameters. By `Trajectory.year`."""

    mean: Array
    median: Array
    first: BiomassDensity
    last: BiomassDensity


@dataclass(frozen=True, eq=False)
class SeriesFit:
    """One series, by `Fit.series_years`. `observed` and `predicted` are the index, the CPUE or the absolute biomass."""

    name: str
    observed: Array
    predicted: Array
    residual: Array  # ln(observed/predicted)
    weight: Array  # series weight times annual weight; zero where nothing is observed
    one_step_residual: Array  # standardized, from the two filters
    catchability: Array
    predicted_catch: Array
    series_weight: float  # scaled to a mean of 1 over all observations, after any reweighting
    observations: int
    loss: float  # the series' share of the objective
    mse: float
    r_squared: float


@dataclass(frozen=True, eq=False)
class ByPeriod:
    """A fit with `fit.periods`. `observed` and `predicted` have a row for each series."""

    time: Array  # at each period's start, as is the biomass
    biomass: Array
    f: Array  # as a yearly rate
    catch: Array
    observed: Array
    predicted: Array


@dataclass(frozen=True)
class Statistics:
    observations: int
    parameters: int  # estimated, not counting the one variance of a summed loss
    negative_log_likelihood: float  # with any priors
    penalty: float  # for B1 > K, on the objective's scale
    mse: float
    aicc: float
    restarts: int
    grid_points: int = 0  # a year, for the state-space estimator


@dataclass(frozen=True)
class ShapeTest:
    """The logistic fit beside a generalized one, and the F test of n = 2 (NaN unless the loss is least squares)."""

    logistic: Optimum
    logistic_aicc: float
    f_statistic: float
    degrees_of_freedom: tuple[int, int]
    p_value: float


@dataclass(frozen=True)
class FreedEffort:
    """One refit of the effort jackknife (Prager 1992), in which one year's effort was estimated."""

    series: str
    year: int
    recorded: float
    estimated: float
    relative_difference: float  # estimated/recorded - 1
    msy: float
    objective: float
    suspect: bool


@dataclass(frozen=True, eq=False)
class Fit(RunResult):
    assessment: Assessment = field(repr=False, metadata=NOT_IN_JSON)
    status: Status
    objective: float
    contrast: float
    nearness: float
    estimates: Estimates
    statistics: Statistics = field(repr=False)
    parameters: tuple[FittedParameter, ...] = field(repr=False)
    priors: tuple[FittedPrior, ...] = field(repr=False)
    optima: tuple[Optimum, ...] = field(repr=False)  # the best first
    trajectory: Trajectory | None = field(repr=False)  # None from the equilibrium estimator
    series: tuple[SeriesFit, ...] = field(repr=False)
    shape_test: ShapeTest | None = field(default=None, repr=False)  # when the shape is estimated or on a grid
    shape_grid: tuple[Optimum, ...] = field(default=(), repr=False)
    effort_jackknife: tuple[FreedEffort, ...] = field(default=(), repr=False)
    biomass_distribution: BiomassDistribution | None = field(default=None, repr=False)
    areas: tuple[AreaFit, ...] = field(default=(), repr=False)  # none for a stock in one area
    by_period: ByPeriod | None = field(default=None, repr=False)

    @property
    def standing(self) -> tuple[float, float]:
        """The B/Bmsy and F/Fmsy by which the stock's status is judged."""
        return self.estimates.b_bmsy, self.estimates.f_fmsy

    @property
    def series_years(self) -> Years:
        """The years of the catches, and the next if an index of that year is fitted."""
        return int(self.assessment.years[0]) + np.arange(len(self.series[0].observed), dtype=np.int64)

"""An assessment: the data, the model and the settings, whichever file they came from.

Arrays have one value for each of `Assessment.years`, with NaN where a value is missing. Field names and defaults are
those of the control file.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from aspicpy.model.errors import InputError, Notice
from aspicpy.model.framework import KOBE, Framework
from aspicpy.model.posterior_settings import PosteriorSettings
from aspicpy.model.scenarios import ProjectionSettings

Array = NDArray[np.float64]
Years = NDArray[np.int64]

Shape = Literal["logistic", "fox", "generalized"]
Time = Literal["continuous", "discrete"]
EstimatorName = Literal["observation", "process", "equilibrium", "total_error", "kalman", "state_space", "diffusion"]
Loss = Literal["log", "absolute", "proportional", "additive", "constant_cv", "likelihood"]
#: What an assessment is read and checked for. `advice` is whichever of the others `projection.uncertainty` calls for.
Purpose = Literal["fit", "posterior", "advice"]
PriorKind = Literal["normal", "lognormal", "uniform", "beta", "triangular", "inverse_gamma"]

#: The arguments of each prior, in the order of `Prior.arguments`.
PRIOR_ARGUMENTS: dict[PriorKind, tuple[str, ...]] = {
    "normal": ("mean", "sd"),
    "lognormal": ("median", "cv"),
    "uniform": ("low", "high"),
    "beta": ("a", "b"),
    "triangular": ("low", "mode", "high"),
    "inverse_gamma": ("shape", "scale"),  # of a variance
}

#: Each word for `Series.timing`.
TIMINGS = {"start": 0.0, "average": None, "end": 1.0}
#: With MSY, any one of these sets the scale of the stock. The other two take a prior only.
SCALE_PARAMETERS = ("k", "fmsy", "r")
#: A robust error is (1 - share) N(0, sigma) + share N(0, scale sigma), in logs. All robust series share the two.
OUTLIER_PARAMETERS = ("outlier_share", "outlier_scale")
#: Keys of `Assessment.parameters` that take a start, bounds, a fixed value or a prior, as does `share.AREA`.
PARAMETERS = (
    *("b1_k", "msy", *SCALE_PARAMETERS, "phi", "mixing"),
    *("sigma_process", "autocorrelation", "sigma_f", "sigma_catch", *OUTLIER_PARAMETERS),
)
#: Keys of `Assessment.parameters` that take a prior only. `depletion` is B/K at the start of the year after the data.
STATUS_QUANTITIES = ("depletion", "b_bmsy", "f_fmsy")
DERIVED_WITH_PRIORS = ("n", "bmsy", *STATUS_QUANTITIES)


@dataclass(frozen=True)
class Prior:
    kind: PriorKind
    arguments: tuple[float, ...]
    by_log_sd: bool = field(default=False, compare=False, metadata={"json": False})  # how a lognormal was written

    @property
    def log_sd(self) -> float:
        """Of a lognormal prior."""
        return math.sqrt(math.log1p(self.arguments[1] ** 2))


@dataclass(frozen=True)
class Parameter:
    """What the user said about one parameter. Whatever is None comes from the data: see `estimators.parameters`."""

    start: float | None = None
    bounds: tuple[float, float] | None = None
    fixed: float | None = None
    prior: Prior | None = None
    grid: tuple[float, float, float] | None = None  # lowest, highest and step; for phi only
    same_as: str | None = None  # for a series' q or sigma: the name of another series, whose parameter it shares
    year: int | None = None  # that a prior on depletion, b_bmsy or f_fmsy refers to

    @property
    def is_set(self) -> bool:
        """Whether anything besides a prior was given."""
        return (self.start, self.bounds, self.fixed, self.grid) != (None, None, None, None)


@dataclass(frozen=True)
class Catchability:
    form: Literal["constant", "trend", "density", "blocks", "covariates"] = "constant"
    blocks: tuple[int, ...] = ()  # the first year of each block after the first
    covariates: tuple[str, ...] = ()  # keys of `Assessment.covariates`


@dataclass(frozen=True)
class Latest:
    """An index or absolute biomass in the year after the last catch, at its series' timing."""

    value: float
    weight: float = 1.0  # as `Series.annual_weight`
    cv: float | None = None


@dataclass(frozen=True, eq=False)
class Dated:
    """Observations at dates of their own, in order, with no gaps among the values. Times are decimal years."""

    time: Array  # of an index, or at the start of a catch's or an effort's interval
    duration: Array  # zero for an index
    value: Array
    weight: Array  # from `annual_weight`, or for a catch from `catch_weight`
    cv: Array | None = None


@dataclass(frozen=True, eq=False)
class Series:
    """A catch, a measure of abundance, or both. At most one of `index`, `effort` and `biomass` is given."""

    name: str
    catch: Array | None = None
    index: Array | None = None
    effort: Array | None = None
    biomass: Array | None = None
    timing: float | None = None  # the fraction of the year, 0 to 1; None is the year's average
    weight: float = 1.0
    annual_weight: Array | None = None
    cv: Array | None = None
    catchability: Catchability = Catchability()
    q: Parameter = Parameter()
    sigma: Parameter = Parameter()  # standard deviation of log observation error, beyond any `cv`
    catch_weight: Array | None = None  # for an estimator that takes catches as noisy
    area: str | None = None  # one of `Model.areas`
    latest: Latest | None = None
    # From a table finer than years, by `catch`, `index`, `effort` or `biomass`. The annual arrays then sum it up.
    dated: Mapping[str, Dated] = field(default_factory=dict)
    creep: float = 0.0  # the known yearly rise in catchability: 0.02 is 2%
    robust: bool = False  # whether its measure of abundance has outliers: see `OUTLIER_PARAMETERS`

    def efficiency(self, elapsed: Array | float) -> Array:
        """Catchability over that of the series' first year, `elapsed` years after the data's first year."""
        given = self._given_abundance
        first = 0 if given is None else int(np.isnan(given).argmin())
        return np.asarray((1.0 + self.creep) ** (np.asarray(elapsed, float) - first))

    @property
    def abundance(self) -> Array | None:
        """The index, absolute biomass or catch per unit of effort, less any creep; NaN if missing or in a closure."""
        given = self._given_abundance
        return given if given is None or not self.creep else given / self.efficiency(np.arange(float(len(given))))

    @property
    def effective_effort(self) -> Array | None:
        """The effort with its creep."""
        return None if self.effort is None else self.effort * self.efficiency(np.arange(float(len(self.effort))))

    @property
    def _given_abundance(self) -> Array | None:
        if self.effort is not None and self.catch is not None:
            fished = (self.effort > 0) & (self.catch > 0)
            return np.where(fished, self.catch / np.where(fished, self.effort, 1.0), np.nan)
        return self.biomass if self.index is None else self.index

    @property
    def is_fishery(self) -> bool:
        """Whether the series has both a catch and the effort or CPUE that goes with it."""
        return self.catch is not None and (self.index is not None or self.effort is not None)


@dataclass(frozen=True)
class Model:
    shape: Shape = "logistic"
    time: Time | None = None  # None leaves it to the estimator: see `Estimator.discrete`
    msy_covariates: tuple[str, ...] = ()
    k_covariates: tuple[str, ...] = ()
    areas: tuple[str, ...] = ()  # two, between which fish mix; or none
    fished_area: str | None = None  # a key of `Assessment.covariates`: the share of the range that is fished
    recruitment_limit: float | None = None  # the B/K below which production falls in proportion to biomass
    regimes: tuple[int, ...] = ()  # the first year of each productivity regime after the first; they share K and n
    robust_catch: bool = False  # whether the total catch has outliers: see `OUTLIER_PARAMETERS`


@dataclass(frozen=True)
class FitSettings:
    estimator: EstimatorName = "observation"
    condition_on: Literal["yield", "effort"] = "yield"
    loss: Loss = "log"
    b1_penalty: float = 1.0
    search: Literal["global", "local"] = "global"
    starts: int = 12  # local searches from points spread over the bounds
    reweight: bool = False
    max_f: float = 8.0
    bounds_factor: float = 0.0  # ASPIC's X: a generalized fit keeps MSY within X and K within 60 X times the logistic's
    zero_catch_index: Literal["use", "drop"] = "use"  # ASPIC drops a CPUE value whose own series has no catch
    missing_effort: Literal["refuse", "estimate"] = "estimate"  # ASPIC refuses; only when conditioned on effort
    effort_jackknife: bool = False  # free each year's effort in turn; only when conditioned on effort
    extra_variance: bool = False  # estimate a variance on top of the given CVs
    averaging_years: int = 3  # for the equilibrium estimator
    sigma_ratio: float | None = None  # process over observation sigma: see `Assessment.sigma_ratio`
    tie_sigmas: bool | None = None  # whether the two filters hold to that ratio: see `Assessment.ties_sigmas`
    periods: int = 1  # equal parts of the year, each with its own F, for the observation estimator
    steps: int = 16  # grid points a year, for the diffusion estimator
    ratio_priors: bool = True  # the diffusion estimator's default priors on the ratios of its sigmas
    fallback_priors: Literal["auto", "none", "weak", "firm"] = "auto"  # the diffusion's: `auto` adds them if it fails


@dataclass(frozen=True)
class BootstrapSettings:
    trials: int = 1000
    levels: tuple[float, ...] = (80.0, 95.0)
    intervals: Literal["bias_corrected", "percentile"] = "bias_corrected"
    resampling: Literal["pooled", "series", "block"] = "pooled"
    block_years: int | None = None  # None is the cube root of a series' length, rounded up


@dataclass(frozen=True)
class AspicOptions:
    """What an ASPIC file says beyond the assessment itself. `run`, `convert` and ASPIC's outputs use it; fits don't."""

    version: Literal[5, 7] = 5
    mode: Literal["FIT", "BOT", "IRF"] = "FIT"
    verbosity: int = 2
    random_search: tuple[int, int] = (0, 10_000)  # mode and trials
    tolerances: tuple[float, float, float] = (1e-8, 3e-8, 1e-4)  # simplex, restarts and F
    restarts: int = 6
    steps: int = 24


@dataclass(frozen=True)
class Source:
    """Where an assessment came from."""

    name: str = "data"
    sha256: str | None = None
    files: tuple[Path, ...] = ()  # the control file first, then every table read; no output may replace one


@dataclass(frozen=True, eq=False)
class Assessment:
    years: Years
    series: tuple[Series, ...]
    title: str = "Untitled"
    units: str = ""  # of catch and biomass, for labels
    covariates: Mapping[str, Array] = field(default_factory=dict)
    model: Model = Model()
    fit: FitSettings = FitSettings()
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    bootstrap: BootstrapSettings = BootstrapSettings()
    posterior: PosteriorSettings = field(default_factory=PosteriorSettings)
    projection: ProjectionSettings = field(default_factory=ProjectionSettings)
    framework: Framework = KOBE
    seed: int = 1
    aspic: AspicOptions | None = None
    source: Source = Source()
    notices: tuple[Notice, ...] = ()  # what the reader assumed or left out; a fit repeats them among its warnings
    columns: tuple[str, ...] = ()  # which column was taken for what, where the reader chose
    open_shape: bool = False  # whether the user left `model.shape` out, so that it depends on the model

    def parameter(self, name: str) -> Parameter:
        return self.parameters.get(name, Parameter())

    def error(self, message: str) -> InputError:
        """An error about this assessment as a whole, led by its file's name."""
        return InputError(f"{self.source.name}: {message}")

    @property
    def priors(self) -> dict[str, Prior]:
        """By the name of their quantity, which for a series is `q.0` or `sigma_observation.0`."""
        given = dict(self.parameters)
        for j, series in enumerate(self.series):
            given |= {f"q.{j}": series.q, f"sigma_observation.{j}": series.sigma}
        return {name: parameter.prior for name, parameter in given.items() if parameter.prior is not None}

    @property
    def sigma_ratio(self) -> float:
        return self.fit.sigma_ratio or 1.0

    @property
    def ties_sigmas(self) -> bool:
        """By default, if there is a ratio and nothing else is said of the process sigma."""
        implied = self.fit.sigma_ratio is not None and self.parameter("sigma_process") == Parameter()
        return implied if self.fit.tie_sigmas is None else self.fit.tie_sigmas

    @property
    def total_catch(self) -> Array:
        """Summed over series; NaN in a year in which any catch is missing."""
        return sum((s.catch for s in self.series if s.catch is not None), np.zeros(len(self.years)))

    def observed(self, series: Series) -> Array:
        """The measure of abundance that is fitted: NaN where there is none, or `fit.zero_catch_index` drops it."""
        values = series.abundance
        if values is None:
            return np.full(len(self.years), np.nan)
        if series.catch is not None and self.fit.zero_catch_index == "drop":
            return np.where(series.catch == 0, np.nan, values)
        return values

    def annual_weights(self, series: Series) -> Array:
        """The weight of each year, before the series' own weight; zero where nothing is observed."""
        return np.where(
            np.isnan(self.observed(series)), 0.0, 1.0 if series.annual_weight is None else series.annual_weight
        )


def for_posterior(purpose: Purpose, projection: ProjectionSettings, fit: FitSettings) -> bool:
    """The diffusion estimator is another model with its own uncertainty, so naming it outranks the projection's key."""
    advised = projection.uncertainty == "posterior" and fit.estimator != "diffusion"
    return purpose == "posterior" or (purpose == "advice" and advised)


def advised_by_posterior(assessment: Assessment) -> bool:
    return for_posterior("advice", assessment.projection, assessment.fit)


def measured(assessment: Assessment) -> list[int]:
    """The positions of the series whose measure of abundance is fitted."""
    return [j for j, s in enumerate(assessment.series) if s.weight > 0 and assessment.annual_weights(s).any()]

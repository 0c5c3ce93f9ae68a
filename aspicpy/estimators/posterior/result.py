"""A posterior. Field names are the keys of the JSON result."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np

from aspicpy.kernels.arrays import Records
from aspicpy.model.assessment import Array, Assessment, Prior, Purpose, Years
from aspicpy.model.extensions import regime_of, regime_starts
from aspicpy.model.fit import NOT_IN_JSON, Status
from aspicpy.model.result import RunResult
from aspicpy.model.trials import Intervals, Trials


@dataclass(frozen=True)
class PriorSetting:
    """All that is assumed of one quantity. One with neither a prior nor a fixed value is flat in its logarithm."""

    name: str
    prior: Prior | None = None
    default: bool = False  # whether the prior, or the lack of one, is the conventions' and not the user's
    fixed: float | None = None
    bounds: tuple[float, float] | None = None
    soft_bounds: tuple[float, float] | None = None
    year: int | None = None  # of a prior on the stock's status
    span: tuple[int, int] | None = None  # the first and last years of one on its mean status
    source: str = ""  # of a default prior that was learnt from something


@dataclass(frozen=True, eq=False)
class Dynamics:
    """How the stock moves and is seen, with the conventions' defaults filled in.

    In discrete time F is the harvest rate, catch over starting biomass. A year's production is multiplied by
    min(1, (B/K)/`recruitment_limit`). If `floor` is above 0, the whole catch is always taken, so F may pass 1, and no
    year ends below `floor` K. Otherwise no draw has a catch that needs more than `max_f`. Lognormal process error with
    a median of 1 then multiplies the biomass that starts the next year.
    """

    discrete: bool
    max_f: float
    recruitment_limit: float  # 0 for none
    floor: float
    depletion_bounds: tuple[float, float]  # soft, in the years of the data
    depletion_softness: float  # beyond a bound, ln(B/K) meets a normal tail with this standard deviation
    base_log_se: float
    process_error_from: int | None
    catch_error: Array  # (years,), the standard deviation of log catch
    timings: tuple[float | None, ...]  # by series; None is the year's average


class Observed(NamedTuple):
    """One series by year, with the year after the last catch."""

    values: Array  # NaN where the weight is zero
    known: Array  # the variance of the logarithm that is given, and not estimated
    weight: Array  # the series' times the year's


@dataclass(frozen=True, eq=False)
class Band:
    """A quantity by year: its median, and by level an array of (low, high)."""

    median: Array
    intervals: Mapping[str, Array]


@dataclass(frozen=True, eq=False)
class Path:
    """One row a year, and one more for the year after the last catch, which has only its starting biomass."""

    year: Years
    biomass: Band
    b_bmsy: Band
    f: Band
    f_fmsy: Band
    catch: Band  # the model's, which differs from the reported one if that has error
    process_deviation: Band  # ln(biomass at the next year's start / its prediction)


@dataclass(frozen=True, eq=False)
class SeriesPrediction:
    """One measure of abundance, by `Path.year`. All is NaN in a year that it did not observe."""

    name: str
    position: int  # among the assessment's series
    observed: Array
    predicted: Band  # q times biomass
    predictive: Band  # with observation error


@dataclass(frozen=True)
class PriorShift:
    """How far the indices moved a quantity from where the priors and the catches alone put it. Spreads are in logs."""

    prior_median: float
    prior_interval: tuple[float, float]  # 95%
    shift: float  # of the median, in the prior's standard deviations
    narrowing: float  # the share of the prior's variance that is gone
    source: str  # `data`, `both` or `prior`


@dataclass(frozen=True)
class Sensitivity:
    """What becomes of a quantity when one prior, all `priors` or the `likelihood` is raised to a power."""

    quantity: str
    scaled: str
    sensitivity: float  # Kallioinen and others' (2024); under 0.05 is slight
    weakened: float  # the median's relative change at the power 0.8
    strengthened: float  # and at 1.25
    widened: float  # the relative change in the 80% interval's width, in logs, at the power 0.8


@dataclass(frozen=True, eq=False)
class Restart:
    """What the chains learnt and where they stood, from which they can start on nearly the same data."""

    parameters: tuple[str, ...]  # that were sampled
    first_year: int
    positions: Array  # (draws, parameters + years + 1), without the catches' coordinates
    guide: Records  # by year, what it has learnt
    centre_slopes: Array
    metric: tuple[Array, Array, Array]
    step: float


def regime_names(assessment: Assessment) -> list[str]:
    """Of the parameters that give each earlier regime's MSY over the last one's."""
    return [f"msy.regime.{year}" for year in regime_starts(assessment)[:-1]]


def productivity(assessment: Assessment, values: Mapping[str, Array]) -> Array:
    """Each year's MSY and Fmsy over the last regime's, (draws, years)."""
    ratios = np.column_stack([*(values[name] for name in regime_names(assessment)), np.ones(len(values["msy"]))])
    return ratios[:, regime_of(assessment, assessment.years)]


@dataclass(frozen=True, eq=False)
class Posterior(RunResult):
    """Quantities are named as in `Estimates`, with `q.0` and `sigma_observation.0` by series.

    Arrays by draw hold the first chain's draws, then the second's, and so on.
    """

    purpose: ClassVar[Purpose] = "posterior"

    assessment: Assessment = field(repr=False, metadata=NOT_IN_JSON)
    status: Status = field(metadata=NOT_IN_JSON)
    draws: int
    chains: int
    thinning: int  # transitions for each draw kept
    divergences: int  # among all those transitions
    stopped_at_bounds: int  # trajectories that ran into a bound, or a catch that cannot be taken; they do no harm
    median: Mapping[str, float | tuple[float, ...]]  # `q` and `sigma_observation` are by series
    intervals: Mapping[str, Intervals] = field(repr=False)
    # For what varies. `trajectory` has the worst of every year's biomass, B/Bmsy and F/Fmsy.
    ess: Mapping[str, float] = field(repr=False)
    ess_tail: Mapping[str, float] = field(repr=False)
    r_hat: Mapping[str, float] = field(repr=False)
    quadrants: Mapping[str, float] = field(repr=False)
    trajectory: Path = field(repr=False)
    series: tuple[SeriesPrediction, ...] = field(repr=False)
    priors: tuple[PriorSetting, ...] = field(repr=False)
    rules: Dynamics = field(repr=False)
    movement: Mapping[str, PriorShift] = field(repr=False)
    sensitivity: tuple[Sensitivity, ...] = field(repr=False)
    observed: Mapping[int, Observed] = field(repr=False, metadata=NOT_IN_JSON)  # by position, of the series used
    values: Mapping[str, Array] = field(repr=False, metadata=NOT_IN_JSON)  # each quantity, by draw
    prior_values: Mapping[str, Array] = field(repr=False, metadata=NOT_IN_JSON)  # other draws, without the indices
    stocks: Trials = field(repr=False, metadata=NOT_IN_JSON)  # by draw; row 0 is a draw like any other
    ends: Array = field(repr=False, metadata=NOT_IN_JSON)  # (draws, years): biomass before process error
    catches: Array = field(repr=False, metadata=NOT_IN_JSON)  # (draws, years)
    restart: Restart | None = field(default=None, repr=False, metadata=NOT_IN_JSON)

    @property
    def autocorrelation(self) -> Array:
        """By draw."""
        return self.values.get("autocorrelation", np.zeros(self.draws))

    @property
    def last_deviation(self) -> Array:
        """By draw: the process error in the last biomass, as a logarithm."""
        return np.asarray(np.log(self.stocks.biomass[:, -1] / self.ends[:, -1]))

    def path(self, name: str) -> Array:
        """As `Trials.path`, but F/Fmsy is against the Fmsy of each year's regime."""
        path = self.stocks.path(name)
        return path / productivity(self.assessment, self.values) if name == "f_fmsy" else path

    def predicted(self, j: int) -> Array:
        """Series j without observation error, (draws, years + 1). The last year is NaN unless it sees the start."""
        from aspicpy.kernels.dynamics.stocks import Stocks

        timing, biomass = self.rules.timings[j], self.stocks.biomass
        measured = biomass.copy() if timing == 0.0 else np.full(biomass.shape, np.nan)
        if timing != 0.0 and self.rules.discrete:
            elapsed = 0.5 if timing is None else timing
            measured[:, :-1] = (1.0 - elapsed) * biomass[:, :-1] + elapsed * self.ends
        elif timing != 0.0:
            fmsy = self.stocks.fmsy[:, None] * productivity(self.assessment, self.values)
            for t, f in enumerate(self.stocks.f.T):
                stocks = Stocks(self.values["k"], fmsy[:, t].copy(), self.stocks.n, False, self.rules.max_f)
                measured[:, t] = stocks.fish(biomass[:, t], f, [timing]).seen[0]
        return np.asarray(measured * self.values[f"q.{j}"][:, None])

    def observation_sd(self, j: int) -> Array:
        """Of the logarithm of series j, from all sources, (draws, years + 1); NaN in a year that it did not observe."""
        observed = self.observed[j]
        variance = observed.known + self.values[f"sigma_observation.{j}"][:, None] ** 2
        return np.asarray(np.sqrt(variance / np.where(observed.weight > 0, observed.weight, np.nan)))

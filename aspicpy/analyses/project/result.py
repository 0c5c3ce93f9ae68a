"""Projections. In the row for a year, F and catch are that year's and biomass is at its end."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar

from aspicpy.model.assessment import Assessment
from aspicpy.model.fit import NOT_IN_JSON, Fit, Status
from aspicpy.model.framework import Framework
from aspicpy.model.result import Result
from aspicpy.model.scenarios import ProjectionSettings, Scenario
from aspicpy.model.trials import Trials
from aspicpy.runs.common.advice import Tac
from aspicpy.runs.common.futures import Forecast
from aspicpy.runs.common.run import Run

if TYPE_CHECKING:
    from aspicpy.estimators.posterior.result import Posterior


def risk_percent(share: float) -> int:
    """A percentage rounded up, so that a rare disaster is not shown as none."""
    return math.ceil(100 * share - 1e-9)


def whole_percent(shares: Iterable[float]) -> list[int]:
    """Rounded down, so that 59.6% does not seem to meet a target of 60%."""
    return [math.floor(100 * share + 1e-9) for share in shares]


@dataclass(frozen=True, eq=False)
class AdvisedForecast(Forecast):
    """With the catch to allow in its year of advice."""

    tac: float
    tac_year: int
    tac_percentile: float


@dataclass(frozen=True)
class CatchOption:
    """A catch for the year of advice, and what follows if it is taken."""

    name: str
    year: int
    catch: float
    percentile: float
    capped: bool
    calibrated: bool
    f_fmsy: float
    b_bmsy: float  # at the year's end, as are the next two
    p_below_limit: float
    p_below_limit_calibrated: float  # NaN from a classical fit
    p_cut: float
    biomass_change: float  # over the year, in percent
    advice_change: float  # from the previous advice, in percent; NaN if there is none


@dataclass(frozen=True)
class InterimYear:
    year: int
    assumption: str
    catch: float
    f_fmsy: float
    b_bmsy: float  # at its end


@dataclass(frozen=True)
class LargestCatch:
    """The largest constant catch, after any interim years, that ends in the green quadrant often enough."""

    catch: float  # NaN if even no catch falls short
    year: int
    p_green: float  # at that catch, or else with none


@dataclass(frozen=True)
class IcesAdvice:
    """The catch under the ICES rule in the year of advice, whichever rule gives the advice itself."""

    catch: float  # the 35th percentile
    median: float
    year: int


@dataclass(frozen=True, eq=False)
class Projection(Result):
    analysis: ClassVar[str] = "project"

    stocks: Trials = field(repr=False, metadata=NOT_IN_JSON)  # the first row is the past to draw
    status: Status
    projection: ProjectionSettings = field(repr=False)  # as used, with its scenarios and process error filled in
    default_scenarios: bool  # whether none was given, so that a range of catches was chosen
    trials: int
    interval_kind: str
    p_not_overfished_now: float  # at the start of the projection
    scenarios: tuple[AdvisedForecast, ...]
    largest_catch: LargestCatch
    ices: IcesAdvice
    advice: Tac
    catch_options: tuple[CatchOption, ...]  # the first is the advice
    interim: tuple[InterimYear, ...]
    framework: Framework
    rule: Scenario = field(metadata=NOT_IN_JSON)  # that gave the advice
    rule_leads: bool = field(metadata=NOT_IN_JSON)  # whether its advice comes before the largest constant catch
    noun: str = field(metadata=NOT_IN_JSON)  # what the trials are called
    from_estimate: bool = field(metadata=NOT_IN_JSON)  # whether `point` is an estimate's path, and not the medians
    area_scenarios: Mapping[str, tuple[Forecast, ...]] = field(default_factory=dict)  # by area, if any
    run: Run | None = field(default=None, metadata=NOT_IN_JSON)  # None from a `.bio` file or an ensemble
    past_years: int | None = field(default=None, metadata=NOT_IN_JSON)  # to plot, if a `.ctl` file says

    @property
    def assessment(self) -> Assessment | None:
        return self.run.assessment if self.run else None

    @property
    def fit(self) -> Fit | None:
        """What was projected, if it was a fit."""
        return getattr(self.run, "fit", None)

    @property
    def posterior(self) -> "Posterior | None":
        return getattr(self.run, "posterior", None)

"""Projections. In the row for a year, F and catch are that year's and biomass is at its end."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from aspicpy.estimators.posterior.result import Posterior
from aspicpy.model.assessment import Array, Assessment, Years
from aspicpy.model.fit import NOT_IN_JSON, Fit, Status
from aspicpy.model.scenarios import ProjectionSettings
from aspicpy.model.trials import Trials

#: The keys of `Forecast.point`, `median` and `intervals`.
PROJECTED = ("catch", "biomass", "f", "b_bmsy", "f_fmsy")
#: A stock below this share of K has collapsed.
COLLAPSE = 0.01
ICES_PERCENTILE = 35


def risk_percent(share: float) -> int:
    """A percentage rounded up, so that a rare disaster is not shown as none."""
    return math.ceil(100 * share - 1e-9)


@dataclass(frozen=True, eq=False)
class Forecast:
    """One scenario, by year. Probabilities are plain shares of the trials."""

    name: str
    year: Years = field(repr=False)
    point: Mapping[str, Array] = field(repr=False)  # from the fit itself, with no future error; else the medians
    median: Mapping[str, Array] = field(repr=False)
    intervals: Mapping[str, Mapping[str, Array]] = field(repr=False)  # by quantity and level: (years, 2)
    p_green: Array = field(repr=False)  # both of the next two
    p_not_overfishing: Array = field(repr=False)  # F <= Fmsy
    p_not_overfished: Array = field(repr=False)  # B >= Bmsy
    p_cut: Array = field(repr=False)  # less was taken that year than the scenario asks
    p_collapsed: Array = field(repr=False)  # in that year or an earlier one
    rebuilt_year: int | None  # from whose end onward B >= Bmsy has the probability asked for


@dataclass(frozen=True, eq=False)
class AdvisedForecast(Forecast):
    """From a diffusion fit: with the catch to allow in the first year after any interim ones."""

    tac: float
    tac_year: int
    tac_percentile: int  # of the catch that the scenario's first step would take


@dataclass(frozen=True)
class LargestCatch:
    """The largest constant catch, after any interim years, that ends in the green quadrant often enough."""

    catch: float  # NaN if even no catch falls short
    year: int
    p_green: float  # at that catch, or else with none


@dataclass(frozen=True)
class IcesAdvice:
    """The catch under the ICES rule in the first year after any interim ones."""

    catch: float  # the 35th percentile
    median: float
    year: int


@dataclass(frozen=True, eq=False)
class Projection:
    analysis: ClassVar[str] = "project"

    stocks: Trials = field(repr=False, metadata=NOT_IN_JSON)  # the first row is the past to draw
    status: Status
    projection: ProjectionSettings = field(repr=False)  # as used, with its scenarios and process error filled in
    default_scenarios: bool  # whether none was given, so that a range of catches was chosen
    trials: int
    interval_kind: str
    p_not_overfished_now: float  # at the start of the projection
    scenarios: tuple[Forecast, ...]
    largest_catch: LargestCatch
    ices: IcesAdvice
    area_scenarios: Mapping[str, tuple[Forecast, ...]] = field(default_factory=dict, repr=False)  # by area, if any
    fit: Fit | None = field(default=None, repr=False, metadata=NOT_IN_JSON)  # None from a `.bio` file, or from the next
    posterior: Posterior | None = field(default=None, repr=False, metadata=NOT_IN_JSON)
    past_years: int | None = field(default=None, repr=False, metadata=NOT_IN_JSON)  # to plot, if a `.ctl` file says

    @property
    def assessment(self) -> Assessment | None:
        basis = self.fit or self.posterior
        return basis.assessment if basis else None

"""What `diagnose` finds of a posterior. Field names are the keys of the JSON result."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from aspicpy.estimators.posterior.result import Path, Posterior
from aspicpy.model.assessment import Array, Years
from aspicpy.model.fit import NOT_IN_JSON
from aspicpy.runs.common.findings import Findings, Hindcast, Peel

#: What is compared between the errors of each draw and errors that follow the model.
DISCREPANCIES = ("spread", "bias", "outlier", "autocorrelation", "trend")


@dataclass(frozen=True)
class PredictiveCheck:
    """Of one series' errors, or of the process deviations."""

    name: str
    series: int | None  # None for the process deviations
    count: int
    p: Mapping[str, float]  # by discrepancy: the chance that the model would give a larger one; NaN with too few
    outlier_year: int  # of the largest error


@dataclass(frozen=True)
class RecentDeviation:
    """The mean process deviation in the last years that the indices saw, which projections take to be chance."""

    first_year: int
    last_year: int
    median: float
    p_negative: float


@dataclass(frozen=True, eq=False)
class PosteriorPeel(Peel):
    path: Path | None = field(repr=False, metadata=NOT_IN_JSON)  # None if it failed
    next_indices: Array = field(repr=False, metadata=NOT_IN_JSON)  # (series, 3): the median, and its 95% limits


@dataclass(frozen=True, eq=False)
class PosteriorHindcast(Hindcast):
    interval: Array = field(repr=False)  # (series, peels, 2): 95%, with process and observation error
    outside: tuple[int, ...]  # how many of each series' observations fell outside it


@dataclass(frozen=True, eq=False)
class PosteriorDiagnostics(Findings):
    analysis: ClassVar[str] = "diagnose.posterior"

    hindcast: PosteriorHindcast = field(repr=False)
    posterior: Posterior = field(repr=False, metadata=NOT_IN_JSON)
    predictive: tuple[PredictiveCheck, ...] = field(repr=False)
    recent_deviation: RecentDeviation | None = field(repr=False)

    @property
    def names(self) -> list[str]:
        return [series.name for series in self.posterior.assessment.series]

    @property
    def observations(self) -> dict[int, tuple[Years, Array]]:
        years, seen = self.posterior.trajectory.year, self.posterior.observed
        return {j: (years[each.weight > 0], each.values[each.weight > 0]) for j, each in seen.items()}

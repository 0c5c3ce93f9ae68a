"""What `diagnose` finds. Field names are the keys of the JSON result. Tuples by series follow the assessment's."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Literal

from aspicpy.model.assessment import Array, Assessment, Years
from aspicpy.model.fit import NOT_IN_JSON, Status
from aspicpy.model.result import Result
from aspicpy.runs.common.run import History, Run

#: The quantities by which a refit is compared with the full run.
COMPARED = ("msy", "b_bmsy", "f_fmsy")
#: What is compared between the errors of each draw and errors that follow the model.
DISCREPANCIES = ("spread", "bias", "outlier", "autocorrelation", "trend")

Outcome = Literal["good", "suspect", "failed"]


@dataclass(frozen=True, eq=False)
class ResidualTests:
    """For one series. A test that its residuals are too few for is NaN."""

    name: str
    kind: Literal["fitted", "one_step"]
    observations: int
    rmse: float  # of ln(observed/predicted)
    runs: int
    runs_p: float  # of so few runs, or fewer
    autocorrelation: float  # at a lag of one year
    ljung_box_p: float
    shapiro_p: float
    residual: Array = field(repr=False)  # what was tested: weighted, and on the scale of the loss
    time: Array | Years = field(repr=False)  # of each


@dataclass(frozen=True, eq=False)
class OneStepTests(ResidualTests):
    """From a diffusion fit, for its catch or one series. A lag is one observation."""

    series: int | None  # None for the catch
    bias: float  # the residuals' mean
    bias_p: float  # by a t test


@dataclass(frozen=True)
class Correlation:
    """Of the logarithms of two series, in the years that they share."""

    series: tuple[int, int]
    years: int
    correlation: float


@dataclass(frozen=True, eq=False)
class Refit:
    """A fit to less data. `change` is (refit - full)/full for `msy`, and for `b_bmsy` and `f_fmsy` at its end."""

    outcome: Outcome
    notes: tuple[str, ...]  # why it is suspect or failed, and what the model lost with the data
    estimates: Mapping[str, float]
    change: Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Peel(Refit):
    last_year: int
    histories: Mapping[str, History] = field(repr=False, metadata=NOT_IN_JSON)  # of the two ratios, unless it failed
    # (series, 5): the observation before the next, the next, its prediction, and the 95% limits of that
    next_observations: Array = field(repr=False, metadata=NOT_IN_JSON)


@dataclass(frozen=True, eq=False)
class LeftOut(Refit):
    series: int
    year: int | None  # None if the whole series is left out


@dataclass(frozen=True)
class Retrospective:
    mohn_rho: Mapping[str, float]  # for `b_bmsy` and `f_fmsy`, over the peels that did not fail
    peels: tuple[Peel, ...]
    peer_rho: Mapping[str, float]  # the same as JABBA or SPiCT dates the ratios; empty for a classical fit


@dataclass(frozen=True, eq=False)
class Hindcast:
    mase: tuple[float, ...]
    predictions: tuple[int, ...]  # how many each MASE rests on
    year: Years  # that follows each peel
    lead: tuple[int, ...]  # 1 for a series that runs a year past the catches, and is predicted for `year` + 1; else 0
    predicted: Array = field(repr=False)  # (series, peels), as are the next two
    observed: Array = field(repr=False)
    naive: Array = field(repr=False)  # the last observation before that year
    interval: Array = field(repr=False)  # (series, peels, 2): 95%, with both kinds of error; NaN but for a posterior
    outside: tuple[int, ...]  # how many of each series' observations fell outside it


@dataclass(frozen=True)
class Influence:
    series: tuple[LeftOut, ...]
    observations: tuple[LeftOut, ...]
    not_tried: int  # observations past the limit; they have the smallest residuals


@dataclass(frozen=True)
class Restart:
    """A local search from other starting values, and where it ended compared with the fit."""

    start: Mapping[str, float]
    outcome: Literal["same", "worse", "better", "failed"]
    rise: float  # of the negative log likelihood
    estimates: Mapping[str, float]


@dataclass(frozen=True)
class Check:
    code: str
    question: str
    passed: bool | None  # None if it could not be judged
    finding: str
    advice: str  # empty if it passed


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
class Diagnostics(Result):
    analysis: ClassVar[str] = "diagnose"

    run: Run = field(metadata=NOT_IN_JSON)
    status: Status  # the run's, with what the refits add. A failed check does not make it suspect
    checklist: tuple[Check, ...]
    residuals: tuple[ResidualTests, ...]
    correlations: tuple[Correlation, ...]
    retrospective: Retrospective
    hindcast: Hindcast
    influence: Influence
    restarts: tuple[Restart, ...] = ()  # of a model that is searched
    process_residuals: tuple[OneStepTests, ...] = ()  # of a diffusion's biomass and F
    predictive: tuple[PredictiveCheck, ...] = ()  # of one that is sampled, as is the next
    recent_deviation: RecentDeviation | None = None

    @property
    def assessment(self) -> Assessment:
        return self.run.assessment

    @property
    def names(self) -> list[str]:
        """Of every series."""
        return [series.name for series in self.assessment.series]

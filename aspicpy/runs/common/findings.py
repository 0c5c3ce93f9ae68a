"""What `diagnose` finds. Field names are the keys of the JSON result. Tuples by series follow `Fit.series`."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Literal

from aspicpy.model.assessment import Array, Years
from aspicpy.model.fit import NOT_IN_JSON, Fit, Status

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
    residual: Array = field(repr=False)  # what was tested, by year: weighted, and on the scale of the loss


@dataclass(frozen=True, eq=False)
class OneStepTests(ResidualTests):
    """From a diffusion fit, for its catch or one series. `residual` is by `time`, and a lag is one observation."""

    series: int | None  # None for the catch
    time: Array = field(repr=False)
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
    fit: Fit | None = field(repr=False, metadata=NOT_IN_JSON)  # kept for peels that did not fail


@dataclass(frozen=True, eq=False)
class Peel(Refit):
    last_year: int


@dataclass(frozen=True, eq=False)
class LeftOut(Refit):
    series: int
    year: int | None  # None if the whole series is left out


@dataclass(frozen=True)
class Retrospective:
    mohn_rho: Mapping[str, float]  # for `b_bmsy` and `f_fmsy`, over the peels that did not fail
    peels: tuple[Peel, ...]


@dataclass(frozen=True, eq=False)
class Hindcast:
    mase: tuple[float, ...]
    predictions: tuple[int, ...]  # how many each MASE rests on
    year: Years  # that follows each peel
    lead: tuple[int, ...]  # 1 for a series that runs a year past the catches, and is predicted for `year` + 1; else 0
    predicted: Array = field(repr=False)  # (series, peels), as are the next two
    observed: Array = field(repr=False)
    naive: Array = field(repr=False)  # the last observation before that year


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


@dataclass(frozen=True, eq=False)
class Findings(ABC):
    """What is asked of a fit and of a posterior alike."""

    status: Status  # the run's, with what the refits add. A failed check does not make it suspect
    checklist: tuple[Check, ...] = field(repr=False)
    residuals: tuple[ResidualTests, ...] = field(repr=False)
    correlations: tuple[Correlation, ...] = field(repr=False)
    retrospective: Retrospective = field(repr=False)
    hindcast: Hindcast = field(repr=False)
    influence: Influence = field(repr=False)

    @property
    @abstractmethod
    def names(self) -> list[str]:
        """Of every series."""

    @property
    @abstractmethod
    def observations(self) -> dict[int, tuple[Years, Array]]:
        """By the position of each series that is used."""


@dataclass(frozen=True, eq=False)
class Diagnostics(Findings):
    analysis: ClassVar[str] = "diagnose"

    fit: Fit = field(repr=False, metadata=NOT_IN_JSON)
    restarts: tuple[Restart, ...] = field(repr=False)

    @property
    def names(self) -> list[str]:
        return [series.name for series in self.fit.series]

    @property
    def observations(self) -> dict[int, tuple[Years, Array]]:
        used = ((j, series.observed, series.weight > 0) for j, series in enumerate(self.fit.series))
        return {j: (self.fit.series_years[seen], values[seen]) for j, values, seen in used if seen.any()}

"""A run: one model's answer for one assessment. Analyses are written against this, and not against a model."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np

from aspicpy.model.assessment import Array, Assessment, Purpose, Years
from aspicpy.model.fit import Fit, Status
from aspicpy.model.scenarios import ProjectionSettings
from aspicpy.model.trials import Intervals
from aspicpy.parallel.threads import Progress
from aspicpy.render.document import Paragraph

if TYPE_CHECKING:
    from aspicpy.render.output import Output
    from aspicpy.runs.common.diagnoser import Diagnoser
    from aspicpy.runs.common.fitted_stock import FittedStock
    from aspicpy.runs.common.futures import Futures
    from aspicpy.runs.common.presentation import Presentation

#: What every run estimates, in the order of its summary. A model adds its own after these.
QUANTITIES = ("b_bmsy", "f_fmsy", "msy", "bmsy", "fmsy", "k", "r", "n", "phi", "b1_k", "depletion")
#: What every run has a history of.
HISTORIES = ("biomass", "f", "b_bmsy", "f_fmsy")
STATUS = ("b_bmsy", "f_fmsy")


class Estimate(NamedTuple):
    """As the run's report prints it. `intervals` is empty for what is fixed, or has none."""

    value: float
    intervals: Intervals

    def limits(self, level: str) -> tuple[float, float]:
        return self.intervals.get(level, (math.nan, math.nan))


class History(NamedTuple):
    """A quantity through time. Biomass is at the instant given; in a yearly model, F is that of the year it starts."""

    time: Array | Years
    value: Array
    intervals: Mapping[str, Array]  # by level, (times, 2); empty if the run has none

    def at(self, time: float) -> float:
        """The value at the nearest time."""
        return float(self.value[np.abs(self.time - time).argmin()])


@dataclass(frozen=True, eq=False)
class Run(ABC):
    name: ClassVar[str]  # of the model
    purpose: ClassVar[Purpose]  # that its assessments are checked for

    @classmethod
    @abstractmethod
    def of(
        cls, assessment: Assessment, jobs: int | None = None, progress: Progress | None = None, *, brief: bool = False
    ) -> Self:
        """Run the model on an assessment that has been checked for its `purpose`.

        A `brief` run has the same numbers, and leaves out the work that only its own report needs.
        """

    @classmethod
    def around(cls, result: Any) -> Self:
        """The run whose `result` this is."""
        return cls(result)  # type: ignore[call-arg]

    def with_intervals(self, jobs: int | None = None, progress: Progress | None = None) -> Self:
        """With its uncertainty, for a model that finds that in a step of its own."""
        return self

    @abstractmethod
    def restated(self, assessment: Assessment) -> Self:
        """The same estimates, under settings that differ only in what comes after them, such as the projection's."""

    def with_quick_refits(self) -> Self:
        """The same run, whose refits may give up a little precision, for a table of many runs."""
        return self

    def refit(self, assessment: Assessment, jobs: int | None = None) -> Self:
        """The same model, briefly, on other data such as a peel or next year's."""
        return self.of(assessment, jobs, brief=True)

    @property
    @abstractmethod
    def result(self) -> object:
        """What the Python API returns for it, and its command writes."""

    @property
    @abstractmethod
    def assessment(self) -> Assessment: ...

    @property
    @abstractmethod
    def status(self) -> Status: ...

    @property
    @abstractmethod
    def levels(self) -> Sequence[float]:
        """Of the intervals that its settings ask for, in percent."""

    @property
    @abstractmethod
    def discrete(self) -> bool:
        """Whether time is discrete, so that F is the harvest rate."""

    @property
    def optimum(self) -> Fit | None:
        """Its fit, if it maximizes a likelihood."""
        return None

    @property
    @abstractmethod
    def parameters(self) -> int:
        """How many are estimated."""

    @property
    def status_times(self) -> tuple[float, float]:
        """To which the latest B/Bmsy and F/Fmsy refer, as `history` dates them."""
        last = float(self.assessment.years[-1])
        return last + 1.0, last

    @abstractmethod
    def estimates(self, levels: Sequence[float] | None = None) -> dict[str, Estimate]:
        """`QUANTITIES`, and then the model's own. `levels` are by default the run's."""

    @abstractmethod
    def history(self, name: str, levels: Sequence[float] | None = None) -> History | None:
        """One of `HISTORIES`, up to the latest status. None from an estimator that has no biomass by year."""

    @abstractmethod
    def status_draws(self) -> tuple[Array, Array] | None:
        """Of the latest B/Bmsy and F/Fmsy together, or None if the run has no uncertainty."""

    @abstractmethod
    def futures(self, settings: ProjectionSettings) -> tuple["Futures", Status]:
        """The stocks to project, and the run's status with what a projection of them assumes."""

    @property
    @abstractmethod
    def diagnoser(self) -> "Diagnoser[Any]":
        """What is its model's own in residuals, refits and the checklist."""

    @property
    @abstractmethod
    def presentation(self) -> "Presentation":
        """What is its model's own in reports, tables and figures."""

    @abstractmethod
    def fitted_stock(self) -> "FittedStock":
        """The one stock that stands for the run, in a filter or as a simulation's truth."""

    @abstractmethod
    def output(self, seconds: float = 0.0) -> "Output":
        """What its own command prints and writes. `seconds` is how long the work took, which ASPIC's files report."""

    @abstractmethod
    def headline(self) -> Paragraph:
        """The stock's status in words."""

    @abstractmethod
    def description(self) -> Paragraph:
        """The model and the data in a sentence."""

    @abstractmethod
    def status_dates(self) -> Paragraph:
        """`status_times` in words."""

"""Peels, hindcasts and series left out, for any model; and what a model must supply for them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from typing import ClassVar, Generic, TypeVar

import numpy as np

from aspicpy.estimators import subsets
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import Fault
from aspicpy.model.fit import SUSPECT
from aspicpy.runs.common.findings import COMPARED, Diagnostics, LeftOut, Peel, Refit, ResidualTests, Restart
from aspicpy.runs.common.run import STATUS, History, Run

AnyRun = TypeVar("AnyRun", bound=Run)
#: Takes some of an assessment's data away.
Reduce = Callable[[Assessment], Assessment]


class Diagnoser(ABC, Generic[AnyRun]):
    refits_use_cores: ClassVar[bool] = False  # so that they are run one at a time
    peer: ClassVar[str] = ""  # the program whose Mohn's rho is given too, and how it dates the ratios
    residual_note: ClassVar[str] = ""  # in place of the report's usual words, as is the next
    influence_note: ClassVar[str] = ""

    def __init__(self, run: AnyRun) -> None:
        self.run = run

    # What a model supplies

    @cached_property
    @abstractmethod
    def observed(self) -> dict[int, Array]:
        """By the position of each series that is used: its values from the first year on, with NaN for a gap."""

    @abstractmethod
    def residuals(self) -> tuple[ResidualTests, ...]: ...

    @abstractmethod
    def completed(self, diagnostics: Diagnostics, jobs: int | None) -> Diagnostics:
        """With the checklist, and any other tests of the model's own."""

    def predict_next(self, peel: AnyRun) -> Array:
        """(series, 3): a peel's prediction of the next observation given the real catch, and its 95% limits."""
        return np.full((len(self.leads), 3), np.nan)

    def own_refits(self) -> list[Callable[[], LeftOut | Restart]]:
        return []

    def notices(self, diagnostics: Diagnostics) -> Iterator[Notice]:
        yield from ()

    def as_of(self, assessment: Assessment, last_year: int) -> Assessment:
        """Without the settings that only later years could give."""
        return assessment

    def as_peer_dates(self, history: History, last_year: int) -> float:
        """The value that `peer` takes for a peel's last year."""
        return math.nan

    def compared(self, run: AnyRun) -> dict[str, float]:
        estimates = run.estimates()
        return {name: estimates[name].value for name in COMPARED}

    def failed(self, run: AnyRun) -> bool:
        """Whether a refit is worse than suspect, and counts for nothing."""
        return False

    # What is done with it

    @cached_property
    def leads(self) -> tuple[int, ...]:
        """By series: 1 if it runs a year past the catches, so that a peel has had its next value already."""
        count = len(self.run.assessment.years)
        ahead = {j for j, values in self.observed.items() if not np.isnan(values[count:]).all()}
        return tuple(int(j in ahead) for j in range(len(self.run.assessment.series)))

    @cached_property
    def histories(self) -> dict[str, History]:
        return _histories(self.run)

    @cached_property
    def _msy(self) -> float:
        return self.compared(self.run)["msy"]

    def peel(self, years_dropped: int, jobs: int | None = None) -> Peel:
        """As the stock would have been assessed then."""
        last = int(self.run.assessment.years[-1]) - years_dropped
        refit, run = self.refit_peel(
            lambda whole: subsets.peel(self.as_of(whole, last), years_dropped, self.run.purpose), jobs
        )
        histories, ahead = _histories(run) if run else {}, self.next_observations(run, last)
        return Peel(**vars(refit), last_year=last, histories=histories, next_observations=ahead)

    def refit_peel(self, reduce: Reduce, jobs: int | None) -> tuple[Refit, AnyRun | None]:
        return self.refit(reduce, jobs)

    def without_series(self, j: int, jobs: int | None = None) -> LeftOut:
        refit, _ = self.refit(partial(subsets.leave_out, j=j, purpose=self.run.purpose), jobs)
        return LeftOut(**vars(refit), series=j, year=None)

    def refit(self, reduce: Reduce, jobs: int | None) -> tuple[Refit, AnyRun | None]:
        """How the answer moves with less data, and the run that gave it unless that failed."""
        try:
            return self.judged(self.run.refit(reduce(self.run.assessment), jobs))
        except InputError as error:
            return _failure((error.problem if isinstance(error, Fault) else str(error),)), None

    def judged(self, run: AnyRun) -> tuple[Refit, AnyRun | None]:
        """Its notes say why it is suspect, and what it lost with the data, less the remedies."""
        warnings = (warning for warning in run.status.warnings if warning.code in {*SUSPECT, "reduced"})
        notes = tuple(warning.message.partition(". ")[0].rstrip(".") + "." for warning in warnings)
        if self.failed(run):
            return _failure(notes), None
        then = {name: self.histories[name].at(time) for name, time in zip(STATUS, run.status_times, strict=True)}
        estimates = self.compared(run)
        change = changes(estimates, {"msy": self._msy, **then})
        return Refit("suspect" if run.status.suspect else "good", notes, estimates, change), run

    def next_observations(self, peel: AnyRun | None, last_year: int) -> Array:
        """`Peel.next_observations`."""
        rows = np.full((len(self.leads), 5), np.nan)
        for j, values in self.observed.items():
            *earlier, rows[j, 1] = values[: last_year + 2 - int(self.run.assessment.years[0]) + self.leads[j]]
            rows[j, 0] = next((value for value in earlier[::-1] if not math.isnan(value)), math.nan)
        if peel:
            rows[:, 2:] = self.predict_next(peel)
        return rows


def changes(estimates: Mapping[str, float], full: Mapping[str, float]) -> dict[str, float]:
    return {name: estimates[name] / full[name] - 1.0 if full[name] else math.nan for name in COMPARED}


def _histories(run: Run) -> dict[str, History]:
    return {name: history for name in STATUS if (history := run.history(name))}


def _failure(notes: tuple[str, ...]) -> Refit:
    unknown = dict.fromkeys(COMPARED, math.nan)
    return Refit("failed", notes, unknown, unknown)

"""Runs side by side. Field names are the keys of the JSON result."""

from dataclasses import dataclass, field
from typing import ClassVar

from aspicpy.model.assessment import Source
from aspicpy.model.fit import NOT_IN_JSON, Estimates, Fit, Status


@dataclass(frozen=True)
class Run:
    name: str
    fit: Fit = field(repr=False, metadata=NOT_IN_JSON)
    status: Status
    objective: float
    estimates: Estimates
    parameters: int
    group: int | None  # AICc compares runs of one group, and no others
    aicc: float
    delta_aicc: float
    akaike_weight: float
    reason: str  # why there is no AICc, if there is none


@dataclass(frozen=True)
class FTest:
    simple: str
    complex: str
    statistic: float
    degrees_of_freedom: tuple[int, int] | None
    p_value: float
    reason: str  # why there is no test, if there is none


@dataclass(frozen=True)
class Comparison:
    analysis: ClassVar[str] = "compare"

    status: Status
    runs: tuple[Run, ...]
    f_tests: tuple[FTest, ...]  # for each pair within a group

    @property
    def source(self) -> Source:
        """The files of all the runs."""
        return Source(files=tuple(file for run in self.runs for file in run.fit.assessment.source.files))

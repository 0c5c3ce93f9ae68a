"""Runs side by side. Field names are the keys of the JSON result."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from aspicpy.model.assessment import Source
from aspicpy.model.fit import NOT_IN_JSON, Estimates, Fit, Status
from aspicpy.model.result import Result
from aspicpy.model.trials import Intervals
from aspicpy.runs.common.run import Run

#: Of the intervals that are compared.
LEVEL = "95"


@dataclass(frozen=True)
class Reported:
    """As the run's own command gives them: a posterior's medians, and a diffusion fit's `stochastic` and `latest`."""

    kind: str  # `fit`, `posterior` or `diffusion`
    msy: float
    fmsy: float
    b_bmsy: float
    f_fmsy: float
    time: float  # of `b_bmsy`
    f_time: float  # of `f_fmsy`: its year, or for a diffusion fit the same instant
    intervals: Mapping[str, Intervals]  # of those four; a plain fit has none


@dataclass(frozen=True)
class Compared:
    name: str
    run: Run = field(repr=False, metadata=NOT_IN_JSON)
    status: Status
    objective: float  # NaN for a posterior
    estimates: Estimates
    parameters: int
    group: int | None  # AICc compares runs of one group, and no others
    aicc: float
    delta_aicc: float
    akaike_weight: float
    reason: str  # why there is no AICc, if there is none
    reported: Reported


@dataclass(frozen=True)
class FTest:
    simple: str
    complex: str
    statistic: float
    degrees_of_freedom: tuple[int, int] | None
    p_value: float
    reason: str  # why there is no test, if there is none


@dataclass(frozen=True)
class Comparison(Result):
    analysis: ClassVar[str] = "compare"

    status: Status
    runs: tuple[Compared, ...]
    f_tests: tuple[FTest, ...]  # for each pair within a group

    @property
    def fits(self) -> dict[str, Fit]:
        """The runs that maximize a likelihood, by name."""
        return {each.name: each.run.optimum for each in self.runs if each.run.optimum}

    @property
    def source(self) -> Source:
        """The files of all the runs."""
        return Source(files=tuple(file for each in self.runs for file in each.run.assessment.source.files))

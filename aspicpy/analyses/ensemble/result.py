"""An ensemble. Field names are the keys of the JSON result."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from aspicpy.analyses.project.result import Projection
from aspicpy.model.assessment import Array, Assessment, Source
from aspicpy.model.fit import NOT_IN_JSON, Status
from aspicpy.model.result import Result
from aspicpy.model.trials import Intervals, Trials
from aspicpy.runs.common import calibration
from aspicpy.runs.common.run import Run

if TYPE_CHECKING:
    from aspicpy.runs.common.findings import Diagnostics

QUANTITIES = ("b_bmsy", "f_fmsy", "msy", "bmsy", "fmsy")


@dataclass(frozen=True, eq=False)
class Standing:
    """Where the stock stands as its projections start, by one member or by all together."""

    draws: int
    median: Mapping[str, float]  # of each of `QUANTITIES`
    intervals: Mapping[str, Intervals] = field(repr=False)
    quadrants: Mapping[str, float]  # the probability of each of the Kobe plot's
    probabilities: Mapping[str, float]  # of `overfished`, `overfishing` and `below_limit`
    values: Mapping[str, Array] = field(repr=False, metadata=NOT_IN_JSON)  # by draw
    path: Trials = field(repr=False, metadata=NOT_IN_JSON)  # one stock, at the median status of each year


@dataclass(frozen=True, eq=False)
class Member(Standing):
    name: str
    weight: float  # the weights sum to 1
    basis: str  # `posterior`, `bootstrap` or `diffusion`
    status: Status
    run: Run = field(repr=False, metadata=NOT_IN_JSON)
    projection: Projection = field(repr=False, metadata=NOT_IN_JSON)  # under the ensemble's scenarios
    diagnostics: "Diagnostics | None" = field(default=None, repr=False, metadata=NOT_IN_JSON)  # for a page

    @property
    def assessment(self) -> Assessment:
        return self.run.assessment


@dataclass(frozen=True, eq=False)
class Ensemble(Standing, Result):
    analysis: ClassVar[str] = "ensemble"

    status: Status = field(metadata=NOT_IN_JSON)  # suspect if any member is
    members: tuple[Member, ...] = field(metadata=NOT_IN_JSON)
    projection: Projection = field(repr=False, metadata=NOT_IN_JSON)
    with_page: bool = field(default=False, metadata=NOT_IN_JSON)  # whether its files include an HTML page
    title: str = field(default="", metadata=NOT_IN_JSON)  # if it is not to be made from the members'

    @property
    def weights(self) -> Array:
        """Of the pooled `values`."""
        return np.concatenate([np.full(member.draws, member.weight / member.draws) for member in self.members])

    @cached_property
    def calibrated(self) -> calibration.Calibrated | None:
        """What a full assessment would be likely to find. None if any member is a classical fit."""
        runs, weights = zip(*((member.run, member.weight) for member in self.members), strict=True)
        return calibration.pooled(runs, weights, [float(level) for level in self.intervals["msy"]])

    @property
    def source(self) -> Source:
        """The first member's, with the files of all."""
        first = self.members[0].assessment.source
        return Source(first.name, first.sha256, tuple(f for m in self.members for f in m.assessment.source.files))

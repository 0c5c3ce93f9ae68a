"""Likelihood profiles. A `rise` is how far the negative log likelihood lies above its best."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from aspicpy.model.assessment import Array
from aspicpy.model.fit import NOT_IN_JSON, Fit, Status
from aspicpy.model.result import Result
from aspicpy.model.trials import Intervals


@dataclass(frozen=True, eq=False)
class Profile:
    estimate: float
    intervals: Intervals  # a side that never closes is NaN
    open: Mapping[str, tuple[bool, bool]]  # by level: whether the lower and the upper side never close
    values: Array = field(repr=False)  # in increasing order
    rise: Array = field(repr=False)


@dataclass(frozen=True, eq=False)
class Region:
    """A joint region for two quantities. Each row of the grid follows the second across one value of the first."""

    of: tuple[str, str]
    estimate: tuple[float, float]
    thresholds: Mapping[str, float]  # by level: the region holds every pair whose rise is at most this
    open: Mapping[str, bool]  # by level: whether the region runs on past the grid
    x: Array = field(repr=False)  # (rows, columns), as are the next two; NaN where no fit is possible
    y: Array = field(repr=False)
    rise: Array = field(repr=False)


@dataclass(frozen=True, eq=False)
class Profiles(Result):
    analysis: ClassVar[str] = "profile"

    fit: Fit = field(repr=False, metadata=NOT_IN_JSON)
    status: Status
    profiles: Mapping[str, Profile]
    region: Region | None

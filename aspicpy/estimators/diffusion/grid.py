"""The grid of times on which the states lie, and where each observation falls on it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aspicpy.estimators.diffusion.streams import SAME_DATE, Stream, closures, dates
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.errors import Notice
from aspicpy.model.faults import Fault, shown

MAX_GRID_POINTS = 20_000
#: F has a seasonal pattern if some catch covers this much of a year, or less.
SEASONAL = 0.25
#: An interval whose points cover this much more or less than its length distorts the fit.
_UNEVEN = 0.1


class Level(NamedTuple):
    """The logarithm of the mean of (B/K)^biomass F^fishing over the points from `first` to before `stop`.

    With `stop` zero, it is instead one state at `first`, and F is then without the season's term.
    """

    biomass: int
    fishing: int
    first: int
    stop: int = 0


@dataclass(frozen=True)
class Grid:
    start: float  # the first observation's date
    steps: int  # a year
    end: float  # of the data
    latest_date: float
    closing_year: int  # the grid runs to the start of this one
    seasonal: bool
    closures: tuple[tuple[float, float], ...]  # the start and length of each
    catch_end: float  # of the last catch or closure
    factors: tuple[
        tuple[float, float], ...
    ] = ()  # dates in order, and what F is multiplied by from each until the next

    @property
    def step(self) -> float:
        return 1.0 / self.steps

    @cached_property
    def time(self) -> Array:
        return self.start + np.arange(self.after(self.closing_year) + 1) / self.steps

    @property
    def latest(self) -> int:
        """The point whose status is reported."""
        return self.before(self.latest_date)

    @property
    def advice_year(self) -> int:
        """The first that no data reach into."""
        return math.ceil(self.end - SAME_DATE)

    def _position(self, date: float) -> float:
        position = (date - self.start) * self.steps
        near = abs(position - round(position)) <= min(SAME_DATE * self.steps, 0.25)
        return round(position) if near else position

    def before(self, date: float) -> int:
        """The point at or before a date."""
        return math.floor(self._position(date))

    def after(self, date: float) -> int:
        return math.ceil(self._position(date))

    def nearest(self, date: float) -> int:
        """A tie goes to the earlier."""
        return math.ceil(self._position(date) - 0.5 - 1e-7)

    def span(self, date: float, duration: float) -> tuple[int, int]:
        """As many points as lie in an interval, from the one at or before its start."""
        first = self.before(date)
        return first, first + self.after(date + duration) - self.after(date)

    def levels(self, stream: Stream) -> list[Level]:
        """What each observation sees."""
        kind = int(stream.measure != "effort"), int(stream.measure != "index")
        dates = zip(stream.data.time.tolist(), stream.data.duration.tolist(), strict=True)
        return [Level(*kind, *self.span(t, length)) if length else Level(1, 0, self.nearest(t)) for t, length in dates]

    @cached_property
    def _open_by_year(self) -> NDArray[np.bool_]:
        """(years, steps): whether the fishery is open at each point, in whole years counted back from `catch_end`."""
        stop = self.after(self.catch_end)
        origin = stop % -self.steps
        is_open = np.ones(stop - origin, bool)
        for closure in self.closures:
            is_open[slice(*(max(0, point - origin) for point in self.span(*closure)))] = False
        return is_open.reshape(-1, self.steps)

    def usually_open(self, points: NDArray[np.int64]) -> NDArray[np.bool_]:
        """Whether the fishery was open at these times of year, in the last year in which it fished at all."""
        years = self._open_by_year
        return np.asarray(years[years.any(axis=1)][-1, (points - self.after(self.catch_end)) % self.steps])

    def is_open(self, points: NDArray[np.int64]) -> NDArray[np.bool_]:
        """The last year's closures are repeated while other data go on. From the year of advice it opens as usual."""
        years, (year, phase) = self._open_by_year, np.divmod(points - self.after(self.catch_end), self.steps)
        recorded = years[np.clip(year, -len(years), -1), phase]
        return np.where(points < self.after(self.advice_year), recorded, self.usually_open(points))

    @property
    def ends_closed(self) -> bool:
        """Whether there was no fishing at all in the last year of catches."""
        return not self._open_by_year[-1].any()

    def year_around(self, points: NDArray[np.int64]) -> NDArray[np.int64]:
        """(points, steps): those of the year that each lies in, of the years counted back from `catch_end`."""
        firsts = points - (points - self.after(self.catch_end)) % self.steps
        return np.asarray(np.add.outer(firsts, np.arange(self.steps)))

    def log_f_factor(self, catch: Stream) -> Array:
        """At each point, of closures and `factors`. A catch that follows a whole year's closure ends it."""
        points = np.arange(len(self.time))
        factor = self.is_open(points).astype(float) if self.closures else np.ones(len(points))
        for _, _, first, stop in self.levels(catch) if self.closures else ():
            if not factor[first:stop].any():
                factor[first:] = self.usually_open(points[first:]) if self.usually_open(points[first:stop]).any() else 1
        stepped = np.ones(len(points))
        for date, multiplier in self.factors:
            stepped[max(0, self.after(date)) :] = multiplier
        with np.errstate(divide="ignore"):
            return np.log(factor * stepped)

    def fished_quarters(self) -> list[int]:
        """Those, from 1 to 4, in which the fishery is ever open."""
        points = np.arange(self.after(self.catch_end))
        middles = self.start + (points[self.is_open(points)] + 0.5) * self.step
        return sorted({int(4 * share) + 1 for share in (middles % 1.0).tolist()})

    def splines(self, time: Array) -> Array:
        """(times, 3): periodic quadratic B-splines that peak in the middle of the first three quarters.

        The fourth quarter's is left out, since the level of F stands for it. There are none without seasons.
        """
        distance = np.abs((4.0 * time[:, None] - np.arange(3 * self.seasonal) + 1.5) % 4.0 - 2.0)
        return np.asarray(np.where(distance < 0.5, 0.75 - distance**2, 0.5 * np.maximum(1.5 - distance, 0.0) ** 2))


def lay_grid(assessment: Assessment, streams: Sequence[Stream]) -> Grid:
    steps = assessment.fit.steps
    time, duration = (np.concatenate([getattr(s.data, name) for s in streams]) for name in ("time", "duration"))
    closed, catch = closures(assessment), streams[0].data
    catch_end = max([float(catch.time[-1] + catch.duration[-1]), *map(sum, closed)])
    end = max(catch_end, float((time + duration).max()))
    lasts = (time + np.maximum(duration - 1.0 / steps, 0.0)).tolist()
    latest = max([*lasts, *(start + max(length - 1.0 / steps, 0.0) for start, length in closed)])
    closing = max(math.ceil(end - SAME_DATE), int(assessment.years[-1]) + 1)
    seasonal = bool(streams[0].data.duration.min() <= SEASONAL + 2 * SAME_DATE)
    return Grid(float(time.min()), steps, end, latest, closing, seasonal, closed, catch_end)


def check_grid(grid: Grid, streams: Sequence[Stream]) -> None:
    if (count := grid.after(grid.closing_year) + 1) > MAX_GRID_POINTS:
        most = math.floor((MAX_GRID_POINTS - 2) / (grid.closing_year - grid.start))
        problem = f"{grid.steps} steps a year make a grid of {count:,} points, and the limit is {MAX_GRID_POINTS:,}."
        raise Fault(f"{problem} Give at most {most}, or fit fewer years.", ("fit", "steps"))
    for stream in streams:
        if (duration := stream.data.duration).any() and not _coverage(grid, stream).all():
            problem = f"{grid.steps} a year are too few for the {stream.measure} of {shown(stream.name)}, some of whose"
            remedy = f"--set fit.steps={_even_steps(grid, streams)}"
            raise Fault(f"{problem} intervals last {duration.min():.3g} of a year. Add {remedy}", ("fit", "steps"))
    for stream in (stream for stream in streams if stream.measure != "index" and grid.closures):
        closed = [not grid.is_open(np.arange(first, stop)).any() for _, _, first, stop in grid.levels(stream)]
        if len(times := stream.data.time[closed & (stream.data.time < grid.catch_end)]):
            problem = (
                f"the {stream.measure} of {dates(times)} is above 0, but a catch or effort of 0 closes the fishery"
            )
            raise Fault(f"{problem} then. For a closure make both 0; or else leave the 0 empty.", stream.key)


def uneven(grid: Grid, streams: Sequence[Stream]) -> Iterator[Notice]:
    if any(s.measure != "index" and (np.abs(_coverage(grid, s) - 1.0) > _UNEVEN).any() for s in streams):
        yield Notice(
            "uneven_grid",
            f"With {grid.steps} steps a year, equal intervals of catch or effort hold unequal numbers of steps, which "
            f"distorts F and the sigmas. Add --set fit.steps={_even_steps(grid, streams)}",
        )


def _coverage(grid: Grid, stream: Stream) -> Array:
    """Of each interval, by its points."""
    counts = np.array([level.stop - level.first for level in grid.levels(stream)])
    lasting = stream.data.duration > 0
    return np.asarray(counts[lasting] * grid.step / stream.data.duration[lasting])


def _even_steps(grid: Grid, streams: Sequence[Stream]) -> int:
    """The fewest, from 16 or the present number up, that divide every interval; or failing that, many."""
    lengths = np.unique(np.concatenate([stream.data.duration for stream in streams]).round(3))
    lengths = lengths[lengths > 0]
    for steps in range(max(16, grid.steps + 1), 365):
        counts = lengths * steps
        if (np.abs(counts - counts.round()) < 0.04 * counts).all() and steps % 4 == 0:
            return steps
    return 365

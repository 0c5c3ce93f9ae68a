"""Many two-area stocks advanced by a year at once, for projections and simulations."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from aspicpy.kernels.arrays import Cube, Matrix, Vector
from aspicpy.kernels.compilation.decorators import entry
from aspicpy.kernels.dynamics.areas import Range, densities_at, fish_areas, redrawn, take_areas
from aspicpy.kernels.dynamics.stocks import Outcome
from aspicpy.kernels.dynamics.year import LAST_EXACT_STEP, Dynamics
from aspicpy.kernels.problem import AVERAGE
from aspicpy.model.assessment import Array
from aspicpy.model.reference import SMALLEST_BIOMASS


class AreaStocks(NamedTuple):
    """Each field but `max_f` is one number, or one for each stock. `share` is the first area's share of K.

    Arguments and outcomes are by area and then by stock, with `seen` by timing first. Biomass is given as *density*:
    over the area's own K. Catches are in the units of K.
    """

    k: ArrayLike
    fmsy: ArrayLike
    n: ArrayLike
    mixing: ArrayLike
    share: ArrayLike
    max_f: float = 8.0

    def take(
        self, density: Array, catch: Array, timings: Sequence[float | None] = (), next_share: float | None = None
    ) -> Outcome:
        """A year with given catches, each cut to what `max_f` yields. It ends with the boundary at `next_share`."""
        return self._advance(density, catch, True, timings, next_share)

    def fish(
        self, density: Array, f: Array, timings: Sequence[float | None] = (), next_share: float | None = None
    ) -> Outcome:
        """A year at a given F in each area."""
        return self._advance(density, f, False, timings, next_share)

    def _advance(
        self, density: Array, amount: Array, by_catch: bool, timings: Sequence[float | None], next_share: float | None
    ) -> Outcome:
        rows = *density, *amount, *self[:5], self.share if next_share is None else next_share
        given = np.empty((len(rows), np.broadcast(*rows).size))
        for i, row in enumerate(rows):
            given[i] = row
        times = np.array([AVERAGE if timing is None else timing for timing in timings], dtype=float)
        out = np.empty((5 + len(times), 2, given.shape[1]))
        _advance_areas(given, by_catch, float(self.max_f), times, out)
        return Outcome(out[0], out[1], out[2], out[3], out[4] > 0.0, out[5:])


@entry
def _advance_areas(given: Matrix, by_catch: bool, max_f: float, timings: Vector, out: Cube) -> None:
    for i in range(given.shape[1]):
        x, amount = (given[0, i], given[1, i]), (given[2, i], given[3, i])
        k, fmsy, n, share = given[4, i], given[5, i], given[6, i], given[8, i]
        areas = Range(share, given[7, i], Dynamics(n * fmsy, n - 1.0, False, max_f))
        sizes = share * k, (1.0 - share) * k
        if by_catch:
            catch = amount[0] / sizes[0], amount[1] / sizes[1] if amount[1] else 0.0
            year = take_areas(x, catch, areas, (0.0, 0.0), LAST_EXACT_STEP)
        else:
            year = fish_areas(x, amount, areas)
        end = redrawn(year.end, share, given[9, i])
        for a in range(2):
            out[0, a, i], out[1, a, i], out[2, a, i] = year.f[a], year.catch[a] * sizes[a], year.mean[a]
            out[3, a, i], out[4, a, i] = max(end[a], SMALLEST_BIOMASS), year.untaken[a]
        for j in range(len(timings)):
            out[5 + j, 0, i], out[5 + j, 1, i] = densities_at(timings[j], x, year, areas)

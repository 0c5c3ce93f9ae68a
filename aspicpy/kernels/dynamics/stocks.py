"""Many stocks advanced by a year at once, for projections and simulations."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aspicpy.kernels.arrays import Matrix, Vector
from aspicpy.kernels.compilation.decorators import entry
from aspicpy.kernels.dynamics.year import Dynamics, biomass_at, exponent, fish, take
from aspicpy.kernels.problem import AVERAGE
from aspicpy.model.assessment import Array
from aspicpy.model.reference import SMALLEST_BIOMASS


class Outcome(NamedTuple):
    """A year, for each stock, in the units of K."""

    f: Array
    catch: Array
    mean: Array
    end: Array
    cut: NDArray[np.bool_]  # whether less was taken than asked for
    seen: Array  # (timings, stocks): the biomass at each timing


class Stocks(NamedTuple):
    """Each of `k`, `fmsy` and the exponent `n` is one number, or one for each stock."""

    k: ArrayLike
    fmsy: ArrayLike
    n: ArrayLike
    discrete: bool = False
    max_f: float = 8.0

    def take(self, biomass: ArrayLike, catch: ArrayLike, timings: Sequence[float | None] = ()) -> Outcome:
        """A year with a given catch, cut to what `max_f` yields. A timing of None is the year's average."""
        return self._advance(biomass, catch, True, timings)

    def fish(self, biomass: ArrayLike, f: ArrayLike, timings: Sequence[float | None] = ()) -> Outcome:
        """A year at a given F, which in discrete time is the harvest rate."""
        return self._advance(biomass, f, False, timings)

    def _advance(
        self, biomass: ArrayLike, amount: ArrayLike, by_catch: bool, timings: Sequence[float | None]
    ) -> Outcome:
        rows = biomass, amount, self.k, self.fmsy, self.n
        given = np.empty((len(rows), np.broadcast(*rows).size))
        for i, row in enumerate(rows):
            given[i] = row
        times = np.array([AVERAGE if timing is None else timing for timing in timings], dtype=float)
        out = np.empty((5 + len(times), given.shape[1]))
        _advance(given, by_catch, bool(self.discrete), float(self.max_f), times, out)
        return Outcome(out[0], out[1], out[2], out[3], out[4] > 0.0, out[5:])


@entry
def _advance(given: Matrix, by_catch: bool, discrete: bool, max_f: float, timings: Vector, out: Matrix) -> None:
    for i in range(given.shape[1]):
        amount, k, fmsy, n = given[1, i], given[2, i], given[3, i], given[4, i]
        stock = Dynamics(n * fmsy, n - 1.0, discrete, max_f)
        x = max(given[0, i] / k, SMALLEST_BIOMASS)
        year = take(x, amount / k, stock) if by_catch else fish(x, amount, stock)
        out[0, i], out[1, i], out[2, i] = year.f, year.catch * k, year.mean * k
        out[3, i], out[4, i] = max(year.end, SMALLEST_BIOMASS) * k, year.untaken
        for j in range(len(timings)):
            out[5 + j, i] = k * biomass_at(timings[j], x, year.f, year.mean, year.end, stock)


@entry
def exponent_from_phi(phi: float) -> float:
    """The exponent n at which Bmsy/K is `phi`, a float."""
    return exponent(phi)

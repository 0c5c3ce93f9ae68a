"""Many stocks advanced by a year at once, for projections and simulations."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aspicpy.kernels.arrays import Matrix, Vector
from aspicpy.kernels.compilation.decorators import entry, kernel
from aspicpy.kernels.dynamics.year import LAST_STEP, Dynamics, YearOutcome, biomass_at, exponent, fish, take, take_again
from aspicpy.kernels.problem import AVERAGE
from aspicpy.model.assessment import Array
from aspicpy.model.reference import SMALLEST_BIOMASS

#: A stock whose biomass changes by less than this share in a year has settled.
_SETTLED = 1e-10
#: Process error lifts a collapsed stock no higher than this share of K.
_GONE = 2.0 * SMALLEST_BIOMASS
_NO_MEMORY = np.zeros((0, 10))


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

    def take(
        self, biomass: ArrayLike, catch: ArrayLike, timings: Sequence[float | None] = (), memory: Array = _NO_MEMORY
    ) -> Outcome:
        """A year with a given catch, cut to what `max_f` yields. A timing of None is the year's average."""
        return self._advance(biomass, catch, True, timings, memory)

    def fish(
        self, biomass: ArrayLike, f: ArrayLike, timings: Sequence[float | None] = (), memory: Array = _NO_MEMORY
    ) -> Outcome:
        """A year at a given F, which in discrete time is the harvest rate."""
        return self._advance(biomass, f, False, timings, memory)

    def _advance(
        self, biomass: ArrayLike, amount: ArrayLike, by_catch: bool, timings: Sequence[float | None], memory: Array
    ) -> Outcome:
        rows = biomass, amount, self.k, self.fmsy, self.n
        given = np.empty((len(rows), np.broadcast(*rows).size))
        for i, row in enumerate(rows):
            given[i] = row
        times = np.array([AVERAGE if timing is None else timing for timing in timings], dtype=float)
        out = np.empty((5 + len(times), given.shape[1]))
        _advance(given, by_catch, bool(self.discrete), float(self.max_f), times, memory, out)
        return Outcome(out[0], out[1], out[2], out[3], out[4] > 0.0, out[5:])


def new_memory(count: int) -> Array:
    """For the same stocks, year after year. A stock that has settled or collapsed then repeats its year at no cost.

    A row is a stock's last biomass, amount, Fmsy and kind of amount; the correction to its guess at F; and its year.
    """
    return np.zeros((count, 10))


@kernel
def _repeats(x: float, last_x: float, last_end: float, last_untaken: float) -> bool:
    """Whether it has settled; or is as good as gone, and would again end below the least biomass that is kept."""
    if abs(last_x - x) < _SETTLED * x:
        return True
    return last_untaken > 0.0 and max(x, last_x) < _GONE and last_end * x < 0.9 * SMALLEST_BIOMASS * last_x


@entry
def _advance(
    given: Matrix, by_catch: bool, discrete: bool, max_f: float, timings: Vector, memory: Matrix, out: Matrix
) -> None:
    for i in range(given.shape[1]):
        amount, k, fmsy, n = given[1, i], given[2, i], given[3, i], given[4, i]
        stock = Dynamics(n * fmsy, n - 1.0, discrete, max_f)
        x = max(given[0, i] / k, SMALLEST_BIOMASS)
        if not memory.shape[0]:
            year = take(x, amount / k, stock) if by_catch else fish(x, amount, stock)
        else:
            alike = memory[i, 1] == amount and memory[i, 2] == fmsy and memory[i, 3] == by_catch
            if not (alike and _repeats(x, memory[i, 0], memory[i, 8], memory[i, 9])):
                if by_catch:
                    year, memory[i, 4] = take_again(x, amount / k, stock, memory[i, 4] if alike else 0.0, LAST_STEP)
                else:
                    year = fish(x, amount, stock)
                memory[i, 0], memory[i, 1], memory[i, 2], memory[i, 3] = x, amount, fmsy, by_catch
                memory[i, 5], memory[i, 6], memory[i, 7], memory[i, 8], memory[i, 9] = year
            year = YearOutcome(memory[i, 5], memory[i, 6], memory[i, 7], memory[i, 8], memory[i, 9])
        out[0, i], out[1, i], out[2, i] = year.f, year.catch * k, year.mean * k
        out[3, i], out[4, i] = max(year.end, SMALLEST_BIOMASS) * k, year.untaken
        for j in range(len(timings)):
            out[5 + j, i] = k * biomass_at(timings[j], x, year.f, year.mean, year.end, stock)


@entry
def exponent_from_phi(phi: float) -> float:
    """The exponent n at which Bmsy/K is `phi`, a float."""
    return exponent(phi)

"""Signs of a slip in a series of numbers: a wild value, a change of units, a copy, or effort in place of abundance.

Everything is judged in logs, on the values above 0, in order. The thresholds were chosen on half of 600 real stocks,
and `benchmarks/screening.py` measures them on the other half.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from aspicpy.model.assessment import Array

FEWEST_VALUES = 6
#: A value is wild, or a level has shifted, if it is this many times beyond its neighbours: more in a noisy series.
LEAST_FACTOR, SURE_FACTOR, USUAL_STEPS = 5.5, 30.0, 3.5
#: A catch under this share of the largest is too small to matter, and real fisheries start and stop abruptly there.
MINOR_CATCH = 0.15
#: Catches within this factor of each other are steady. Between unsteady ones, only the second factor means new units.
STEADY, NEW_UNITS = 4.0, 200.0
#: Two measures of one stock differ by their errors, so their changes are never as closely correlated as this.
COPIED = 0.995


class Departure(NamedTuple):
    """The values from `start` to before `stop` are about `factor` times those beside them."""

    start: int
    stop: int
    factor: float


def wild_values(values: Array, catch: bool) -> list[Departure]:
    """One value, or two in a row, far above or below the two on each side."""
    logs, wild = np.log(values).tolist(), list[Departure]()
    if len(logs) < FEWEST_VALUES:
        return []
    least = _threshold(logs)
    for length in (1, 2):
        for start in range(len(logs) - length + 1):
            stop = start + length
            side = 3 if start == 0 or stop == len(logs) else 2
            run, beside = logs[start:stop], logs[max(start - side, 0) : start] + logs[stop : stop + side]
            above, below = min(run) - max(beside), min(beside) - max(run)
            if max(above, below) < least or any(start < other.stop and other.start < stop for other in wild):
                continue
            largest = max(logs[:start] + logs[stop:])
            fishery = start > 1 and min(beside) > largest + math.log(MINOR_CATCH) and _is_steady(beside)
            if not catch or (min(run) > largest if above > 0 else fishery):
                wild.append(Departure(start, stop, math.exp(np.mean(run) - _median(beside))))
    return sorted(wild)


def shifts(values: Array, catch: bool) -> Iterator[Departure]:
    """A step that lasts: up to five values on one side of it, and at least three, are all far from the other side's."""
    logs = np.log(values).tolist()
    least = _threshold(logs) if len(logs) >= FEWEST_VALUES else math.inf
    for t in range(3, len(logs) - 2):
        if abs(logs[t] - logs[t - 1]) < least:
            continue
        for reach in (5, 3):  # the units may change back
            before, after = logs[max(t - reach, 0) : t], logs[t : t + reach]
            gap = max(min(after) - max(before), min(before) - max(after))
            steady = _is_steady(before) and _is_steady(after)
            token = catch and 1 in (len(set(before)), len(set(after)))  # as 1, 1, 1 before records began
            if not token and gap > (least if steady and reach == 5 else math.log(NEW_UNITS if catch else SURE_FACTOR)):
                yield Departure(t, t + len(after), math.exp(_median(after[:3]) - _median(before[-3:])))
                break


def _median(values: Iterable[float]) -> float:
    """numpy's imports its masked arrays, which would slow every command."""
    ordered = sorted(values)
    return float(ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2.0


def _threshold(logs: list[float]) -> float:
    usual_step = 1.48 * _median(np.abs(np.diff(logs)))  # a standard deviation that ignores the wild ones
    return min(max(USUAL_STEPS * usual_step, math.log(LEAST_FACTOR)), math.log(SURE_FACTOR))


def _is_steady(logs: list[float]) -> bool:
    return max(logs) - min(logs) < math.log(STEADY)


def copied(first: Array, second: Array) -> slice | None:
    """Where one is the other, rescaled or rounded: all of them, or a long run of them, as when series are spliced."""
    if len(first) < FEWEST_VALUES - 1 or np.ptp(first) == 0 or np.ptp(second) == 0:
        return None
    ratio, rounding = np.log(first / second), _rounding(first) / first + _rounding(second) / second
    spread = min(np.std(np.log(first)), np.std(np.log(second)))
    if np.all(np.abs(ratio - _median(ratio)) <= rounding + _median(rounding)) and np.std(ratio) < spread / 4:
        return slice(0, len(first))
    for a, b in ((np.log(first), np.log(second)), (first, second)) if len(first) > FEWEST_VALUES + 1 else ():
        # Without the largest changes, since one collapse or one boom would correlate any two.
        usual = np.argsort(np.abs(np.diff(a)))[: -2 if len(a) > 10 else -1]
        if min(correlation(np.diff(a), np.diff(b)), correlation(np.diff(a)[usual], np.diff(b)[usual])) > COPIED:
            return slice(0, len(first))
    alike = np.abs(np.diff(ratio)) <= np.minimum(rounding[1:] + rounding[:-1], 0.02) + 1e-9
    edges = np.flatnonzero(np.diff([0, *alike, 0])).reshape(-1, 2).tolist()
    start, end = max(edges, key=lambda run: run[1] - run[0], default=(0, 0))
    run = slice(start, end + 1)
    varied = (
        end - start > FEWEST_VALUES and np.std(np.diff(np.log(first[run]))) > 8 * np.std(np.diff(ratio[run])) + 0.01
    )
    return run if varied else None


def _rounding(values: Array) -> float:
    """Half of the last decimal place that they are written to."""
    places = next((n for n in range(7) if np.allclose(values, np.round(values, n), rtol=1e-12, atol=0)), None)
    return 1e-6 * float(values.min()) if places is None else 0.5 * 10.0**-places


def follows_catch(index: Array, catch: Array) -> bool:
    """Whether it behaves as effort would: it rises and falls with the catch, and catch over it is the steadier.

    A stock changes slowly, so a catch's changes from year to year are mostly those of the effort. A squid's does not,
    but then its index owes nothing to the last year's, whereas a fleet lasts.
    """
    if len(index) < 10:
        return False
    x, c = np.log(index), np.log(catch)
    steadier = np.std(np.diff(c - x)) < 0.75 * np.std(np.diff(x))
    lasting = correlation(x[1:], x[:-1]) > 0.2
    return bool(steadier and lasting and correlation(np.diff(x), np.diff(c)) > 0.6 and correlation(x, c) > 0.5)


def correlation(a: Array, b: Array) -> float:
    """0 if either is constant."""
    a, b = a - a.mean(), b - b.mean()
    return float(a @ b) / (math.sqrt(a @ a) * math.sqrt(b @ b) or math.inf)

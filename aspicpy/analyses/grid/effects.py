"""Which factor moves the answer most."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from aspicpy.analyses.assess.outcome import ANSWERS, Outcome
from aspicpy.model.design import Level

#: A run's levels, its weight, and what it gave.
Cell = tuple[Mapping[str, Level], float, Outcome]


@dataclass(frozen=True)
class LevelMean:
    level: Level
    runs: int
    mean: Mapping[str, float]  # of each of `ANSWERS` over those runs, by their weights


@dataclass(frozen=True)
class Effect:
    factor: str
    # For each of `ANSWERS`: (highest - lowest)/mean among runs that differ in this factor alone, averaged over such
    # sets. Unlike the levels' means, that is not confounded by skipped runs. NaN if no two runs differ in it alone.
    spread: Mapping[str, float]
    levels: tuple[LevelMean, ...]

    @property
    def size(self) -> float:
        """Its effect on status, by which factors are ranked."""
        return (self.spread["b_bmsy"] + self.spread["f_fmsy"]) / 2.0


def effects(cells: Sequence[Cell]) -> tuple[Effect, ...]:
    """The largest first."""
    each = (
        [Effect(factor, _spread(cells, factor), _level_means(cells, factor)) for factor in cells[0][0]] if cells else []
    )
    return tuple(sorted(each, key=lambda effect: math.inf if math.isnan(effect.size) else -effect.size))


def _spread(cells: Sequence[Cell], factor: str) -> dict[str, float]:
    alike: dict[tuple[Level, ...], list[Cell]] = {}
    for cell in cells:
        alike.setdefault(tuple(level for name, level in cell[0].items() if name != factor), []).append(cell)
    spreads = {}
    for name in ANSWERS:
        sets = [values for group in alike.values() if len((values := _values(group, name))[0]) > 1]
        relative = [np.ptp(values) / np.mean(values) if any(values) else 0.0 for values, _ in sets]
        spreads[name] = _mean(relative, [sum(weights) for _, weights in sets])
    return spreads


def _level_means(cells: Sequence[Cell], factor: str) -> tuple[LevelMean, ...]:
    by_level: dict[Level, list[Cell]] = {}
    for cell in cells:
        by_level.setdefault(cell[0][factor], []).append(cell)
    return tuple(
        LevelMean(level, len(own), {name: _mean(*_values(own, name)) for name in ANSWERS})
        for level, own in by_level.items()
    )


def _values(cells: Sequence[Cell], name: str) -> tuple[list[float], list[float]]:
    """Those that there are, and their weights."""
    pairs = [(outcome.answer(name), weight) for _, weight, outcome in cells if math.isfinite(outcome.answer(name))]
    return [value for value, _ in pairs], [weight for _, weight in pairs]


def _mean(values: Sequence[float], weights: Sequence[float]) -> float:
    return float(np.average(values, weights=weights)) if values else math.nan

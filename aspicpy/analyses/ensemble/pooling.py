"""The trials and draws of several runs as one weighted sample. Each goes on by its own run's dynamics."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from aspicpy.model.assessment import Array
from aspicpy.model.intervals import Sample
from aspicpy.model.scenarios import Rule, Scenario, Step
from aspicpy.model.trials import Trials
from aspicpy.runs.common.futures import Futures, Year


class WeightedSample(Sample):
    """With equal weights, its quantiles are those of a `Sample`."""

    def __init__(self, values: Array, weights: Array) -> None:
        order = np.argsort(values.T, axis=1)
        self.ordered = np.take_along_axis(values.T, order, axis=1)
        middles = np.cumsum(weights[order], axis=1) - weights[order] / 2.0
        self.places = (middles - middles[:, :1]) / (middles[:, -1:] - middles[:, :1])

    def quantile(self, probability: float | Array) -> Array:
        rows = zip(np.broadcast_to(probability, len(self.ordered)), self.places, self.ordered, strict=True)
        return np.array([np.interp(*row) for row in rows])


@dataclass(frozen=True, eq=False, kw_only=True)
class PooledFutures(Futures):
    members: tuple[Futures, ...]
    weights: Array  # by trial: its member's weight, shared among that member's trials

    @cached_property
    def k(self) -> Array:
        return np.concatenate([member.k for member in self.members])

    @cached_property
    def central(self) -> Trials:
        return self.medians()

    def sample(self, values: Array) -> Sample:
        return WeightedSample(values, self.weights)

    def share(self, holds: NDArray[np.bool_]) -> float:
        return float(self.weights[holds].sum() / self.weights.sum())

    def changed(self, **settings: float) -> Futures:
        members = tuple(member.changed(**settings) for member in self.members)
        return replace(self, settings=super().changed(**settings).settings, members=members)

    def run(self, steps: Sequence[Step | Rule]) -> Iterator[Year]:
        for years in zip(*(member.run(steps) for member in self.members), strict=True):
            yield Year._make(np.concatenate(column) for column in zip(*years, strict=True))

    def point(self, scenario: Scenario, medians: dict[str, Array]) -> dict[str, Array]:
        return medians


def pooled(members: Sequence[Futures], weights: Sequence[float]) -> PooledFutures:
    """Over the years that all the members share, which end together."""
    parts, first = [member.trials for member in members], members[0]
    count = min(len(part.years) for part in parts)
    bmsy, fmsy, n = (np.concatenate([getattr(part, name) for part in parts]) for name in ("bmsy", "fmsy", "n"))
    trials = Trials(
        years=parts[0].years[-count:],
        bmsy=bmsy,
        fmsy=fmsy,
        n=n,
        biomass=np.concatenate([part.biomass[:, -count - 1 :] for part in parts]),
        f=np.concatenate([part.f[:, -count:] for part in parts]),
        last_catch=float(np.dot(weights, [part.last_catch for part in parts])),
    )
    sigmas = {member.settings.process_error for member in members}
    settings = replace(first.settings, process_error=sigmas.pop() if len(sigmas) == 1 else None)
    sizes = [len(part.bmsy) for part in parts]
    by_trial = np.repeat(np.divide(weights, sizes), sizes)
    return PooledFutures(trials, settings, max_f=first.max_f, members=tuple(members), weights=by_trial)

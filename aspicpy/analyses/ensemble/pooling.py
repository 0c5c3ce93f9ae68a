"""The trials and draws of several runs as one weighted sample. Each goes on by its own run's dynamics."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from aspicpy.model.assessment import Array
from aspicpy.model.intervals import Sample
from aspicpy.model.scenarios import Rule, Step
from aspicpy.model.trials import Trials
from aspicpy.runs.common.futures import Futures, Outset, ProjectedYear


class WeightedSample(Sample):
    """With equal weights, its quantiles are those of a `Sample`. The weights are repeated, if the draws are."""

    def __init__(self, values: Array, weights: Array) -> None:
        order, weights = np.argsort(values.T, axis=1), np.resize(weights, len(values))
        self.ordered = np.take_along_axis(values.T, order, axis=1)
        middles = np.cumsum(weights[order], axis=1) - weights[order] / 2.0
        self.places = (middles - middles[:, :1]) / (middles[:, -1:] - middles[:, :1])

    def quantile(self, probability: float | Array) -> Array:
        rows = zip(np.broadcast_to(probability, len(self.ordered)), self.places, self.ordered, strict=True)
        return np.array([np.interp(*row) for row in rows])


@dataclass(frozen=True, eq=False, kw_only=True)
class PooledFutures(Futures):
    members: tuple[Futures, ...]
    member_weights: Sequence[float]

    @cached_property
    def weights(self) -> Array:
        return _by_draw(self.member_weights, [len(member.k) for member in self.members])

    @cached_property
    def k(self) -> Array:
        return np.concatenate([member.k for member in self.members])

    @cached_property
    def central(self) -> Trials:
        return self.medians()

    def sample(self, values: Array) -> Sample:
        return WeightedSample(values, self.weights)

    def share(self, holds: NDArray[np.bool_] | Array) -> float:
        return float((self.weights * holds).sum() / self.weights.sum())

    def changed(self, **settings: Any) -> Self:
        members = tuple(member.changed(**settings) for member in self.members)
        return replace(self, settings=super().changed(**settings).settings, members=members)

    def after(self, steps: Sequence[Step]) -> Self:
        if not steps:
            return self
        later = pooled([member.after(steps) for member in self.members], self.member_weights)
        return replace(self, trials=later.trials, settings=later.settings, members=later.members)

    def repeated_factors(self, repeats: int, draws: int | None = None) -> tuple[Array, Array] | None:
        return _joined([member.repeated_factors(repeats) for member in self.members])

    @cached_property
    def outset(self) -> Outset:
        outsets = [member.outset for member in self.members]
        weights = _by_draw(self.member_weights, [len(each.b_bmsy) for each in outsets])
        b_bmsy = np.concatenate([each.b_bmsy for each in outsets])
        sample = partial(WeightedSample, weights=weights)
        return Outset(
            estimate=sample(b_bmsy[:, None]).quantile(0.5).item(),
            b_bmsy=b_bmsy,
            f_fmsy=np.concatenate([each.f_fmsy for each in outsets]),
            catches=lambda step: np.concatenate([each.catches(step) for each in outsets]),
            factors=lambda repeats: _joined([each.factors(repeats) for each in outsets]),
            sample=sample,
        )

    def run(self, steps: Sequence[Step | Rule]) -> Iterator[ProjectedYear]:
        for years in zip(*(member.run(steps) for member in self.members), strict=True):
            yield ProjectedYear._make(np.concatenate(column) for column in zip(*years, strict=True))


def _by_draw(weights: Sequence[float], sizes: Sequence[int]) -> Array:
    """Each member's weight, shared among its draws."""
    return np.repeat(np.divide(weights, sizes), sizes)


def _joined(factors: Sequence[tuple[Array, Array] | None]) -> tuple[Array, Array] | None:
    """A pool can be calibrated only if every member can."""
    if not all(factors):
        return None
    b_factors, f_factors = map(np.hstack, zip(*filter(None, factors), strict=True))
    return b_factors, f_factors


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
    return PooledFutures(
        trials,
        settings,
        max_f=first.max_f,
        assessment=first.assessment,
        noun="trials and draws",
        members=tuple(members),
        member_weights=weights,
    )

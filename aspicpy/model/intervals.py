"""Confidence limits from bootstrap trials."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from statistics import NormalDist

import numpy as np

from aspicpy.model.assessment import Array

_NORMAL = NormalDist()


def level_name(level: float) -> str:
    """A confidence level as a key: 80.0 is "80"."""
    return f"{level:g}"


def by_quantity(names: Sequence[str], limits: Mapping[str, Array]) -> dict[str, dict[str, tuple[float, float]]]:
    """From an array of (low, high) for each level, with a row for each name."""
    return {
        name: {level: (float(ends[i, 0]), float(ends[i, 1])) for level, ends in limits.items()}
        for i, name in enumerate(names)
    }


class Sample:
    """Trials of several quantities, (trials, quantities). Row 0 holds the estimates."""

    def __init__(self, values: Array) -> None:
        self.ordered, self.estimates = np.sort(values.T, axis=1), values[0]

    @cached_property
    def bias(self) -> list[float]:
        count, estimates = self.ordered.shape[1], self.estimates[:, None]
        below = (self.ordered < estimates).mean(axis=1)
        # Ties are rare but for the estimate itself and a parameter held at a kink; they fall half on each side.
        below += ((self.ordered == estimates).sum(axis=1) - 1.0) / (2.0 * count)
        return [_NORMAL.inv_cdf(share) for share in np.clip(below, 0.5 / count, 1.0 - 0.5 / count)]

    def quantile(self, probability: float | Array) -> Array:
        """Of each quantity, at one probability or at its own."""
        rows, last = np.arange(len(self.ordered)), self.ordered.shape[1] - 1
        position = np.broadcast_to(probability, rows.shape) * last
        below = position.astype(int)
        low, high = self.ordered[rows, below], self.ordered[rows, np.minimum(below + 1, last)]
        return np.asarray(low + (high - low) * (position - below))

    def corrected(self, probability: float) -> Array:
        """The bias-corrected quantile: that at Phi(2 z0 + z), where Phi(z0) of the trials lie below the estimate."""
        z = _NORMAL.inv_cdf(probability)
        return self.quantile(np.array([_NORMAL.cdf(2.0 * bias + z) for bias in self.bias]))

    def limits(self, levels: Sequence[float], kind: str) -> dict[str, Array]:
        """By level, (quantities, 2). `kind` is `bias_corrected` or `percentile`."""
        at = self.corrected if kind == "bias_corrected" else self.quantile
        return {level_name(level): np.column_stack([at(0.5 - level / 200), at(0.5 + level / 200)]) for level in levels}

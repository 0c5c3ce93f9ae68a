"""What the chains learn together from their draws so far: the guide's path, and the metric."""

from typing import NamedTuple

import numpy as np

from aspicpy.estimators.posterior.layout import Described, Layout
from aspicpy.model.assessment import Array

#: A tether's precision is this times the year's F, over the variance of its state given the parameters.
TETHER = 0.7


class Metric(NamedTuple):
    """See `records.Sampler`."""

    origin: Array
    scales: Array
    mixing: Array

    @classmethod
    def diagonal(cls, origin: Array, scales: Array, free: int) -> "Metric":
        return cls(origin, np.where(np.arange(len(scales)) < free, 0.0, scales), np.eye(free, len(scales)) * scales)

    def whiten(self, position: Array) -> Array:
        free, y = len(self.mixing), position - self.origin
        y[:free] = np.linalg.solve(self.mixing[:, :free].T, y[:free])
        y[free:] = (y[free:] - y[:free] @ self.mixing[:, free:]) / self.scales[free:]
        return y


def adapt(layout: Layout, positions: Array, tethered: bool = False) -> Metric:
    """Move the guide to where these positions put the stock, and rewrite them, in place, to mean what they did."""
    free, described = len(layout.free), layout.describe(positions)
    _learn_guide(layout, positions, described)
    if tethered:
        _tether(layout, positions, described)
    positions[:, free : free + described.state.shape[1]] = described.innovation
    return _metric(positions, layout.describe(positions, restoring=True).gradients, free)


def _product(a: Array, b: Array) -> Array:
    """The mean over rows of the outer product. BLAS would be quicker, but its sums depend on its threads."""
    return np.asarray(np.einsum("ij,ik->jk", a, b) / len(a))


def _learn_guide(layout: Layout, positions: Array, described: Described) -> None:
    """Regress each year's state on the parameters."""
    density, parameters = layout.density, positions[:, : len(layout.free)]
    mean = parameters.mean(axis=0)
    years, state = density.years, described.state.mean(axis=0)
    spread = _product(parameters - mean, parameters - mean)
    spread += np.diag(np.diag(spread) * 2.0 / len(parameters) + 1e-8)
    density.centre_slopes[:] = np.linalg.solve(spread, _product(parameters - mean, described.state - state)).T
    years["anchor"] = state - density.centre_slopes @ mean
    density.observations["guide_weight"] = density.observations["weight"] * np.where(
        density.observations["robust"], described.trust, 1.0
    )
    if limit := density.settings["limit"][0]:
        years["below"] = (described.state < np.log(limit)).mean(axis=0)
    if not density.settings["discrete"][0]:  # in continuous time, growth and catch are damped within the year
        layout.describe(positions.mean(axis=0, keepdims=True))
        slope = years["change_slope"] / years["within_year"] + 1e-9
        years["within_year"] = np.expm1(slope) / slope


def _tether(layout: Layout, positions: Array, described: Described) -> None:
    """Have the guide draw each unobserved year toward its centre.

    A stock that is run forward under heavy catches is unstable, and a small step would otherwise crash it.
    """
    years = layout.density.years
    centres = years["anchor"] + np.einsum("ij,tj->it", positions[:, : len(layout.free)], layout.density.centre_slopes)
    f = np.minimum(np.nan_to_num(np.quantile(described.f, 0.9, axis=0)), 1.0)
    unobserved = years["first_observation"] == years["last_observation"]
    years["tether"] = unobserved * TETHER * f / ((described.state - centres).var(axis=0) + 1e-4)


def _metric(positions: Array, gradients: Array, free: int) -> Metric:
    """The geometric mean of the positions' covariance and the inverse of the gradients' (Seyboldt's, as in nutpie).

    For a normal distribution the two agree, and their errors cancel, so a few draws are enough.
    """
    origin, count = positions.mean(axis=0), len(positions)
    moves, forces = positions - origin, gradients - gradients.mean(axis=0)
    scales = np.sqrt((moves.std(axis=0) + 1e-9) / (forces.std(axis=0) + 1e-9))
    moves, forces = moves / scales, forces * scales
    ridge = np.eye(free) * (1e-6 + 0.01 * free / count)
    spread, stiffness = (_product(each[:, :free], each[:, :free]) + ridge for each in (moves, forces))
    root = _power(stiffness, 0.5)
    factor = _power(stiffness, -0.5) @ _power(root @ spread @ root, 0.25)
    mixing = np.zeros((free, len(origin)))
    mixing[:, :free] = factor.T * scales[:free]
    return Metric(origin, np.where(np.arange(len(scales)) < free, 0.0, scales), mixing)


def _power(matrix: Array, power: float) -> Array:
    values, vectors = np.linalg.eigh(matrix)
    return np.asarray(vectors * np.maximum(values, 1e-12) ** power @ vectors.T)

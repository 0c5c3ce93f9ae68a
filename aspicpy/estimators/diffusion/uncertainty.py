"""The normal approximation about a fit: the parameters' errors carried through the mode, plus the states' own."""

import math
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from aspicpy.estimators.diffusion.likelihood import Likelihood
from aspicpy.estimators.diffusion.quantities import Quantities, Quantity
from aspicpy.model.assessment import Array
from aspicpy.model.diffusion_fit import DiffusionFit, Mode, Path
from aspicpy.model.intervals import level_name
from aspicpy.model.trials import Intervals


class Approximation:
    """Leaves the likelihood at the mode, where it must stay while this is in use."""

    def __init__(self, likelihood: Likelihood, mode: Mode) -> None:
        self.likelihood, self.model, self.mode = likelihood, likelihood.model, mode
        self.has_mode = bool(np.isfinite(likelihood(mode.parameters, mode.states)[0]))
        if not self.has_mode:
            likelihood.space.states[:] = likelihood.space.inverse[:] = likelihood.space.fronts[:] = np.nan
        self.terms, self._slopes = self.model.terms(mode.parameters), self.model.slopes(mode.parameters)

    @classmethod
    def of(cls, fit: DiffusionFit) -> "Approximation":
        return cls(Likelihood(Quantities(fit.assessment)), fit.mode)

    def value(self, quantity: Quantity) -> float:
        """Its logarithm."""
        if quantity.zero:
            return -math.inf
        return float(quantity.row @ self.terms) + (self.likelihood.level(quantity.level)[0] if quantity.level else 0.0)

    def slopes(self, quantity: Quantity) -> Array:
        """The total derivatives of its logarithm along the parameters."""
        slopes = quantity.row @ self._slopes
        if quantity.level:
            gradient = self.likelihood.level(quantity.level)[1]
            slopes += np.tensordot(self.mode.drift, gradient)
            slopes[self.model.seasons] += self.likelihood.season_slopes(quantity.level, gradient)
        return np.asarray(slopes)

    def covariance(self, quantities: Sequence[Quantity]) -> Array:
        """Of their logarithms."""
        slopes = np.array([self.slopes(quantity) for quantity in quantities])
        covariance = slopes @ self.mode.covariance @ slopes.T
        gradients = {i: self.likelihood.level(q.level)[1] for i, q in enumerate(quantities) if q.level}
        for i, gradient in gradients.items():
            covaried = self.likelihood.covary(gradient)
            covariance[i, list(gradients)] += [np.vdot(other, covaried) for other in gradients.values()]
        return np.asarray(covariance)

    def draws(self, quantities: Sequence[Quantity], stream: int) -> Array:
        """(trials, quantities): their logarithms, from random numbers that `stream` keeps apart. Row 0 is the fit."""
        assessment, centre = self.model.assessment, np.array([self.value(quantity) for quantity in quantities])
        generator = np.random.default_rng(np.random.SeedSequence(assessment.seed, spawn_key=[stream]))
        count = assessment.bootstrap.trials - 1
        drawn = generator.multivariate_normal(centre, self.covariance(quantities), count, check_valid="ignore")
        return np.vstack([centre, drawn])

    def along_grid(self, quantity: Quantity) -> tuple[Array, Array]:
        """A quantity of one state, at every point: its logarithms and their standard errors."""
        assert quantity.level is not None
        space, state = self.likelihood.space, quantity.level.fishing
        slopes = quantity.row @ self._slopes + self.mode.drift[:, :, state].T
        variance = ((slopes @ self.mode.covariance) * slopes).sum(axis=1) + space.inverse[:, state, state]
        return quantity.row @ self.terms + space.states[:, state], standard_error(variance)


def standard_error(variance: Array) -> Array:
    """Rounding can leave a variance just below zero."""
    return np.asarray(np.sqrt(np.maximum(variance, 0.0)))


def limits(log_value: Array | float, log_se: Array | float, level: float) -> Array:
    """(..., 2): those of a lognormal interval."""
    spread = np.multiply.outer(log_se, [-1.0, 1.0]) * NormalDist().inv_cdf(0.5 + level / 200.0)
    with np.errstate(over="ignore"):
        return np.asarray(np.exp(np.expand_dims(log_value, -1) + spread))


def path_limits(path: Path, name: str, level: float) -> Array:
    """(points, 2): of one of the quantities in `Path.log_se`. Those of an F of 0 are 0."""
    with np.errstate(divide="ignore"):
        return limits(np.log(getattr(path, name)), path.log_se[name], level)


def intervals(log_value: float, log_se: float, levels: Sequence[float]) -> Intervals:
    return {level_name(level): tuple(limits(log_value, log_se, level).tolist()) for level in levels}

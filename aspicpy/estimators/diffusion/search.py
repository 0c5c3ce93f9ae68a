"""The search for the parameters: quasi-Newton descents from several starts, and the curvature at the best."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from aspicpy.estimators.diffusion.likelihood import Likelihood
from aspicpy.estimators.diffusion.quantities import Quantities
from aspicpy.model.assessment import Array
from aspicpy.model.diffusion_fit import Mode

#: A descent has converged when no slope is steeper than this, and it expects to gain less than the next.
_FLAT, _NO_GAIN = 1e-3, 1e-9
#: Where rounding stops a descent short of that, it has still converged if no slope is steeper than this.
_NEARLY_FLAT = 0.01
_MOST_STEPS, _MOST_CUTS = 300, 10
#: A descent gives up once the states' mode has eluded it this often, since each failure is slow.
_MOST_FAILURES = 15
#: Where the states' Hessian turns singular, the Laplace approximation plunges without limit, and means nothing. A
#: descent gives up after this many short steps that each left a steep slope steeper.
_MOST_PLUNGES, _SHORT, _STEEP = 3, 0.02, 50.0
#: An optimum at which r or F is faster than this, and than `fit.steps`, is made by the steps and not by the model.
_FASTEST = 8.0
#: No parameter's logarithm moves by more than this in a step.
_LONGEST_STEP = 1.0
#: Two optima are one if their objectives are within the first of these, and their MSY and scale within the second.
_SAME_VALUE, _SAME_PLACE = 2e-3, 0.05
#: A descent is bound for a known optimum once every parameter's logarithm is this near it.
_NEARBY = 0.15
#: If this share of `fit.starts` lead to the first optimum and none to another, the rest are not tried. Each start that
#: leads nowhere calls for this many more that agree.
_TRIAL_SHARE, _FOR_FAILURE = 0.25, 2
_NUDGE = 1e-4
_STREAM = 5  # keeps these random numbers apart from those of other work


@dataclass(frozen=True, eq=False)
class Descent:
    """Where one ended."""

    value: float
    parameters: Array
    states: Array
    converged: bool
    inverse: Array  # the estimate of the inverse Hessian that it had built up
    first: bool = False  # whether the given or default start leads here

    def is_at(self, other: "Descent") -> bool:
        near = np.abs(self.parameters - other.parameters)[:2].max() < _SAME_PLACE
        return bool(near and abs(self.value - other.value) < _SAME_VALUE)


def pressed(model: Quantities, parameters: Array) -> NDArray[np.bool_]:
    """The estimated parameters that are at a bound."""
    return np.asarray(model.free & ((parameters <= model.lower + 1e-6) | (parameters >= model.upper - 1e-6)))


def descend(
    likelihood: Likelihood,
    start: Array,
    near: Array | None = None,
    inverse: Array | None = None,
    optima: Sequence[Descent] = (),
) -> Descent:
    """By BFGS, within the bounds. `near` are states to start from. It stops early if it nears one of `optima`."""
    model, x = likelihood.model, start
    value, gradient = likelihood(x, near)
    if value == math.inf and near is not None:
        value, gradient = likelihood(x)
    states, fresh = likelihood.space.states.copy(), np.diag(0.1 * model.free)
    inverse, steepest = fresh if inverse is None else inverse, math.inf
    allowed, plunges = likelihood.failures + _MOST_FAILURES, 0
    for _ in range(_MOST_STEPS if value < math.inf else 0):
        blocked = ~model.free | np.where(gradient > 0, x <= model.lower, x >= model.upper)
        gradient = np.where(blocked, 0.0, gradient)
        direction = np.where(blocked, 0.0, -inverse @ gradient)
        steepest = float(np.abs(gradient).max())
        if (steepest < _FLAT and -gradient @ direction < _NO_GAIN) or likelihood.failures > allowed:
            break
        for other in optima:
            if value >= other.value and np.abs(x - other.parameters).max() < _NEARBY:
                return other
        if (trial := _step(likelihood, x, value, gradient, direction, states)) is None:
            if inverse is fresh or steepest < _FLAT:
                break
            inverse = fresh
            continue
        step, slopes = trial[0] - x, np.where(blocked, 0.0, trial[2])
        plunges += bool(np.abs(slopes).max() > max(steepest, _STEEP) and np.abs(step).max() < _SHORT)
        if plunges == _MOST_PLUNGES:
            return Descent(value, x, states, False, inverse)
        inverse = _updated(inverse, step, slopes - gradient)
        (x, value, gradient), states = trial, likelihood.space.states.copy()
    return Descent(value, x, states, steepest < _NEARLY_FLAT, inverse)


def _step(
    likelihood: Likelihood, x: Array, value: float, gradient: Array, direction: Array, states: Array
) -> tuple[Array, float, Array] | None:
    """A point along the direction that gains enough, with its value and gradient."""
    model, share = likelihood.model, _LONGEST_STEP / max(_LONGEST_STEP, float(np.abs(direction).max()))
    for _ in range(_MOST_CUTS):
        point = np.minimum(np.maximum(x + share * direction, model.lower), model.upper)
        expected = float(gradient @ (point - x))
        if expected >= 0:
            share *= 0.1
            continue
        trial, slopes = likelihood(point, states)
        if trial <= value + 1e-4 * expected:
            return point, trial, slopes
        share *= max(0.1, min(0.5, 0.5 * expected / (expected + value - trial))) if trial < math.inf else 0.25
    return None


def _updated(inverse: Array, step: Array, change: Array) -> Array:
    """Where the objective curves down there is nothing to learn, but that the next step should be longer."""
    curve = float(step @ change)
    if curve <= 1e-12 * math.sqrt((step @ step) * (change @ change)):
        return np.asarray(inverse + np.outer(step, step) / (step @ step) * (step @ inverse @ step) / (step @ step))
    moved = inverse @ change
    half = np.outer(0.5 * (1.0 + change @ moved / curve) * step - moved, step / curve)
    return np.asarray(inverse + half + half.T)


def search(likelihood: Likelihood) -> tuple[list[Descent], int]:
    """The optima found, the best first, and the number of starts tried. Only if none converged is that one listed."""
    model, settings = likelihood.model, likelihood.model.assessment.fit
    first = replace(descend(likelihood, model.start), first=True)
    ends, optima = [first], [first] * first.converged
    for start in _scattered(model, settings.starts if settings.search == "global" else 0):
        agreeing, failed = (
            sum(end.converged and end.is_at(first) for end in ends),
            sum(not end.converged for end in ends),
        )
        if first.converged and len(optima) == 1 and agreeing > _TRIAL_SHARE * settings.starts + _FOR_FAILURE * failed:
            break
        ends.append(descend(likelihood, start, optima=optima))
        if ends[-1].converged and not any(ends[-1].is_at(other) for other in optima):
            optima.append(ends[-1])
    optima = [end for end in optima if end.first or is_resolved(model, end)] or optima
    return sorted(optima, key=lambda end: end.value) or [first if first.value < math.inf else ends[-1]], len(ends)


def is_resolved(model: Quantities, end: Descent) -> bool:
    return fastest_rate(model, end) < max(_FASTEST, model.grid.steps)


def fastest_rate(model: Quantities, end: Descent) -> float:
    """The highest r or F, a year."""
    r = math.exp(model.rows["r"] @ model.terms(end.parameters, status=False)) * model.r_factors(end.parameters)
    return float(max(r.max(), np.exp(end.states[:, 1].max())))


def _scattered(model: Quantities, count: int) -> Iterator[Array]:
    """Smaller and larger stocks in turn, with the error mostly in the dynamics or mostly in the data."""
    generator = np.random.default_rng(np.random.SeedSequence(model.assessment.seed, spawn_key=[_STREAM]))
    names = [slot.name for slot in model.slots]
    efforts = {f"q.{stream.series}" for stream in model.streams if stream.measure == "effort"}
    larger = np.array([(name == "k") - (name in ("fmsy", "r") or name.startswith("q.")) for name in names], float)
    noisier = np.array([(name == "sigma_process") - 0.4 * name.startswith("sigma_obs") for name in names])
    spread = np.array([0.0 if name.startswith(("q.", "season")) and name not in efforts else 0.4 for name in names])
    for i in range(count):
        size, noise = (1.0, 2.3, -0.3, 1.6)[i % 4], (-1.5, 0.0, -0.8)[i % 3]
        shift = size * larger + noise * noisier + spread * generator.standard_normal(len(names))
        yield np.clip(model.start + shift, model.lower, model.upper)


def curvature(likelihood: Likelihood, end: Descent) -> Mode:
    """From differences of the exact gradient. The covariance is NaN unless the Hessian is positive definite."""
    model, x = likelihood.model, end.parameters
    inside = np.flatnonzero(model.free & ~pressed(model, x))
    hessian, drift = np.full((len(x), len(x)), np.nan), np.zeros((len(x), *end.states.shape))
    for i in inside if end.converged else ():
        nudge = _NUDGE * (np.arange(len(x)) == i)
        (high, above), states = likelihood(x + nudge, end.states), likelihood.space.states.copy()
        low, below = likelihood(x - nudge, 2.0 * end.states - states)
        if high + low < math.inf:
            hessian[i], drift[i] = (above - below) / (2 * _NUDGE), (states - likelihood.space.states) / (2 * _NUDGE)
    block, covariance = hessian[np.ix_(inside, inside)], np.zeros_like(hessian)
    block = (block + block.T) / 2.0
    if end.converged and np.isfinite(block).all() and (np.linalg.eigvalsh(block) > 1e-9).all():
        covariance[np.ix_(inside, inside)] = np.linalg.inv(block)
    else:
        covariance[:] = np.nan
    return Mode(x, end.states, covariance, drift)

"""The no-U-turn sampler (Hoffman and Gelman 2014), with multinomial choice along the trajectory (Betancourt 2017).

Every point of a trajectory is kept, in a ring that is indexed by time, so the tree needs no recursion.
"""

from math import exp, inf, log
from typing import Annotated

from aspicpy.kernels.arrays import ArrayOf, Cube, Matrix, Records, Vector
from aspicpy.kernels.compilation.decorators import entry, kernel
from aspicpy.kernels.posterior import records as at
from aspicpy.kernels.posterior.density import log_density
from aspicpy.kernels.posterior.records import Density, Sampler

_Y, _MOMENTUM, _GRADIENT = range(3)
_RING = 2**at.DEEPEST - 1  # a mask, from a time to its place
# A trajectory is in trouble once its energy has risen by the first, and is abandoned at the second.
_TROUBLE, _HOPELESS = 10.0, 500.0


@kernel
def _place(sampler: Sampler, y: Vector, position: Vector) -> None:
    for j in range(len(y)):
        position[j] = sampler.origin[j] + sampler.scales[j] * y[j]
    for i in range(len(sampler.mixing)):
        row, amount = sampler.mixing[i], y[i]
        for j in range(len(y)):
            position[j] += amount * row[j]


@kernel
def _evaluate(density: Density, sampler: Sampler, point: Matrix) -> float:
    """The log density at a point's y, whose gradient is filled in."""
    position, adjoint, gradient = sampler.room[0], sampler.room[1], point[_GRADIENT]
    _place(sampler, point[_Y], position)
    total = log_density(density, position, adjoint, False)
    for j in range(len(adjoint)):
        gradient[j] = sampler.scales[j] * adjoint[j]
    for i in range(len(sampler.mixing)):
        gradient[i] += _dot(sampler.mixing[i], adjoint)
    return total


@kernel
def _dot(a: Vector, b: Vector) -> float:
    """Four sums, since each addition waits for the last."""
    first = second = third = fourth = 0.0
    whole = len(a) - len(a) % 4
    for j in range(0, whole, 4):
        first, second = first + a[j] * b[j], second + a[j + 1] * b[j + 1]
        third, fourth = third + a[j + 2] * b[j + 2], fourth + a[j + 3] * b[j + 3]
    for j in range(whole, len(a)):
        first += a[j] * b[j]
    return first + second + third + fourth


@kernel
def _leapfrog(density: Density, sampler: Sampler, old: Matrix, new: Matrix, step: float) -> float:
    for j in range(old.shape[1]):
        new[_MOMENTUM, j] = old[_MOMENTUM, j] + 0.5 * step * old[_GRADIENT, j]
        new[_Y, j] = old[_Y, j] + step * new[_MOMENTUM, j]
    total = _evaluate(density, sampler, new)
    for j in range(old.shape[1]):
        new[_MOMENTUM, j] += 0.5 * step * new[_GRADIENT, j]
    return total


@kernel
def _turns(tree: Cube, early: int, late: int) -> bool:
    first, last = tree[early & _RING], tree[late & _RING]
    behind = ahead = 0.0
    for j in range(tree.shape[2]):
        span = last[_Y, j] - first[_Y, j]
        behind += span * first[_MOMENTUM, j]
        ahead += span * last[_MOMENTUM, j]
    return not (behind > 0.0 and ahead > 0.0)


@kernel
def _has_turned(tree: Cube, early: int, late: int) -> bool:
    """Whether a stretch turns back on itself, or either half does with the nearest point of the other."""
    middle = early + (late - early) // 2
    if _turns(tree, early, late):
        return True
    return late - early > 1 and (_turns(tree, early, middle + 1) or _turns(tree, middle, late))


@kernel
def _extend(
    density: Density, sampler: Sampler, record: Records, edge: int, way: int, count: int, energy: float
) -> float:
    """Add `count` points beyond `edge`. Returns their total weight, or -1 if they turn back or break off."""
    tree, total, cause = sampler.tree, 0.0, 0
    for made in range(1, count + 1):
        time = edge + way * made
        point, weights = tree[time & _RING], sampler.weights[time & _RING]
        weights[0] = _leapfrog(density, sampler, tree[(time - way) & _RING], point, way * record.step)
        error = 0.5 * _dot(point[_MOMENTUM], point[_MOMENTUM]) - weights[0] - energy
        record.leapfrogs += 1
        if not cause and not error < _TROUBLE:
            settings = density.settings[0]
            cause = at.AT_BOUND if weights[0] == -inf or settings.brink or settings.penalty > 0.5 else at.DIVERGED
        if not error < _HOPELESS:
            record.stopped = cause
            return -1.0
        weights[1] = exp(min(-error, _HOPELESS))
        total += weights[1]
        record.acceptance += min(weights[1], 1.0)
        length = 2
        while made % length == 0:
            other = time - way * (length - 1)
            if _has_turned(tree, min(time, other), max(time, other)):
                return -1.0
            length *= 2
    return total


@kernel
def _transition(density: Density, sampler: Sampler, record: Records, momentum: Vector, uniforms: Vector) -> None:
    """Move the point at time 0. Each doubling takes three of `uniforms`."""
    tree, weights = sampler.tree, sampler.weights
    for j in range(len(momentum)):
        tree[0, _MOMENTUM, j] = momentum[j]
    energy = 0.5 * _dot(momentum, momentum) - weights[0, 0]
    early = late = chosen = 0
    total = 1.0
    for depth in range(len(uniforms) // 3):
        way, count = 1 if uniforms[3 * depth] < 0.5 else -1, 1 << depth
        edge = late if way > 0 else early
        added = _extend(density, sampler, record, edge, way, count, energy)
        if added < 0.0:
            break
        if uniforms[3 * depth + 1] * total < added:
            left = uniforms[3 * depth + 2] * added
            for made in range(1, count + 1):
                chosen = edge + way * made
                left -= weights[chosen & _RING, 1]
                if left < 0.0:
                    break
        total += added
        early, late = (early, late + count) if way > 0 else (early - count, late)
        if _has_turned(tree, early, late):
            break
    for j in range(len(momentum)):
        tree[0, _Y, j], tree[0, _GRADIENT, j] = tree[chosen & _RING, _Y, j], tree[chosen & _RING, _GRADIENT, j]
    record.log_density = weights[0, 0] = weights[chosen & _RING, 0]
    record.acceptance /= record.leapfrogs


@entry
def sample(
    density: Density,
    sampler: Sampler,
    y: Vector,
    step: float,
    target: float,
    normals: Matrix,
    uniforms: Matrix,
    transitions: Annotated[Records, ArrayOf(at.TRANSITION)],
    positions: Matrix,
) -> None:
    """Make a transition for each row of the random numbers, from `y`, which is left at the last.

    If `target` is not zero, the step adapts toward that mean acceptance. `transitions` start as zeros, but for
    their `step`, which multiplies this one.
    """
    start, log_step = sampler.tree[0], log(step)
    for j in range(len(y)):
        start[_Y, j] = y[j]
    sampler.weights[0, 0] = _evaluate(density, sampler, start)
    for i in range(len(transitions)):
        record = transitions[i]
        record.step *= exp(log_step)
        _transition(density, sampler, record, normals[i], uniforms[i])
        _place(sampler, start[_Y], positions[i])
        if target:
            log_step += (record.acceptance - target) * 2.0 / (i + 2.0) ** 0.6
    for j in range(len(y)):
        y[j] = start[_Y, j]

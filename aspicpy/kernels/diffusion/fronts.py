"""Factor, solve and partly invert the Hessian of the states.

Steps link each point to the next. A sum, such as a year's catch, links all its points, but by a matrix of rank one,
w a a'. Giving the sum an unknown of its own, with a beside it and -1/w on the diagonal, leaves the inverse and (but for
w) the determinant as they were, and keeps the band narrow however fine the grid.

So each point has a small symmetric front. Its slots are the point's two states, a lane for each kind of sum, and the
next point's two states. The states are eliminated, and so is a lane whose sum ends there; the rest passes on.
"""

from math import log

from aspicpy.kernels.arrays import Cube, Integers, Matrix
from aspicpy.kernels.compilation.decorators import kernel


@kernel
def _next(slot: int, width: int) -> int:
    """Where a slot that passes on lies in the next front."""
    return slot if slot < width - 2 else slot - width + 2


@kernel
def factor(fronts: Cube, closing: Integers) -> int:
    """L D L', in place: an eliminated slot's row holds its pivot and multipliers. Returns the negative pivots."""
    count, width, negative = len(fronts), fronts.shape[1], 0
    for j in range(count):
        closed = closing[j]
        for k in range(width - 2):
            if not closed >> k & 1:
                continue
            pivot, low = fronts[j, k, k], min(k + 1, 2)
            negative += not pivot > 0.0
            reciprocal = 1.0 / pivot
            for a in range(low, width):
                if a > k or not closed >> a & 1:
                    multiplier = fronts[j, k, a] * reciprocal
                    for b in range(low, width):
                        fronts[j, a, b] -= multiplier * fronts[j, k, b]
                    fronts[j, a, k] = 0.0
            for a in range(low, width):
                fronts[j, k, a] *= reciprocal
            fronts[j, k, k] = pivot
        for a in range(2, width if j + 1 < count else 0):
            if not closed >> a & 1:
                for b in range(2, width):
                    fronts[j + 1, _next(a, width), _next(b, width)] += fronts[j, a, b]
    return negative


@kernel
def log_determinant(fronts: Cube, closing: Integers) -> float:
    """Of the factored fronts, without its sign."""
    total = 0.0
    for j in range(len(fronts)):
        product = 1.0
        for k in range(fronts.shape[1] - 2):
            if closing[j] >> k & 1:
                product *= fronts[j, k, k]
        total += log(abs(product))
    return total


@kernel
def solve(fronts: Cube, closing: Integers, vector: Matrix) -> None:
    """In place. On entry, all but the first two columns of `vector` are zero."""
    count, width = len(fronts), fronts.shape[1]
    for j in range(count):
        closed = closing[j]
        for k in range(width - 2):
            if closed >> k & 1:
                value = vector[j, k]
                for a in range(min(k + 1, 2), width):
                    vector[j, a] -= fronts[j, k, a] * value
                vector[j, k] = value / fronts[j, k, k]
        for a in range(2, width if j + 1 < count else 0):
            if not closed >> a & 1:
                vector[j + 1, _next(a, width)] += vector[j, a]
    for j in range(count - 1, -1, -1):
        closed = closing[j]
        for a in range(2, width):
            if not closed >> a & 1:
                vector[j, a] = vector[j + 1, _next(a, width)] if j + 1 < count else 0.0
        for k in range(width - 3, -1, -1):
            if closed >> k & 1:
                value, vector[j, k] = vector[j, k], 0.0
                for a in range(min(k + 1, 2), width):
                    value -= fronts[j, k, a] * vector[j, a]
                vector[j, k] = value


@kernel
def invert(fronts: Cube, closing: Integers, inverse: Cube) -> None:
    """The elements of the inverse that lie within the fronts, by Takahashi's recursion."""
    count, width = len(fronts), fronts.shape[1]
    for j in range(count - 1, -1, -1):
        closed = closing[j]
        for a in range(width):
            for b in range(width):
                passed = j + 1 < count and not (closed >> a | closed >> b) & 1
                inverse[j, a, b] = inverse[j + 1, _next(a, width), _next(b, width)] if passed else 0.0
        for k in range(width - 3, -1, -1):
            if not closed >> k & 1:
                continue
            low, diagonal = min(k + 1, 2), 1.0 / fronts[j, k, k]
            for a in range(low, width):
                if a != k:
                    value = 0.0
                    for b in range(low, width):  # the element at k is still zero
                        value -= fronts[j, k, b] * inverse[j, a, b]
                    inverse[j, k, a] = inverse[j, a, k] = value
                    diagonal -= fronts[j, k, a] * value
            inverse[j, k, k] = diagonal

"""Find the states' mode by Newton's method, and integrate them out about it."""

from math import inf, log, pi

from aspicpy.kernels.arrays import Matrix
from aspicpy.kernels.compilation.decorators import entry, kernel
from aspicpy.kernels.diffusion.adjoint import adjoint
from aspicpy.kernels.diffusion.density import constants, curvature, differentiate, squares
from aspicpy.kernels.diffusion.fronts import invert, log_determinant, solve
from aspicpy.kernels.diffusion.state_space import StateSpace

#: The mode is found once no state would move by more than this. The objective is corrected for that last move.
_SETTLED = 1e-7
#: No state moves by more than this at a time, so that nothing overflows.
_LONGEST_MOVE = 2.0
#: A move this short is taken on trust, since rounding may hide its gain.
_SHORT_MOVE = 1e-4
_MOST_HALVINGS = 20


@kernel
def _longest(move: Matrix) -> float:
    total = longest = 0.0
    for j in range(len(move)):
        longest = max(longest, abs(move[j, 0]), abs(move[j, 1]))
        total += move[j, 0] + move[j, 1]
    return longest if abs(total) < inf else inf


@kernel
def _advance(space: StateSpace, share: float) -> None:
    for j in range(len(space.states)):
        space.states[j, 0] -= share * space.move[j, 0]
        space.states[j, 1] -= share * space.move[j, 1]


@kernel
def _find_mode(space: StateSpace, moves: int) -> float:
    """The squares at the mode, or infinity. Leaves the exact Hessian factored, and the last move, untaken."""
    value, longest = squares(space), inf
    for _ in range(moves):
        exact = longest < inf and differentiate(space, 1.0)  # errors left by other parameters mislead the first move
        if not exact and not differentiate(space, 0.0):
            break
        solve(space.fronts, space.closing, space.move)
        before, longest = longest, _longest(space.move)
        if longest < _SETTLED and exact:
            return value
        if longest == inf or max(before, longest) < _SETTLED:  # an overflow, or a saddle
            break
        share = min(1.0, _LONGEST_MOVE / longest)
        _advance(space, share)
        trial = squares(space)
        for _ in range(_MOST_HALVINGS):
            if trial <= value or share * longest < _SHORT_MOVE:
                break
            share *= 0.5
            _advance(space, -share)
            trial = squares(space)
        value = trial
    return inf


@entry
def integrate(space: StateSpace, moves: int) -> float:
    """Minus the logarithm of the Laplace approximation, or infinity if that many `moves` find no mode.

    Starts from `states`. Leaves the mode there, and fills the results.
    """
    total = constants(space)
    total += _find_mode(space, moves)
    if not abs(total) < inf:
        return inf
    total += 0.5 * log_determinant(space.fronts, space.closing) - len(space.states) * log(2.0 * pi)
    for i in range(len(space.sums)):
        total += 0.5 * log(abs(curvature(space.sums[i], 1.0)))
    invert(space.fronts, space.closing, space.inverse)
    adjoint(space, space.move, space.shift)  # with this v, dJ/du drops out of what is found
    for j in range(len(space.states)):
        total -= space.shift[j, 0] * space.move[j, 0] + space.shift[j, 1] * space.move[j, 1]
    solve(space.fronts, space.closing, space.shift)
    for j in range(len(space.states)):
        space.shift[j, 0] += space.move[j, 0]
        space.shift[j, 1] += space.move[j, 1]
    adjoint(space, space.shift, space.move)
    return total


@entry
def covary(space: StateSpace, vector: Matrix) -> None:
    """After `integrate`: multiply a vector, shaped like `move`, by the covariance of the states."""
    solve(space.fronts, space.closing, vector)

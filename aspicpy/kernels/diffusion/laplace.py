"""Find the states' mode by Newton's method, and integrate them out about it."""

from math import inf, log, pi

from aspicpy.kernels.arrays import Matrix
from aspicpy.kernels.compilation.decorators import entry, kernel
from aspicpy.kernels.diffusion.adjoint import pull_back
from aspicpy.kernels.diffusion.chain import Chain
from aspicpy.kernels.diffusion.density import constants, curvature, differentiate, squares
from aspicpy.kernels.diffusion.fronts import invert, log_determinant, solve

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
def _advance(chain: Chain, share: float) -> None:
    for j in range(len(chain.states)):
        chain.states[j, 0] -= share * chain.move[j, 0]
        chain.states[j, 1] -= share * chain.move[j, 1]


@kernel
def _find_mode(chain: Chain, moves: int) -> float:
    """The squares at the mode, or infinity. Leaves the exact Hessian factored, and the last move, untaken."""
    value, longest = squares(chain), inf
    for _ in range(moves):
        exact = longest < inf and differentiate(chain, 1.0)  # errors left by other parameters mislead the first move
        if not exact and not differentiate(chain, 0.0):
            break
        solve(chain.fronts, chain.closing, chain.move)
        before, longest = longest, _longest(chain.move)
        if longest < _SETTLED and exact:
            return value
        if longest == inf or max(before, longest) < _SETTLED:  # an overflow, or a saddle
            break
        share = min(1.0, _LONGEST_MOVE / longest)
        _advance(chain, share)
        found = squares(chain)
        for _ in range(_MOST_HALVINGS):
            if found <= value or share * longest < _SHORT_MOVE:
                break
            share *= 0.5
            _advance(chain, -share)
            found = squares(chain)
        value = found
    return inf


@entry
def integrate(chain: Chain, moves: int) -> float:
    """Minus the logarithm of the Laplace approximation, or infinity if that many `moves` find no mode.

    Starts from `states`. Leaves the mode there, and fills `slopes`, `season_slopes` and `inverse`.
    """
    total = constants(chain)
    total += _find_mode(chain, moves)
    if not abs(total) < inf:
        return inf
    total += 0.5 * log_determinant(chain.fronts, chain.closing) - len(chain.states) * log(2.0 * pi)
    for i in range(len(chain.sums)):
        total += 0.5 * log(abs(curvature(chain.sums[i], 1.0)))
    invert(chain.fronts, chain.closing, chain.inverse)
    pull_back(chain, chain.move, chain.shift)  # with this v, dJ/du drops out of what is found
    for j in range(len(chain.states)):
        total -= chain.shift[j, 0] * chain.move[j, 0] + chain.shift[j, 1] * chain.move[j, 1]
    solve(chain.fronts, chain.closing, chain.shift)
    for j in range(len(chain.states)):
        chain.shift[j, 0] += chain.move[j, 0]
        chain.shift[j, 1] += chain.move[j, 1]
    pull_back(chain, chain.shift, chain.move)
    return total


@entry
def covary(chain: Chain, vector: Matrix) -> None:
    """After `integrate`: multiply a vector, shaped like `move`, by the covariance of the states."""
    solve(chain.fronts, chain.closing, vector)

"""The joint negative log density of the states and the observations, and its first two derivatives in the states."""

from math import exp, expm1, log, pi, sqrt

from aspicpy.kernels.arrays import Records
from aspicpy.kernels.compilation.decorators import kernel
from aspicpy.kernels.diffusion import chain as at
from aspicpy.kernels.diffusion.chain import Chain
from aspicpy.kernels.diffusion.fronts import factor

#: A sum's curvature is kept this share of its weight away from zero, since its reciprocal is a pivot.
_LEAST_CURVATURE = 1e-9


@kernel
def precisions(chain: Chain) -> tuple[float, float]:
    """Of one step in z, and in f."""
    given = chain.given
    return exp(-2.0 * given[at.LOG_SIGMA_B]) / chain.given[at.STEP], exp(-2.0 * given[at.LOG_SIGMA_F]) / chain.given[
        at.STEP
    ]


@kernel
def constants(chain: Chain) -> float:
    """The terms that do not depend on the states. Sets each observation's precision."""
    w, w_f = precisions(chain)
    total = (len(chain.states) - 1) * log(2.0 * pi / sqrt(w * w_f))
    for i in range(len(chain.observations)):
        seen = chain.observations[i]
        seen.precision = seen.weight / (exp(2.0 * chain.given[at.GROUPS + 2 * seen.group + 1]) + seen.known)
        total += 0.5 * log(2.0 * pi / seen.precision)
    return total


@kernel
def squares(chain: Chain) -> float:
    """The terms that depend on the states. Brings the points, shares, levels and errors up to date."""
    states, p, (w, w_f) = chain.states, chain.given[at.POWER], precisions(chain)
    r, half_variance, total = exp(chain.given[at.LOG_R]), 0.5 * exp(2.0 * chain.given[at.LOG_SIGMA_B]), 0.0
    for j in range(len(states) - 1):
        point, z, f = chain.points[j], states[j, 0], states[j, 1]
        excess = expm1(p * z)
        point.f, point.power, point.crowding = exp(f + chain.season[j]), 1.0 + excess, excess / p if p else z
        point.error = states[j + 1, 0] - z + chain.given[at.STEP] * (r * point.crowding + point.f + half_variance)
        total += w * point.error**2 + w_f * (states[j + 1, 1] - f) ** 2
    for i in range(len(chain.sums)):
        _add_up(chain, chain.sums[i])
    for i in range(len(chain.observations)):
        seen = chain.observations[i]
        level = chain.sums[seen.at].level if seen.summed else states[seen.at, seen.state]
        seen.error = chain.given[at.GROUPS + 2 * seen.group] + level - seen.value
        total += seen.precision * seen.error**2
        if seen.summed:
            chain.sums[seen.at].weight += seen.precision
            chain.sums[seen.at].pull += seen.precision * seen.error
    return 0.5 * total


@kernel
def _add_up(chain: Chain, summed: Records) -> None:
    total = 0.0
    for j in range(summed.first, summed.stop):
        term = (exp(chain.states[j, 0]) if summed.biomass else 1.0) * (chain.points[j].f if summed.fishing else 1.0)
        chain.shares[j, summed.lane] = term
        total += term
    for j in range(summed.first, summed.stop):
        chain.shares[j, summed.lane] /= total
    summed.level, summed.weight, summed.pull = log(total), 0.0, 0.0


@kernel
def curvature(summed: Records, exact: float) -> float:
    """The w of the sum's part of rank one, w a a', in which a is the gradient of its level."""
    value, least = summed.weight - exact * summed.pull, _LEAST_CURVATURE * summed.weight
    return value if abs(value) > least else least


@kernel
def differentiate(chain: Chain, exact: float) -> bool:
    """After `squares`: put the gradient in `move` and the factored Hessian in `fronts`. Is that positive definite?

    With `exact` zero in place of one, the Hessian is Gauss and Newton's, which always is.
    """
    fronts, gradient, width = chain.fronts, chain.move, chain.fronts.shape[1]
    for j in range(len(fronts)):
        for a in range(width):
            gradient[j, a] = 0.0
            for b in range(width):
                fronts[j, a, b] = 0.0
    _add_steps(chain, exact)
    for i in range(len(chain.observations)):
        seen = chain.observations[i]
        if not seen.summed:
            gradient[seen.at, seen.state] += seen.precision * seen.error
            fronts[seen.at, seen.state, seen.state] += seen.precision
    negative = 0
    for i in range(len(chain.sums)):
        _add_sum(chain, chain.sums[i], exact)
        negative += curvature(chain.sums[i], exact) > 0.0
    return factor(fronts, chain.closing) == negative


@kernel
def _add_steps(chain: Chain, exact: float) -> None:
    fronts, gradient, p, (w, w_f) = chain.fronts, chain.move, chain.given[at.POWER], precisions(chain)
    growth, z_next, f_next = chain.given[at.STEP] * exp(chain.given[at.LOG_R]), fronts.shape[1] - 2, fronts.shape[1] - 1
    for j in range(len(fronts) - 1):
        point = chain.points[j]
        by_z, by_f, pull = growth * point.power - 1.0, chain.given[at.STEP] * point.f, w * point.error
        pull_f = w_f * (chain.states[j + 1, 1] - chain.states[j, 1])
        gradient[j, 0] += pull * by_z
        gradient[j, 1] += pull * by_f - pull_f
        gradient[j + 1, 0], gradient[j + 1, 1] = pull, pull_f
        fronts[j, 0, 0] = w * by_z * by_z + exact * pull * p * growth * point.power
        fronts[j, 1, 1] = w * by_f * by_f + exact * pull * by_f + w_f
        fronts[j, 0, 1] = fronts[j, 1, 0] = w * by_z * by_f
        fronts[j, 0, z_next] = fronts[j, z_next, 0] = w * by_z
        fronts[j, 1, z_next] = fronts[j, z_next, 1] = w * by_f
        fronts[j, 1, f_next] = fronts[j, f_next, 1] = -w_f
        fronts[j, z_next, z_next], fronts[j, f_next, f_next] = w, w_f


@kernel
def _add_sum(chain: Chain, summed: Records, exact: float) -> None:
    fronts, lane = chain.fronts, summed.lane
    for j in range(summed.first, summed.stop):
        by_z, by_f = summed.biomass * chain.shares[j, lane], summed.fishing * chain.shares[j, lane]
        chain.move[j, 0] += summed.pull * by_z
        chain.move[j, 1] += summed.pull * by_f
        fronts[j, 0, 0] += exact * summed.pull * by_z
        fronts[j, 1, 1] += exact * summed.pull * by_f
        fronts[j, 0, 1] += exact * summed.pull * by_z * summed.fishing
        fronts[j, 1, 0] = fronts[j, 0, 1]
        fronts[j, 0, lane] = fronts[j, lane, 0] = by_z
        fronts[j, 1, lane] = fronts[j, lane, 1] = by_f
    fronts[summed.stop - 1, lane, lane] = -1.0 / curvature(summed, exact)

"""The joint negative log density of the states and the observations, and its first two derivatives in the states."""

from math import exp, expm1, log, pi, sqrt

from aspicpy.kernels.arrays import Records
from aspicpy.kernels.compilation.decorators import kernel
from aspicpy.kernels.diffusion import state_space as at
from aspicpy.kernels.diffusion.fronts import factor
from aspicpy.kernels.diffusion.state_space import StateSpace

#: A sum's curvature is kept this share of its weight away from zero, since its reciprocal is a pivot.
_LEAST_CURVATURE = 1e-9


@kernel
def precisions(space: StateSpace) -> tuple[float, float]:
    """Of one step in z, and in f."""
    given = space.given
    return exp(-2.0 * given[at.LOG_SIGMA_B]) / space.given[at.STEP], exp(-2.0 * given[at.LOG_SIGMA_F]) / space.given[
        at.STEP
    ]


@kernel
def constants(space: StateSpace) -> float:
    """The terms that do not depend on the states. Sets each observation's precision."""
    w, w_f = precisions(space)
    total = (len(space.states) - 1) * log(2.0 * pi / sqrt(w * w_f))
    for i in range(len(space.observations)):
        observation = space.observations[i]
        observation.precision = observation.weight / (
            exp(2.0 * space.given[at.GROUPS + 2 * observation.group + 1]) + observation.given_variance
        )
        total += 0.5 * log(2.0 * pi / observation.precision)
    return total


@kernel
def squares(space: StateSpace) -> float:
    """The terms that depend on the states. Brings the points, shares, levels and errors up to date."""
    states, p, (w, w_f) = space.states, space.given[at.POWER], precisions(space)
    r, half_variance, total = exp(space.given[at.LOG_R]), 0.5 * exp(2.0 * space.given[at.LOG_SIGMA_B]), 0.0
    for j in range(len(states) - 1):
        point, z, f = space.points[j], states[j, 0], states[j, 1]
        excess = expm1(p * z)
        point.f, point.power, point.crowding = exp(f + space.season[j]), 1.0 + excess, excess / p if p else z
        point.error = states[j + 1, 0] - z + space.given[at.STEP] * (r * point.crowding + point.f + half_variance)
        total += w * point.error**2 + w_f * (states[j + 1, 1] - f) ** 2
    for i in range(len(space.sums)):
        _add_up(space, space.sums[i])
    for i in range(len(space.observations)):
        observation = space.observations[i]
        level = space.sums[observation.at].level if observation.summed else states[observation.at, observation.state]
        observation.error = space.given[at.GROUPS + 2 * observation.group] + level - observation.value
        total += observation.precision * observation.error**2
        if observation.summed:
            space.sums[observation.at].weight += observation.precision
            space.sums[observation.at].slope += observation.precision * observation.error
    return 0.5 * total


@kernel
def _add_up(space: StateSpace, summed: Records) -> None:
    total = 0.0
    for j in range(summed.first, summed.stop):
        term = (exp(space.states[j, 0]) if summed.biomass else 1.0) * (space.points[j].f if summed.fishing else 1.0)
        space.shares[j, summed.lane] = term
        total += term
    for j in range(summed.first, summed.stop):
        space.shares[j, summed.lane] /= total
    summed.level, summed.weight, summed.slope = log(total), 0.0, 0.0


@kernel
def curvature(summed: Records, exact: float) -> float:
    """The w of the sum's part of rank one, w a a', in which a is the gradient of its level."""
    value, least = summed.weight - exact * summed.slope, _LEAST_CURVATURE * summed.weight
    return value if abs(value) > least else least


@kernel
def differentiate(space: StateSpace, exact: float) -> bool:
    """After `squares`: put the gradient in `move` and the factored Hessian in `fronts`. Is that positive definite?

    With `exact` zero in place of one, the Hessian is Gauss and Newton's, which always is.
    """
    fronts, gradient, width = space.fronts, space.move, space.fronts.shape[1]
    for j in range(len(fronts)):
        for a in range(width):
            gradient[j, a] = 0.0
            for b in range(width):
                fronts[j, a, b] = 0.0
    _add_steps(space, exact)
    for i in range(len(space.observations)):
        observation = space.observations[i]
        if not observation.summed:
            gradient[observation.at, observation.state] += observation.precision * observation.error
            fronts[observation.at, observation.state, observation.state] += observation.precision
    negative = 0
    for i in range(len(space.sums)):
        _add_sum(space, space.sums[i], exact)
        negative += curvature(space.sums[i], exact) > 0.0
    return factor(fronts, space.closing) == negative


@kernel
def _add_steps(space: StateSpace, exact: float) -> None:
    fronts, gradient, p, (w, w_f) = space.fronts, space.move, space.given[at.POWER], precisions(space)
    growth, z_next, f_next = space.given[at.STEP] * exp(space.given[at.LOG_R]), fronts.shape[1] - 2, fronts.shape[1] - 1
    for j in range(len(fronts) - 1):
        point = space.points[j]
        by_z, by_f, slope = growth * point.power - 1.0, space.given[at.STEP] * point.f, w * point.error
        slope_f = w_f * (space.states[j + 1, 1] - space.states[j, 1])
        gradient[j, 0] += slope * by_z
        gradient[j, 1] += slope * by_f - slope_f
        gradient[j + 1, 0], gradient[j + 1, 1] = slope, slope_f
        fronts[j, 0, 0] = w * by_z * by_z + exact * slope * p * growth * point.power
        fronts[j, 1, 1] = w * by_f * by_f + exact * slope * by_f + w_f
        fronts[j, 0, 1] = fronts[j, 1, 0] = w * by_z * by_f
        fronts[j, 0, z_next] = fronts[j, z_next, 0] = w * by_z
        fronts[j, 1, z_next] = fronts[j, z_next, 1] = w * by_f
        fronts[j, 1, f_next] = fronts[j, f_next, 1] = -w_f
        fronts[j, z_next, z_next], fronts[j, f_next, f_next] = w, w_f


@kernel
def _add_sum(space: StateSpace, summed: Records, exact: float) -> None:
    fronts, lane = space.fronts, summed.lane
    for j in range(summed.first, summed.stop):
        by_z, by_f = summed.biomass * space.shares[j, lane], summed.fishing * space.shares[j, lane]
        space.move[j, 0] += summed.slope * by_z
        space.move[j, 1] += summed.slope * by_f
        fronts[j, 0, 0] += exact * summed.slope * by_z
        fronts[j, 1, 1] += exact * summed.slope * by_f
        fronts[j, 0, 1] += exact * summed.slope * by_z * summed.fishing
        fronts[j, 1, 0] = fronts[j, 0, 1]
        fronts[j, 0, lane] = fronts[j, lane, 0] = by_z
        fronts[j, 1, lane] = fronts[j, lane, 1] = by_f
    fronts[summed.stop - 1, lane, lane] = -1.0 / curvature(summed, exact)

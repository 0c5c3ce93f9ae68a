"""The joint negative log density of the states and the observations, and its first two derivatives in the states.

With g = step times production over biomass, a step's errors, which have the variances sigma^2 step, are

    z' - z - g(z) + (F + sigma_process^2/2) step        f' - f
"""

from math import exp, log, pi, sqrt

from aspicpy.kernels.arrays import Records
from aspicpy.kernels.compilation.decorators import kernel
from aspicpy.kernels.diffusion import state_space as at
from aspicpy.kernels.diffusion.errors import cost, derivatives
from aspicpy.kernels.diffusion.fronts import factor
from aspicpy.kernels.diffusion.state_space import StateSpace
from aspicpy.kernels.dynamics.year import production

#: A sum's curvature is kept this share of its weight away from zero, since its reciprocal is a pivot.
_LEAST_CURVATURE = 1e-9


@kernel
def precisions(space: StateSpace) -> tuple[float, float]:
    """Of one step in z, and in f."""
    given, step = space.given, space.given[at.STEP]
    return exp(-2.0 * given[at.LOG_SIGMA_B]) / step, exp(-2.0 * given[at.LOG_SIGMA_F]) / step


@kernel
def constants(space: StateSpace) -> float:
    """The terms that do not depend on the states. Sets each observation's precision."""
    w, w_f = precisions(space)
    total = (len(space.states) - 1) * log(2.0 * pi / sqrt(w * w_f))
    for i in range(len(space.observations)):
        observation = space.observations[i]
        variance = exp(2.0 * space.given[at.GROUPS + 2 * observation.group + 1]) + observation.given_variance
        observation.precision = observation.weight / variance
        total += 0.5 * log(2.0 * pi / observation.precision)
    return total


@kernel
def squares(space: StateSpace) -> float:
    """The terms that depend on the states. Brings the points, shares, levels and errors up to date."""
    states, p, (w, w_f) = space.states, space.given[at.POWER], precisions(space)
    step, half_variance, total = space.given[at.STEP], 0.5 * exp(2.0 * space.given[at.LOG_SIGMA_B]), 0.0
    r_step = step * exp(space.given[at.LOG_R])
    for j in range(len(states) - 1):
        point, z, f, rate = space.points[j], states[j, 0], states[j, 1], r_step * space.r_factor[j]
        point.biomass, point.f = exp(z), exp(f + space.log_f_factor[j])
        point.growth = production(point.biomass, rate, p) / point.biomass
        point.compensation = rate - p * point.growth
        point.error = states[j + 1, 0] - z - point.growth + step * (point.f + half_variance)
        total += 0.5 * (w * point.error**2 + w_f * (states[j + 1, 1] - f) ** 2)
    for i in range(len(space.sums)):
        _add_up(space, space.sums[i])
    for i in range(len(space.observations)):
        observation = space.observations[i]
        level = space.sums[observation.at].level if observation.summed else states[observation.at, observation.state]
        observation.error = space.given[at.GROUPS + 2 * observation.group] + level - observation.value
        total += cost(space.given, observation)
        if observation.summed:
            summed, (weight, slope, bend) = space.sums[observation.at], derivatives(space.given, observation)
            summed.weight += weight
            summed.slope += slope
            summed.bend += bend
    return total


@kernel
def _add_up(space: StateSpace, summed: Records) -> None:
    total = 0.0
    for j in range(summed.first, summed.stop):
        point = space.points[j]
        term = (point.biomass if summed.biomass else 1.0) * (point.f if summed.fishing else 1.0)
        space.shares[j, summed.lane] = term
        total += term
    for j in range(summed.first, summed.stop):
        space.shares[j, summed.lane] /= total
    summed.level, summed.weight, summed.slope, summed.bend = log(total), 0.0, 0.0, 0.0


@kernel
def curvature(summed: Records, exact: float) -> float:
    """The w of the sum's part of rank one, w a a', in which a is the gradient of its level."""
    value, least = summed.bend - summed.slope if exact else summed.weight, _LEAST_CURVATURE * summed.weight
    return value if abs(value) > least else least


@kernel
def differentiate(space: StateSpace, exact: float) -> bool:
    """After `squares`: put the gradient in `move` and the factored Hessian in `fronts`. Is that positive definite?

    With `exact` zero in place of one, the Hessian is Gauss and Newton's, which always is.
    """
    fronts, gradient = space.fronts, space.move
    fronts.fill(0.0)
    gradient.fill(0.0)
    _add_steps(space, exact)
    for i in range(len(space.observations)):
        observation = space.observations[i]
        if not observation.summed:
            weight, slope, bend = derivatives(space.given, observation)
            gradient[observation.at, observation.state] += slope
            fronts[observation.at, observation.state, observation.state] += bend if exact else weight
    negative = 0
    for i in range(len(space.sums)):
        _add_sum(space, space.sums[i], exact)
        negative += curvature(space.sums[i], exact) > 0.0
    return factor(fronts, space.closing) == negative


@kernel
def _add_steps(space: StateSpace, exact: float) -> None:
    fronts, gradient, p, (w, w_f) = space.fronts, space.move, space.given[at.POWER], precisions(space)
    z_next, f_next = fronts.shape[1] - 2, fronts.shape[1] - 1
    for j in range(len(fronts) - 1):
        point = space.points[j]
        by_z, by_f, slope = point.compensation - 1.0, space.given[at.STEP] * point.f, w * point.error
        slope_f = w_f * (space.states[j + 1, 1] - space.states[j, 1])
        gradient[j, 0] += slope * by_z
        gradient[j, 1] += slope * by_f - slope_f
        gradient[j + 1, 0], gradient[j + 1, 1] = slope, slope_f
        fronts[j, 0, 0] = w * by_z * by_z + exact * slope * p * point.compensation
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

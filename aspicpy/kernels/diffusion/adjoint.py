"""The exact gradient of the Laplace approximation, which is J + ln det(G)/2 at the states u that minimize J.

G is the Hessian of J in u. With Z its inverse and v a vector, both held, take the derivatives of

    J + trace(Z G)/2 - v . dJ/du.

With v = 0, those along u are the objective's own, s. With v = Z s, those along the parameters are the objective's
total derivatives, since the last term then stands for the way in which the mode moves.
"""

from math import exp

from aspicpy.kernels.arrays import Matrix, Records
from aspicpy.kernels.compilation.decorators import kernel
from aspicpy.kernels.diffusion import state_space as at
from aspicpy.kernels.diffusion.density import curvature, precisions
from aspicpy.kernels.diffusion.errors import add_slopes
from aspicpy.kernels.diffusion.state_space import StateSpace

#: Below this size of p z, the derivative of growth along p is taken from its series.
_NEAR_FOX = 1e-4


@kernel
def adjoint(space: StateSpace, v: Matrix, out: Matrix) -> None:
    """Put the derivatives along the states in `out`, and the others in `slopes`, `f_slopes` and `r_slopes`."""
    for i in range(len(space.slopes)):
        space.slopes[i] = 0.0
    for j in range(len(out)):
        space.f_slopes[j] = space.r_slopes[j] = 0.0
        for a in range(out.shape[1]):
            out[j, a] = 0.0
    _biomass_steps(space, v, out)
    _fishing_steps(space, v, out)
    for i in range(len(space.sums)):
        _moments(space, space.sums[i], v)
    for i in range(len(space.observations)):
        _observation(space, space.observations[i], v, out)
    for i in range(len(space.sums)):
        _share_out(space, space.sums[i], v, out)


@kernel
def _biomass_steps(space: StateSpace, v: Matrix, out: Matrix) -> None:
    """A step's error e has the slopes a, b and 1 along z, f and the next z, and the curvatures c and b."""
    inverse, slopes, p, w = space.inverse, space.slopes, space.given[at.POWER], precisions(space)[0]
    r_step, after = space.given[at.STEP] * exp(space.given[at.LOG_R]), inverse.shape[1] - 2
    for j in range(len(out) - 1):
        point, z = space.points[j], space.states[j, 0]
        e, bend = point.error, point.compensation
        a, b, c = bend - 1.0, space.given[at.STEP] * point.f, p * bend
        with_z = a * inverse[j, 0, 0] + b * inverse[j, 0, 1] + inverse[j, 0, after]
        with_f = a * inverse[j, 1, 0] + b * inverse[j, 1, 1] + inverse[j, 1, after]
        with_next = a * inverse[j, after, 0] + b * inverse[j, after, 1] + inverse[j, after, after]
        bias = 0.5 * (c * inverse[j, 0, 0] + b * inverse[j, 1, 1]) - (a * v[j, 0] + b * v[j, 1] + v[j + 1, 0])
        by_e, by_a, by_c = w * (e + bias), w * (with_z - e * v[j, 0]), 0.5 * w * e * inverse[j, 0, 0]
        by_log_f = b * (by_e + w * (with_f + 0.5 * e * inverse[j, 1, 1] - e * v[j, 1]))
        out[j, 0] += by_e * a + (by_a + by_c * p) * c
        out[j, 1] += by_log_f
        out[j + 1, 0] += by_e
        space.f_slopes[j] += by_log_f
        series = r_step * space.r_factor[j] * z * z * (0.5 + p * z / 3.0)
        error_by_p = series if abs(p * z) < _NEAR_FOX else (z * bend + point.growth) / p
        space.r_slopes[j] = by_a * bend + by_c * c - by_e * point.growth
        slopes[at.LOG_R] += space.r_slopes[j]
        slopes[at.POWER] += by_e * error_by_p + bend * (by_a * z + by_c * (1.0 + p * z))
        slopes[at.LOG_SIGMA_B] += 1.0 - w * (e * e + a * with_z + b * with_f + with_next + 2.0 * e * bias) + by_e / w


@kernel
def _fishing_steps(space: StateSpace, v: Matrix, out: Matrix) -> None:
    inverse, w, after = space.inverse, precisions(space)[1], space.inverse.shape[1] - 1
    for j in range(len(out) - 1):
        e, shift = space.states[j + 1, 1] - space.states[j, 1], v[j + 1, 1] - v[j, 1]
        variance = inverse[j, 1, 1] - 2.0 * inverse[j, 1, after] + inverse[j, after, after]
        out[j, 1] -= w * (e - shift)
        out[j + 1, 1] += w * (e - shift)
        space.slopes[at.LOG_SIGMA_F] += 1.0 - w * (e * e + variance - 2.0 * e * shift)


@kernel
def _term(space: StateSpace, summed: Records, v: Matrix, j: int) -> tuple[float, float, float]:
    """Of the logarithm of one term of a sum: its covariance with the level, its variance, and its shift along v."""
    inverse, z, f = space.inverse, summed.biomass, summed.fishing
    covariance = (z * inverse[j, 0, summed.lane] + f * inverse[j, 1, summed.lane]) / curvature(summed, 1.0)
    variance = z * inverse[j, 0, 0] + 2.0 * z * f * inverse[j, 0, 1] + f * inverse[j, 1, 1]
    return covariance, variance, z * v[j, 0] + f * v[j, 1]


@kernel
def _moments(space: StateSpace, summed: Records, v: Matrix) -> None:
    summed.variance = summed.scatter = summed.shift = summed.by_level = 0.0
    for j in range(summed.first, summed.stop):
        covariance, variance, shift = _term(space, summed, v, j)
        summed.variance += space.shares[j, summed.lane] * covariance
        summed.scatter += space.shares[j, summed.lane] * variance
        summed.shift += space.shares[j, summed.lane] * shift


@kernel
def _share_out(space: StateSpace, summed: Records, v: Matrix, out: Matrix) -> None:
    for j in range(summed.first, summed.stop):
        covariance, variance, shift = _term(space, summed, v, j)
        by_share = curvature(summed, 1.0) * (covariance - summed.variance)
        by_share += summed.slope * (0.5 * (variance - summed.scatter) - shift + summed.shift)
        slope = space.shares[j, summed.lane] * (summed.by_level + by_share)
        out[j, 0] += summed.biomass * slope
        out[j, 1] += summed.fishing * slope
        space.f_slopes[j] += summed.fishing * slope


@kernel
def _observation(space: StateSpace, observation: Records, v: Matrix, out: Matrix) -> None:
    if observation.summed:
        summed = space.sums[observation.at]
        bias = 0.5 * (summed.scatter - summed.variance) - summed.shift
        observation.by_error = add_slopes(space.given, observation, bias, summed.variance, space.slopes)
        summed.by_level += observation.by_error
    else:
        j, state = observation.at, observation.state
        variance = space.inverse[j, state, state]
        observation.by_error = add_slopes(space.given, observation, -v[j, state], variance, space.slopes)
        out[j, state] += observation.by_error

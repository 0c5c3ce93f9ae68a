"""The cost of one observation's error e, which is minus its log density, and the derivatives of that.

A robust error has the precision w, or with the chance s that of an outlier, w - d = w/scale^2. The log odds that it is
an outlier are u = ln(s/(1 - s)) - ln(scale) + d e^2/2, and the chance is c = 1/(1 + e^-u). Then

    cost = ln(2 pi/w)/2 + w e^2/2 - ln(1 + e^u) - ln(1 - s)
    cost' = (w - c d) e
    cost'' = w - c d - c (1 - c) d^2 e^2

Any other error has c = 0, and only the first two terms of the cost.
"""

from math import exp, expm1, log1p

from aspicpy.kernels.arrays import Records, Vector
from aspicpy.kernels.compilation.decorators import kernel
from aspicpy.kernels.diffusion import state_space as at


@kernel
def _lost_precision(given: Vector, observation: Records) -> float:
    """d."""
    return -observation.precision * expm1(-2.0 * given[at.LOG_OUTLIER_SCALE]) if observation.robust else 0.0


@kernel
def cost(given: Vector, observation: Records) -> float:
    """Less its first term. Sets `outlying`."""
    half_square = 0.5 * observation.error**2
    if not observation.robust:
        return float(observation.precision * half_square)
    log_share, d = given[at.LOG_OUTLIER_SHARE], _lost_precision(given, observation)
    log_rest = log1p(-exp(log_share))
    odds = log_share - log_rest - given[at.LOG_OUTLIER_SCALE] + d * half_square
    log_total = max(odds, 0.0) + log1p(exp(-abs(odds)))
    observation.outlying = exp(odds - log_total)
    return float(observation.precision * half_square - log_total - log_rest)


@kernel
def derivatives(given: Vector, observation: Records) -> tuple[float, float, float]:
    """After `cost`: its slope over the error, which is always positive; its slope; and its curvature."""
    c, d, e = observation.outlying, _lost_precision(given, observation), observation.error
    weight = observation.precision - c * d
    return weight, weight * e, weight - c * (1.0 - c) * (d * e) ** 2


@kernel
def add_slopes(given: Vector, observation: Records, bias: float, variance: float, slopes: Vector) -> float:
    """Of cost + cost' bias + cost'' variance/2: add those along `given` to `slopes`, and return that along e."""
    c, d, e, w = observation.outlying, _lost_precision(given, observation), observation.error, observation.precision
    spread, offset = c * (1.0 - c), at.GROUPS + 2 * observation.group
    by_u = -c - spread * d * (e * bias + 0.5 * variance * (1.0 + (1.0 - 2.0 * c) * d * e * e))
    by_d = 0.5 * e * e * by_u - c * e * bias - variance * (0.5 * c + spread * d * e * e)
    by_e = w * (e + bias) - c * d * bias + d * e * (by_u - variance * spread * d)
    estimated_share = 1.0 - observation.given_variance * w / observation.weight  # of the variance
    slopes[offset] += by_e
    slopes[offset + 1] += estimated_share * (1.0 - w * (e * e + variance + 2.0 * e * bias) - 2.0 * d * by_d)
    if observation.robust:
        share = exp(given[at.LOG_OUTLIER_SHARE])
        slopes[at.LOG_OUTLIER_SHARE] += (by_u + share) / (1.0 - share)
        slopes[at.LOG_OUTLIER_SCALE] += 2.0 * (w - d) * by_d - by_u
    return float(by_e)

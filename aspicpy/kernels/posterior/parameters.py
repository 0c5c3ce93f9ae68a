"""From a position's first coordinates to the parameters and reference points, and their priors."""

from math import exp, expm1, inf, log, log1p
from typing import Annotated

from aspicpy.kernels.arrays import ArrayOf, Records, Vector
from aspicpy.kernels.compilation.decorators import entry, kernel
from aspicpy.kernels.dynamics.continuous import growth
from aspicpy.kernels.dynamics.year import exponent
from aspicpy.kernels.posterior import records as at
from aspicpy.kernels.posterior.records import Density

#: A coordinate is its quantity's logarithm but within about 1/SHARPNESS of a bound, so bounds leave ridges straight.
SHARPNESS = 3.0


@kernel
def _ramp(x: float) -> tuple[float, float]:
    """A smooth max(x, 0), and its slope."""
    if x < -15.0:
        return 0.0, 0.0
    small = exp(-SHARPNESS * abs(x))
    return max(x, 0.0) + log1p(small) / SHARPNESS, (1.0 if x > 0.0 else small) / (1.0 + small)


@kernel
def _confine(free: Records, x: float) -> float:
    """Map any number to one between the bounds, and note the slope, and the slope of that slope's logarithm."""
    raised, under = _ramp(free.low - x)
    lowered, over = _ramp(x - free.high)
    free.slope = 1.0 - under - over
    free.bend = SHARPNESS * (under - over)
    return x + raised - lowered


@kernel
def _phi_by_n(log_n: float) -> float:
    """d ln phi / d ln n."""
    ratio = 1.0 / growth(log_n)
    return 0.5 if abs(log_n) < 1e-5 else ratio * (ratio + log_n - 1.0) / log_n


@kernel
def set_parameters(density: Density, position: Vector) -> float:
    """Fill in `quantities`, and return the logarithm of the Jacobian."""
    quantities, basis, jacobian = density.quantities, density.basis, 1.0
    for i in range(len(density.free)):
        free = density.free[i]
        if not free.relative:
            quantities[free.quantity].log = _confine(free, position[i])
    if density.settings[0].by_phi:
        quantities[at.N].log = log(exponent(exp(quantities[at.PHI].log)))
    else:
        quantities[at.PHI].log = -1.0 / growth(quantities[at.N].log)
    for i in range(at.FIRST):
        quantities[i].log = 0.0
        for j in range(basis.shape[1]):
            quantities[i].log += basis[i, j] * quantities[at.FIRST + j].log
    for i in range(len(density.free)):
        free = density.free[i]
        if free.relative:
            quantities[free.quantity].log = _confine(free, position[i] - quantities[at.K].log)
        jacobian *= max(free.slope, 0.0)
    for i in range(len(quantities)):
        quantities[i].value, quantities[i].adjoint = exp(quantities[i].log), 0.0
    if abs(quantities[at.N].value - 2.0) < 1e-15:  # the logistic has quicker arithmetic
        quantities[at.N].value = 2.0
    return log(jacobian)


@kernel
def set_parameters_back(density: Density, gradient: Vector) -> None:
    quantities, basis = density.quantities, density.basis
    for i in range(len(density.free)):
        free = density.free[i]
        if free.relative:
            adjoint = quantities[free.quantity].adjoint * free.slope + free.bend
            gradient[i] += adjoint
            quantities[at.K].adjoint -= adjoint
    for i in range(at.FIRST):
        for j in range(basis.shape[1]):
            quantities[at.FIRST + j].adjoint += basis[i, j] * quantities[i].adjoint
    slope = _phi_by_n(quantities[at.N].log)
    if density.settings[0].by_phi:
        quantities[at.PHI].adjoint += quantities[at.N].adjoint / slope
    else:
        quantities[at.N].adjoint += quantities[at.PHI].adjoint * slope
    for i in range(len(density.free)):
        free = density.free[i]
        if not free.relative:
            gradient[i] += quantities[free.quantity].adjoint * free.slope + free.bend


@kernel
def soft_bound(settings: Records, x: float, low: float, high: float, stiffness: float) -> tuple[float, float]:
    """What a soft bound adds to the log density, and its slope."""
    beyond = x - min(max(x, low), high)
    settings.penalty += stiffness * beyond * beyond
    return -stiffness * beyond * beyond, -2.0 * stiffness * beyond


@kernel
def _prior(settings: Records, prior: Records, x: float, jacobian: float) -> tuple[float, float]:
    """The log density at the logarithm `x`, up to a constant, and its slope.

    With a `jacobian` of 1 it is the density of the logarithm, and with 0 that of the quantity itself. A lognormal prior
    is a normal one on the logarithm either way, as it is in a fit.
    """
    kind, a, b, c = prior.kind, prior.first, prior.second, prior.third
    if kind == at.LOGNORMAL:  # of the logarithm's mean and sd
        return -0.5 * ((x - a) / b) ** 2, (a - x) / (b * b)
    if kind == at.SOFT:
        return soft_bound(settings, x, a, b, at.STIFFNESS)
    value = exp(x)
    if kind == at.INVERSE_GAMMA:
        return -2.0 * a * x - b / (value * value), 2.0 * (b / (value * value) - a)
    if kind == at.NORMAL:
        return jacobian * x - 0.5 * ((value - a) / b) ** 2, jacobian + value * (a - value) / (b * b)
    low, high = (0.0, 1.0) if kind == at.BETA else (a, c if kind == at.TRIANGULAR else b)
    if not low < value < high:
        return -inf, 0.0
    if kind == at.BETA:
        rest, power = -expm1(x), a - 1.0 + jacobian
        return power * x + (b - 1.0) * log(rest), power - (b - 1.0) * value / rest
    if kind == at.TRIANGULAR:
        foot = low if value < b else high
        return jacobian * x + log((value - foot) / (b - foot)), jacobian + value / (value - foot)
    return (jacobian * x, jacobian) if kind == at.UNIFORM else (0.0, 0.0)


@kernel
def score_priors(density: Density) -> float:
    """Those on the stock's status multiply the rest, so they have no Jacobian."""
    total = 0.0
    for i in range(len(density.priors)):
        prior = density.priors[i]
        quantity = density.quantities[prior.quantity]
        if prior.first_term == prior.last_term:
            prior.density, slope = _prior(density.settings[0], prior, quantity.log, 1.0)
            quantity.adjoint += slope
        else:
            status = 0.0
            for j in range(prior.first_term, prior.last_term):
                term = density.terms[j]
                status += term.weight * (density.views[term.view_at].value - density.quantities[term.regime].log)
            prior.density, slope = _prior(density.settings[0], prior, status - quantity.log, 0.0)
            for j in range(prior.first_term, prior.last_term):
                term = density.terms[j]
                density.views[term.view_at].adjoint += term.weight * slope
                density.quantities[term.regime].adjoint -= term.weight * slope
            quantity.adjoint -= slope
        total += prior.density
    return total


@entry
def prior_curve(
    settings: Annotated[Records, ArrayOf(at.SETTINGS)], priors: Annotated[Records, ArrayOf(at.PRIOR)], logs: Vector
) -> None:
    """Replace each logarithm by its log density under the first prior, up to a constant."""
    for i in range(len(logs)):
        logs[i] = _prior(settings[0], priors[0], logs[i], 1.0)[0]

"""The guide: what the observations from each year on say of its state, ln(B/K), given the parameters.

It is a backward information filter on the dynamics linearized about a path, the `centre`, which the sampler learns
while it warms up. The message to a year is exp(`information` d - `precision` d^2/2), where d is the state less the centre.
The guide only chooses coordinates. A poor one slows the sampler, and leaves the posterior as it is.
"""

from math import exp, log

from aspicpy.kernels.arrays import Records, Vector
from aspicpy.kernels.compilation.decorators import kernel
from aspicpy.kernels.dynamics.year import Dynamics, production
from aspicpy.kernels.posterior import records as at
from aspicpy.kernels.posterior.records import Density
from aspicpy.kernels.posterior.views import production_by_n, recruited

# The stock at the centre loses no more than this share in a year, so that no catch is too large for the guide.
_STEEPEST_FALL = -0.7


@kernel
def _linearize(year: Records, stock: Dynamics, limit: float) -> None:
    """At the centre the year ends with 1 + `change` times its biomass, and with 1 + `change_slope` times any more."""
    year.x = exp(year.centre)
    year.growth, year.recruited = production(year.x, stock.c, stock.p), recruited(year.x, limit)
    rate = year.growth / year.x
    year.change = max(year.within_year * (year.recruited * rate - year.share / year.x), _STEEPEST_FALL)
    year.change_slope = year.within_year * year.recruited * ((stock.p + 1.0 + year.below) * rate - stock.c)


@kernel
def _linearize_back(year: Records, stock: Dynamics) -> tuple[float, float]:
    """Returns the adjoints on ln r and ln n."""
    x, kept, n, rate = year.x, year.recruited, stock.p + 1.0, year.growth / year.x
    change_adjoint = year.within_year * year.change_adjoint if year.change > _STEEPEST_FALL else 0.0
    change_slope_adjoint = year.within_year * kept * year.change_slope_adjoint
    rate_adjoint = kept * change_adjoint + change_slope_adjoint * (n + year.below)
    year.share_adjoint -= change_adjoint * year.share / x
    year.centre_adjoint += change_adjoint * year.share / x + rate_adjoint * (stock.p * rate - stock.c)
    if kept < 1.0:
        year.centre_adjoint += change_adjoint * kept * rate + year.change_slope_adjoint * year.change_slope
    by_n = change_slope_adjoint * n * rate + rate_adjoint * production_by_n(year.centre, x, year.growth, stock) / x
    return rate_adjoint * rate - change_slope_adjoint * stock.c, by_n


@kernel
def _ahead(year: Records, timing: float) -> tuple[float, float]:
    """ln(B/K) so far through a year that began at the centre, and its slope in d."""
    if timing == 0.0:
        return year.centre, 1.0
    left = 1.0 + timing * year.change
    return year.centre + log(left), (1.0 + timing * year.change_slope) / left


@kernel
def _ahead_back(year: Records, timing: float, slope: float, adjoint: float, slope_adjoint: float) -> None:
    share = timing / (1.0 + timing * year.change)
    year.centre_adjoint += adjoint
    year.change_adjoint += share * (adjoint - slope_adjoint * slope)
    year.change_slope_adjoint += share * slope_adjoint


@kernel
def guide(density: Density, position: Vector, stock: Dynamics) -> None:
    years, quantities, last = density.years, density.quantities, len(density.years) - 1
    for t in range(last, -1, -1):
        year, centre = years[t], years[t].anchor
        for i in range(len(density.free)):
            centre += density.centre_slopes[t, i] * position[i]
        year.centre = centre
        precision = information = 0.0
        if t < last:
            _linearize(year, stock, density.settings[0].limit)
            later = years[t + 1]
            end, year.slope = _ahead(year, 1.0)
            year.gap = end - later.centre
            precision = year.slope * year.slope * later.precision * later.variance_ratio
            information = year.slope * (later.information - later.precision * year.gap) * later.variance_ratio
        timing, state, slope = 0.0, centre, 1.0
        for i in range(year.first_observation, year.last_observation):
            observation = density.observations[i]
            if observation.timing != timing:
                timing = observation.timing
                state, slope = _ahead(year, timing)
            observation.precision = observation.weight / (
                observation.given_variance + quantities[observation.sigma].value ** 2
            )
            observation.residual = (
                observation.log - state - quantities[at.K].log - observation.sign * quantities[observation.quantity].log
            )
            observation.slope = slope
            precision += observation.precision * slope * slope
            information += observation.precision * slope * observation.residual
        year.precision, year.information = precision, information
        year.variance_ratio = 1.0 / (1.0 + year.sigma * year.sigma * precision)


@kernel
def _carry_back(year: Records, later: Records) -> None:
    """Pass a year's adjoints on to the message that it had from the next."""
    precision, information = later.precision * later.variance_ratio, later.information * later.variance_ratio
    precision_adjoint = year.slope * (year.precision_adjoint * year.slope - year.information_adjoint * year.gap)
    information_adjoint = year.information_adjoint * year.slope
    spread_adjoint = -(precision_adjoint * precision + information_adjoint * information) * later.variance_ratio
    later.precision_adjoint += precision_adjoint * later.variance_ratio + spread_adjoint * later.sigma * later.sigma
    later.information_adjoint += information_adjoint * later.variance_ratio
    later.sigma_adjoint += 2.0 * spread_adjoint * later.sigma * later.precision
    later.centre_adjoint += information_adjoint * precision
    slope_adjoint = 2.0 * year.precision_adjoint * year.slope * precision + year.information_adjoint * (
        information - precision * year.gap
    )
    _ahead_back(year, 1.0, year.slope, -information_adjoint * precision, slope_adjoint)


@kernel
def guide_back(density: Density, gradient: Vector, stock: Dynamics) -> None:
    years, quantities, last = density.years, density.quantities, len(density.years) - 1
    for t in range(last + 1):
        year = years[t]
        year.change_adjoint = year.change_slope_adjoint = 0.0
        for i in range(year.first_observation, year.last_observation):
            observation = density.observations[i]
            adjoint = -year.information_adjoint * observation.precision * observation.slope  # on the prediction
            quantities[at.K].adjoint += adjoint
            quantities[observation.quantity].adjoint += observation.sign * adjoint
            via_precision, via_information = (
                year.precision_adjoint * observation.slope,
                year.information_adjoint * observation.residual,
            )
            _ahead_back(
                year,
                observation.timing,
                observation.slope,
                adjoint,
                observation.precision * (2.0 * via_precision + via_information),
            )
            sigma = quantities[observation.sigma]
            sigma.adjoint -= (
                2.0
                * observation.slope
                * (via_precision + via_information)
                * (observation.precision * sigma.value) ** 2
                / observation.weight
            )
        if t < last:
            _carry_back(year, years[t + 1])
            by_r, by_n = _linearize_back(year, stock)
            quantities[at.R].adjoint += by_r
            quantities[at.N].adjoint += by_n
        for i in range(len(density.free)):
            gradient[i] += density.centre_slopes[t, i] * year.centre_adjoint

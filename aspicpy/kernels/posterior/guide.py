"""The guide: what the observations from each year on say of its state, ln(B/K), given the parameters.

It is a backward information filter on the dynamics linearized about a path, the `centre`, which the sampler learns
while it warms up. The message to a year is exp(`drive` d - `precision` d^2/2), where d is the state less the centre.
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
    """At the centre the year ends with 1 + `change` times its biomass, and with 1 + `tilt` times any more."""
    year.x = exp(year.centre)
    year.growth, year.recruited = production(year.x, stock.c, stock.p), recruited(year.x, limit)
    rate = year.growth / year.x
    year.change = max(year.pace * (year.recruited * rate - year.share / year.x), _STEEPEST_FALL)
    year.tilt = year.pace * year.recruited * ((stock.p + 1.0 + year.below) * rate - stock.c)


@kernel
def _linearize_back(year: Records, stock: Dynamics) -> tuple[float, float]:
    """Returns the pulls on ln r and ln n."""
    x, kept, n, rate = year.x, year.recruited, stock.p + 1.0, year.growth / year.x
    change_pull = year.pace * year.change_pull if year.change > _STEEPEST_FALL else 0.0
    tilt_pull = year.pace * kept * year.tilt_pull
    rate_pull = kept * change_pull + tilt_pull * (n + year.below)
    year.share_pull -= change_pull * year.share / x
    year.centre_pull += change_pull * year.share / x + rate_pull * (stock.p * rate - stock.c)
    if kept < 1.0:
        year.centre_pull += change_pull * kept * rate + year.tilt_pull * year.tilt
    by_n = tilt_pull * n * rate + rate_pull * production_by_n(year.centre, x, year.growth, stock) / x
    return rate_pull * rate - tilt_pull * stock.c, by_n


@kernel
def _ahead(year: Records, lateness: float) -> tuple[float, float]:
    """ln(B/K) so far through a year that began at the centre, and its slope in d."""
    if lateness == 0.0:
        return year.centre, 1.0
    left = 1.0 + lateness * year.change
    return year.centre + log(left), (1.0 + lateness * year.tilt) / left


@kernel
def _ahead_back(year: Records, lateness: float, slope: float, pull: float, slope_pull: float) -> None:
    share = lateness / (1.0 + lateness * year.change)
    year.centre_pull += pull
    year.change_pull += share * (pull - slope_pull * slope)
    year.tilt_pull += share * slope_pull


@kernel
def guide(density: Density, position: Vector, stock: Dynamics) -> None:
    years, quantities, last = density.years, density.quantities, len(density.years) - 1
    for t in range(last, -1, -1):
        year, centre = years[t], years[t].anchor
        for i in range(len(density.free)):
            centre += density.leaning[t, i] * position[i]
        year.centre = centre
        precision = drive = 0.0
        if t < last:
            _linearize(year, stock, density.settings[0].limit)
            later = years[t + 1]
            end, year.slope = _ahead(year, 1.0)
            year.gap = end - later.centre
            precision = year.slope * year.slope * later.precision * later.damping
            drive = year.slope * (later.drive - later.precision * year.gap) * later.damping
        lateness, state, slope = 0.0, centre, 1.0
        for i in range(year.first_observation, year.last_observation):
            seen = density.observations[i]
            if seen.lateness != lateness:
                lateness = seen.lateness
                state, slope = _ahead(year, lateness)
            seen.precision = seen.weight / (seen.known + quantities[seen.sigma].value ** 2)
            seen.residual = seen.log - state - quantities[at.K].log - seen.sign * quantities[seen.quantity].log
            seen.slope = slope
            precision += seen.precision * slope * slope
            drive += seen.precision * slope * seen.residual
        year.precision, year.drive = precision, drive
        year.damping = 1.0 / (1.0 + year.sigma * year.sigma * precision)


@kernel
def _carry_back(year: Records, later: Records) -> None:
    """Pass a year's pulls on to the message that it had from the next."""
    precision, drive = later.precision * later.damping, later.drive * later.damping
    precision_pull = year.slope * (year.precision_pull * year.slope - year.drive_pull * year.gap)
    drive_pull = year.drive_pull * year.slope
    spread_pull = -(precision_pull * precision + drive_pull * drive) * later.damping
    later.precision_pull += precision_pull * later.damping + spread_pull * later.sigma * later.sigma
    later.drive_pull += drive_pull * later.damping
    later.sigma_pull += 2.0 * spread_pull * later.sigma * later.precision
    later.centre_pull += drive_pull * precision
    slope_pull = 2.0 * year.precision_pull * year.slope * precision + year.drive_pull * (drive - precision * year.gap)
    _ahead_back(year, 1.0, year.slope, -drive_pull * precision, slope_pull)


@kernel
def guide_back(density: Density, gradient: Vector, stock: Dynamics) -> None:
    years, quantities, last = density.years, density.quantities, len(density.years) - 1
    for t in range(last + 1):
        year = years[t]
        year.change_pull = year.tilt_pull = 0.0
        for i in range(year.first_observation, year.last_observation):
            seen = density.observations[i]
            pull = -year.drive_pull * seen.precision * seen.slope  # on the prediction
            quantities[at.K].pull += pull
            quantities[seen.quantity].pull += seen.sign * pull
            tilted, driven = year.precision_pull * seen.slope, year.drive_pull * seen.residual
            _ahead_back(year, seen.lateness, seen.slope, pull, seen.precision * (2.0 * tilted + driven))
            sigma = quantities[seen.sigma]
            sigma.pull -= 2.0 * seen.slope * (tilted + driven) * (seen.precision * sigma.value) ** 2 / seen.weight
        if t < last:
            _carry_back(year, years[t + 1])
            by_r, by_n = _linearize_back(year, stock)
            quantities[at.R].pull += by_r
            quantities[at.N].pull += by_n
        for i in range(len(density.free)):
            gradient[i] += density.leaning[t, i] * year.centre_pull

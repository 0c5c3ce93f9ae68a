"""The guide: what the observations from each year on say of its state, ln(B/K), given the parameters.

It is a backward information filter on the dynamics linearized about a path, the `centre`, which the sampler learns
while it warms up. The message to a year is exp(`drive` d - `precision` d^2/2), where d is the state less the centre.
The guide only chooses coordinates. A poor one slows the sampler, and leaves the posterior as it is.
"""

from math import exp

from aspicpy.kernels.arrays import Records, Vector
from aspicpy.kernels.compilation.decorators import kernel
from aspicpy.kernels.dynamics.year import Dynamics, production
from aspicpy.kernels.posterior import records as at
from aspicpy.kernels.posterior.records import Density
from aspicpy.kernels.posterior.views import production_by_n, recruited


@kernel
def _linearize(year: Records, later: Records, stock: Dynamics, limit: float) -> None:
    """Before process error, the next year's d is `gap` + `slope` d. No logarithm is taken, so no catch is too large."""
    x, unit = year.x, 1.0 / (later.x * year.shrink)
    year.growth, year.recruited = production(x, stock.c, stock.p), recruited(x, limit)
    year.gap = unit * (x + year.recruited * year.growth - year.share) - 1.0 - year.deviation
    year.slope = unit * (x + year.recruited * ((stock.p + 1.0 + year.below) * year.growth - stock.c * x))


@kernel
def _linearize_back(
    year: Records, later: Records, stock: Dynamics, gap_pull: float, slope_pull: float
) -> tuple[float, float]:
    """Returns the pulls on ln r and ln n."""
    x, growth, kept, n = year.x, year.growth, year.recruited, stock.p + 1.0
    later.centre_pull -= gap_pull * (year.gap + 1.0 + year.deviation) + slope_pull * year.slope
    unit = 1.0 / (later.x * year.shrink)
    left, tilt = unit * gap_pull, unit * slope_pull
    growth_pull, crowding = kept * (left + tilt * (n + year.below)), tilt * kept * stock.c * x
    year.share_pull -= left * year.share
    year.centre_pull += (left + tilt) * x - crowding + growth_pull * (n * growth - stock.c * x)
    if kept < 1.0:
        year.centre_pull += growth_pull * growth - crowding
    by_n = tilt * kept * n * growth + growth_pull * production_by_n(year.centre, x, growth, stock)
    return growth_pull * growth - crowding, by_n


@kernel
def _sight(seen: Records, year: Records, later: Records, quantities: Records) -> tuple[float, float]:
    """An observation's residual at the centre, and its prediction's slope in d."""
    predicted = year.centre + seen.lateness * (later.centre + year.gap - year.centre) + seen.bias
    predicted += quantities[at.K].log + seen.sign * quantities[seen.quantity].log
    return seen.log - predicted, 1.0 + seen.lateness * (year.slope - 1.0)


@kernel
def guide(density: Density, position: Vector, stock: Dynamics) -> None:
    years, quantities, last = density.years, density.quantities, len(density.years) - 1
    for t in range(last, -1, -1):
        year, later = years[t], years[min(t + 1, last)]
        centre = year.anchor
        for i in range(len(density.free)):
            centre += density.leaning[t, i] * position[i]
        year.centre, year.x = centre, exp(centre)
        precision = drive = 0.0
        if t < last:
            _linearize(year, later, stock, density.settings[0].limit)
            precision = year.slope * year.slope * later.precision * later.damping
            drive = year.slope * (later.drive - later.precision * year.gap) * later.damping
        for i in range(year.first_observation, year.last_observation):
            seen = density.observations[i]
            seen.precision = seen.weight / (seen.known + quantities[seen.sigma].value ** 2)
            residual, slope = _sight(seen, year, later, quantities)
            precision += seen.precision * slope * slope
            drive += seen.precision * slope * residual
        year.precision, year.drive = precision, drive
        year.damping = 1.0 / (1.0 + year.sigma * year.sigma * precision)


@kernel
def _carry_back(year: Records, later: Records) -> tuple[float, float]:
    """Pass a year's pulls on to the message that it had from the next. Returns the pulls on its gap and slope."""
    precision, drive = later.precision * later.damping, later.drive * later.damping
    precision_pull = year.slope * (year.precision_pull * year.slope - year.drive_pull * year.gap)
    drive_pull = year.drive_pull * year.slope
    spread_pull = -(precision_pull * precision + drive_pull * drive) * later.damping
    later.precision_pull += precision_pull * later.damping + spread_pull * later.sigma * later.sigma
    later.drive_pull += drive_pull * later.damping
    later.sigma_pull += 2.0 * spread_pull * later.sigma * later.precision
    slope_pull = 2.0 * year.precision_pull * year.slope * precision + year.drive_pull * (drive - precision * year.gap)
    return -drive_pull * precision, slope_pull


@kernel
def guide_back(density: Density, gradient: Vector, stock: Dynamics) -> None:
    years, quantities, last = density.years, density.quantities, len(density.years) - 1
    for t in range(last + 1):
        year, later = years[t], years[min(t + 1, last)]
        gap_pull, slope_pull = _carry_back(year, later) if t < last else (0.0, 0.0)
        for i in range(year.first_observation, year.last_observation):
            seen = density.observations[i]
            residual, slope = _sight(seen, year, later, quantities)
            pull = -year.drive_pull * seen.precision * slope  # on the prediction
            quantities[at.K].pull += pull
            quantities[seen.quantity].pull += seen.sign * pull
            year.centre_pull += pull * (1.0 - seen.lateness)
            later.centre_pull += pull * seen.lateness
            gap_pull += pull * seen.lateness
            tilted, driven = year.precision_pull * slope, year.drive_pull * residual
            slope_pull += seen.lateness * seen.precision * (2.0 * tilted + driven)
            sigma = quantities[seen.sigma]
            sigma.pull -= 2.0 * slope * (tilted + driven) * (seen.precision * sigma.value) ** 2 / seen.weight
        if t < last:
            by_r, by_n = _linearize_back(year, later, stock, gap_pull, slope_pull)
            quantities[at.R].pull += by_r
            quantities[at.N].pull += by_n
        for i in range(len(density.free)):
            gradient[i] += density.leaning[t, i] * year.centre_pull

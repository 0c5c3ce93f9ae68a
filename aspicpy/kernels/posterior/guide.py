"""The guide: what the observations from each year on say of its state, ln(B/K), given the parameters.

It is a backward information filter on the dynamics linearized about a path, the `centre`, which the sampler learns
while it warms up. With d the state less the centre, and e the year's process deviation, the message to a year is

    exp(a d + b e - (P d^2 + 2 Q d e + R e^2)/2)

a and P are the year's `information` and `precision`. b, Q and R are its `deviation_information`, `cross_precision` and
`deviation_precision`, which are zero unless the next year's deviation is correlated with this one's.

The guide only chooses coordinates. A poor one slows the sampler, and leaves the posterior as it is.
"""

from math import exp, log

from aspicpy.kernels.arrays import Records, Vector
from aspicpy.kernels.compilation.decorators import kernel
from aspicpy.kernels.dynamics.year import Dynamics, production
from aspicpy.kernels.posterior import records as at
from aspicpy.kernels.posterior.records import Density
from aspicpy.kernels.posterior.views import in_regime, production_by_n, recruited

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
    """Returns the adjoints of ln r and ln n."""
    x, kept, n, rate = year.x, year.recruited, stock.p + 1.0, year.growth / year.x
    by_change = year.within_year * year.change_adjoint if year.change > _STEEPEST_FALL else 0.0
    by_slope = year.within_year * kept * year.change_slope_adjoint
    by_rate = kept * by_change + by_slope * (n + year.below)
    year.share_adjoint -= by_change * year.share / x
    year.centre_adjoint += by_change * year.share / x + by_rate * (stock.p * rate - stock.c)
    if kept < 1.0:
        year.centre_adjoint += by_change * kept * rate + year.change_slope_adjoint * year.change_slope
    by_n = by_slope * n * rate + by_rate * production_by_n(year.centre, x, year.growth, stock) / x
    return by_rate * rate - by_slope * stock.c, by_n


@kernel
def _ahead(year: Records, timing: float) -> tuple[float, float]:
    """ln(B/K) so far through a year that began at the centre, and its slope in d."""
    if timing == 0.0:
        return year.centre, 1.0
    left = 1.0 + timing * year.change
    return year.centre + log(left), (1.0 + timing * year.change_slope) / left


@kernel
def _ahead_back(year: Records, timing: float, slope: float, by_state: float, by_slope: float) -> None:
    share = timing / (1.0 + timing * year.change)
    year.centre_adjoint += by_state
    year.change_adjoint += share * (by_state - by_slope * slope)
    year.change_slope_adjoint += share * by_slope


@kernel
def along_deviation(year: Records) -> tuple[float, float, float]:
    """A deviation moves both d and e. Returns a + b, P + Q and P + 2 Q + R."""
    cross = year.precision + year.cross_precision
    return year.information + year.deviation_information, cross, cross + year.cross_precision + year.deviation_precision


@kernel
def _coupling(year: Records) -> tuple[float, float]:
    """P R - Q^2 and a (Q + R) - b (P + Q). Times sigma^2, they join P and a when the deviation is integrated out."""
    q, r = year.cross_precision, year.deviation_precision
    return year.precision * r - q * q, year.information * (q + r) - year.deviation_information * (year.precision + q)


@kernel
def _carry(year: Records, later: Records) -> tuple[float, float]:
    """The next year's message, with its innovation integrated out. Sets b, Q and R, and returns P and a."""
    end, year.slope = _ahead(year, 1.0)
    year.gap = end - later.centre
    information, cross, precision = along_deviation(later)
    carried = later.correlation * later.variance_ratio
    year.deviation_information = carried * (information - cross * year.gap)
    year.cross_precision, year.deviation_precision = (
        carried * year.slope * cross,
        carried * later.correlation * precision,
    )
    more_precision, more_information = _coupling(later)
    precision = later.precision + later.sigma * later.sigma * more_precision
    information = later.information + later.sigma * later.sigma * more_information
    return (
        year.slope * year.slope * precision * later.variance_ratio,
        year.slope * (information - precision * year.gap) * later.variance_ratio,
    )


@kernel
def _carry_back(year: Records, later: Records) -> float:
    """Returns the adjoint of the logarithm of the autocorrelation."""
    sigma, ratio, slope, gap = later.sigma, later.variance_ratio, year.slope, year.gap
    more_precision, more_information = _coupling(later)
    precision = (later.precision + sigma * sigma * more_precision) * ratio
    information = (later.information + sigma * sigma * more_information) * ratio
    by_precision = slope * (year.precision_adjoint * slope - year.information_adjoint * gap)
    by_information = year.information_adjoint * slope
    by_r = year.deviation_precision_adjoint * year.deviation_precision
    by_carried = year.cross_precision_adjoint * year.cross_precision + by_r
    by_carried += year.deviation_information_adjoint * year.deviation_information
    by_spread = -(by_precision * precision + by_information * information + by_carried) * ratio  # of sigma^2 (P+2Q+R)
    _, cross, whole = along_deviation(later)
    later.precision_adjoint += by_precision * ratio + by_spread * sigma * sigma
    later.information_adjoint += by_information * ratio
    later.sigma_adjoint += 2.0 * by_spread * sigma * whole
    by_gap = -by_information * precision
    by_slope = 2.0 * year.precision_adjoint * slope * precision + year.information_adjoint * (
        information - precision * gap
    )
    if later.correlated:
        carried = later.correlation * ratio
        by_gap -= year.deviation_information_adjoint * carried * cross
        by_slope += year.cross_precision_adjoint * carried * cross
        by_cross = carried * (year.cross_precision_adjoint * slope - year.deviation_information_adjoint * gap)
        by_whole = carried * later.correlation * year.deviation_precision_adjoint
        later.precision_adjoint += by_cross + by_whole
        later.cross_precision_adjoint += by_cross + 2.0 * by_whole
        later.deviation_precision_adjoint += by_whole
        later.information_adjoint += carried * year.deviation_information_adjoint
        later.deviation_information_adjoint += carried * year.deviation_information_adjoint
    if later.deviation_precision > 0.0:
        _coupling_back(later, by_precision * ratio, by_information * ratio, by_spread)
    later.centre_adjoint -= by_gap
    _ahead_back(year, 1.0, slope, by_gap, by_slope)
    return float(by_carried + by_r)


@kernel
def _coupling_back(year: Records, by_precision: float, by_information: float, by_spread: float) -> None:
    """Of the terms in b, Q and R that `_carry` multiplies by sigma^2."""
    a, b = year.information, year.deviation_information
    p, q, r = year.precision, year.cross_precision, year.deviation_precision
    more_precision, more_information = _coupling(year)
    variance = year.sigma * year.sigma
    year.sigma_adjoint += 2.0 * year.sigma * (by_precision * more_precision + by_information * more_information)
    year.precision_adjoint += variance * (by_precision * r - by_information * b)
    year.cross_precision_adjoint += variance * (by_information * (a - b) - 2.0 * by_precision * q + 2.0 * by_spread)
    year.deviation_precision_adjoint += variance * (by_precision * p + by_information * a + by_spread)
    year.information_adjoint += variance * by_information * (q + r)
    year.deviation_information_adjoint -= variance * by_information * (p + q)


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
            _linearize(year, in_regime(stock, quantities[year.regime]), density.settings[0].limit)
            precision, information = _carry(year, years[t + 1])
        timing, state, slope = 0.0, centre, 1.0
        for i in range(year.first_observation, year.last_observation):
            each = density.observations[i]
            if each.timing != timing:
                timing = each.timing
                state, slope = _ahead(year, timing)
            each.precision = each.guide_weight / (each.given_variance + quantities[each.sigma].value ** 2)
            each.residual = each.log - state - quantities[at.K].log - each.sign * quantities[each.quantity].log
            each.slope = slope
            precision += each.precision * slope * slope
            information += each.precision * slope * each.residual
        year.precision, year.information = precision + year.tether, information
        year.variance_ratio = 1.0 / (1.0 + year.sigma * year.sigma * along_deviation(year)[2])


@kernel
def guide_back(density: Density, gradient: Vector, stock: Dynamics) -> None:
    years, quantities, last = density.years, density.quantities, len(density.years) - 1
    for t in range(last + 1):
        year = years[t]
        year.change_adjoint = year.change_slope_adjoint = 0.0
        for i in range(year.first_observation, year.last_observation):
            each = density.observations[i]
            by_prediction = -year.information_adjoint * each.precision * each.slope
            quantities[at.K].adjoint += by_prediction
            quantities[each.quantity].adjoint += each.sign * by_prediction
            first, second = year.precision_adjoint * each.slope, year.information_adjoint * each.residual
            _ahead_back(year, each.timing, each.slope, by_prediction, each.precision * (2.0 * first + second))
            sigma = quantities[each.sigma]
            sigma.adjoint -= (
                2.0 * each.slope * (first + second) * (each.precision * sigma.value) ** 2 / each.guide_weight
            )
        if t < last:
            quantities[at.AUTOCORRELATION].adjoint += _carry_back(year, years[t + 1])
            by_r, by_n = _linearize_back(year, in_regime(stock, quantities[year.regime]))
            quantities[at.R].adjoint += by_r
            quantities[year.regime].adjoint += by_r
            quantities[at.N].adjoint += by_n
        for i in range(len(density.free)):
            gradient[i] += density.centre_slopes[t, i] * year.centre_adjoint

"""The log density of the state-space model, and its gradient.

The stock is run forward by its exact dynamics. Each year's coordinate is its process deviation, measured from the mean
and in the standard deviation that the guide expects of it. With weak data that is the non-centred form, with strong
data the centred one, and in either case the coordinates are nearly standard normal whatever the parameters are.
"""

from math import exp, inf, log, nan, sqrt

from aspicpy.kernels.arrays import Cube, Matrix, Records, Vector
from aspicpy.kernels.compilation.decorators import entry, kernel
from aspicpy.kernels.dynamics.year import Dynamics
from aspicpy.kernels.posterior import records as at
from aspicpy.kernels.posterior.guide import guide, guide_back
from aspicpy.kernels.posterior.parameters import score_priors, set_parameters, set_parameters_back, soft_bound
from aspicpy.kernels.posterior.records import Density
from aspicpy.kernels.posterior.views import continuous_year, discrete_year

# Many factors share one logarithm, which is taken before their product leaves this range.
_TINY, _HUGE = 1e-150, 1e150
# A path that magnifies a change in its biomass so many times is close to the wall where a catch cannot be taken.
_BRINK = 8.0
# The unfished stock's variance is at most this many times a year's, as in the state-space estimator.
_WIDEST_START = 1e3


@kernel
def _first_spread(settings: Records, r: float) -> tuple[float, float]:
    """The first state's sd over the process sd, and the slope of its logarithm in ln r."""
    if not settings.stationary:
        return 1.0, 0.0
    slope = 1.0 - r if settings.discrete else exp(-r)
    lost = 1.0 - slope * slope
    if lost < 1.0 / _WIDEST_START:
        return sqrt(_WIDEST_START), 0.0
    return 1.0 / sqrt(lost), -r * slope * (1.0 if settings.discrete else slope) / lost


@kernel
def _set_years(density: Density, position: Vector) -> float:
    """Each year's catch and process sd. Returns the log density of the errors in the catches."""
    quantities, total = density.quantities, 0.0
    for t in range(len(density.years)):
        year = density.years[t]
        year.share = year.catch / quantities[at.K].value
        if year.catch_at:
            year.share *= exp(year.catch_sd * position[year.catch_at])
            total -= 0.5 * position[year.catch_at] ** 2
        year.sigma = at.QUIET_SIGMA if year.quiet else quantities[at.SIGMA_PROCESS].value
    density.years[0].sigma *= _first_spread(density.settings[0], quantities[at.R].value)[0]
    return total


@kernel
def _set_years_back(density: Density, position: Vector, gradient: Vector) -> None:
    quantities, first = density.quantities, density.years[0]
    for t in range(len(density.years)):
        year = density.years[t]
        quantities[at.K].adjoint -= year.share_adjoint
        if year.catch_at:
            gradient[year.catch_at] = year.share_adjoint * year.catch_sd - position[year.catch_at]
        if not year.quiet:
            quantities[at.SIGMA_PROCESS].adjoint += year.sigma_adjoint * year.sigma
    widening = _first_spread(density.settings[0], quantities[at.R].value)[1]
    quantities[at.R].adjoint += first.sigma_adjoint * first.sigma * widening


@kernel
def _run(density: Density, position: Vector, stock: Dynamics, restoring: bool) -> float:
    """The log density of the path. If `restoring`, the years' coordinates hold innovations, and are converted."""
    settings, years, views, offset = density.settings[0], density.years, density.views, len(density.free)
    expected, total, product, gain = density.quantities[at.B1_K].log, 0.0, 1.0, 1.0
    for t in range(len(years)):
        year = years[t]
        mean = year.sigma * (year.information - year.precision * (expected - year.centre)) * year.variance_ratio
        if restoring:
            position[offset + t] = (position[offset + t] - mean) / sqrt(year.variance_ratio)
        year.expected, year.innovation = expected, mean + position[offset + t] * sqrt(year.variance_ratio)
        year.state = expected + year.sigma * year.innovation
        total -= 0.5 * year.innovation * year.innovation
        product *= year.variance_ratio
        if product < _TINY:
            total, product = total + 0.5 * log(product), 1.0
        if t == len(years) - 1:
            view = views[year.last_view]
            view.value, view.by_state, view.adjoint, year.state_adjoint = year.state, 1.0, 0.0, 0.0
            break
        penalty, year.state_adjoint = soft_bound(
            settings, year.state, settings.lowest, settings.highest, settings.stiffness
        )
        total += penalty
        if settings.discrete:
            taken = discrete_year(settings, year, views, stock)
        else:
            taken = continuous_year(year, views, stock, settings.free_shape)
        if not taken:
            return -inf
        expected = views[year.last_view].value
        gain = max(1.0, gain * year.variance_ratio) * abs(views[year.last_view].by_state)
        settings.brink |= gain > _BRINK
    return total + 0.5 * log(product)


@kernel
def _run_back(density: Density, position: Vector, gradient: Vector) -> None:
    years, views, quantities, offset = density.years, density.views, density.quantities, len(density.free)
    expected_adjoint = by_r = by_n = 0.0
    for t in range(len(years) - 1, -1, -1):
        year = years[t]
        views[year.last_view].adjoint += expected_adjoint
        state_adjoint, share_adjoint = year.state_adjoint, 0.0
        for i in range(year.first_view, year.last_view + 1):
            view = views[i]
            state_adjoint += view.adjoint * view.by_state
            share_adjoint += view.adjoint * view.by_share
            by_r += view.adjoint * view.by_r
            by_n += view.adjoint * view.by_n
        sigma, variance_ratio, distance = year.sigma, year.variance_ratio, year.expected - year.centre
        adjoint, root, information = (
            sigma * state_adjoint - year.innovation,
            sqrt(variance_ratio),
            year.information - year.precision * distance,
        )
        spread_adjoint = -variance_ratio * (
            0.5 + adjoint * (sigma * information * variance_ratio + 0.5 * position[offset + t] * root)
        )
        gradient[offset + t] = adjoint * root
        year.share_adjoint, year.information_adjoint = share_adjoint, adjoint * sigma * variance_ratio
        year.centre_adjoint = year.information_adjoint * year.precision
        year.precision_adjoint = spread_adjoint * sigma * sigma - year.information_adjoint * distance
        year.sigma_adjoint = state_adjoint * year.innovation + adjoint * information * variance_ratio
        year.sigma_adjoint += 2.0 * spread_adjoint * sigma * year.precision
        expected_adjoint = state_adjoint - year.centre_adjoint
    quantities[at.B1_K].adjoint += expected_adjoint
    quantities[at.R].adjoint += by_r
    quantities[at.N].adjoint += by_n


@kernel
def _observe(density: Density) -> float:
    """The log likelihood of the observations, up to a constant. The guide has set their precisions."""
    quantities, total, product = density.quantities, 0.0, 1.0
    for i in range(len(density.observations)):
        observation = density.observations[i]
        if observation.counted:
            view, q, sigma = (
                density.views[observation.view_at],
                quantities[observation.quantity],
                quantities[observation.sigma],
            )
            residual = observation.log - view.value - quantities[at.K].log - q.log
            adjoint = observation.precision * residual
            total -= 0.5 * adjoint * residual
            view.adjoint += adjoint
            q.adjoint += adjoint
            quantities[at.K].adjoint += adjoint
            sigma.adjoint += (
                (adjoint * adjoint - observation.precision) * sigma.value * sigma.value / observation.weight
            )
            product *= observation.precision
            if not _TINY < product < _HUGE:
                total, product = total + 0.5 * log(product), 1.0
    return total + 0.5 * log(product)


@kernel
def log_density(density: Density, position: Vector, gradient: Vector, restoring: bool) -> float:
    """Up to a constant, and minus infinity where the model is impossible. Elsewhere `gradient` is filled in."""
    settings, quantities = density.settings[0], density.quantities
    settings.penalty, settings.brink = 0.0, False
    total = set_parameters(density, position) + _set_years(density, position)
    stock = Dynamics(quantities[at.R].value, quantities[at.N].value - 1.0, settings.discrete, settings.max_f)
    guide(density, position, stock)
    total += _run(density, position, stock, restoring)
    if not total > -inf:
        return -inf
    settings.likelihood = _observe(density)
    total += settings.likelihood + score_priors(density)
    if not -inf < total < inf:
        return -inf
    for i in range(len(density.free)):
        gradient[i] = 0.0
    _run_back(density, position, gradient)
    guide_back(density, gradient, stock)
    _set_years_back(density, position, gradient)
    set_parameters_back(density, gradient)
    return total


@entry
def describe(
    density: Density, positions: Matrix, restoring: bool, gradients: Matrix, scores: Matrix, logs: Matrix, paths: Cube
) -> None:
    """What each position stands for. If `restoring`, see `_run`.

    `scores` gets the log density, the log likelihood and each prior's log density; `logs` the logarithm of each
    quantity; and `paths`, (5, positions, years + 1), the state, innovation, end, F and catch, in shares of K.
    """
    for i in range(len(positions)):
        scores[i, 0] = log_density(density, positions[i], gradients[i], restoring)
        scores[i, 1] = density.settings[0].likelihood
        for j in range(len(density.priors)):
            scores[i, 2 + j] = density.priors[j].density
        for j in range(len(density.quantities)):
            logs[i, j] = density.quantities[j].log
        for t in range(len(density.years)):
            year, fished = density.years[t], 1.0 if t < len(density.years) - 1 else nan
            paths[0, i, t], paths[1, i, t] = year.state, year.innovation
            paths[2, i, t], paths[3, i, t], paths[4, i, t] = fished * year.end, fished * year.f, fished * year.share

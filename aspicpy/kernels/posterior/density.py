"""The log density of the state-space model, and its gradient.

    ln B[t+1] = ln(B[t] + production(B[t]) - C[t]) + e[t+1]
    e[t+1]    = rho e[t] + sigma sqrt(1 - rho^2) z[t+1],      z standard normal
    ln I[t]   = ln(q B[t]) + observation error

The stock is run forward by its exact dynamics. Each year's coordinate is its innovation z, measured from the mean and
in the standard deviation that the guide expects of it. With weak data that is the non-centred form, with strong data
the centred one, and in either case the coordinates are nearly standard normal whatever the parameters are.

Each step has its adjoint beside it, named `_back`. Change the two together.
"""

from math import exp, inf, log, nan, sqrt

from aspicpy.kernels.arrays import Cube, Matrix, Records, Vector
from aspicpy.kernels.compilation.decorators import entry, kernel
from aspicpy.kernels.dynamics.year import Dynamics
from aspicpy.kernels.posterior import records as at
from aspicpy.kernels.posterior.guide import along_deviation, guide, guide_back
from aspicpy.kernels.posterior.parameters import score_priors, set_parameters, set_parameters_back, soft_bound
from aspicpy.kernels.posterior.records import Density
from aspicpy.kernels.posterior.views import continuous_year, discrete_year, in_regime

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
def _robust(quantities: Records, square: float) -> tuple[float, float]:
    """ln((1 - p) N(z; 0, 1) + p N(z; 0, w)) at z^2, up to a constant; and the mean precision of the part that gave z.

    p is the share of outliers and w their scale, whose adjoints are added to.
    """
    share, scale = quantities[at.OUTLIER_SHARE], quantities[at.OUTLIER_SCALE]
    wide = 1.0 / (scale.value * scale.value)
    outlying = share.value / scale.value
    total = outlying + (1.0 - share.value) * exp(-0.5 * square * (1.0 - wide))
    chance = outlying / total
    share.adjoint += (chance - share.value) / (1.0 - share.value)
    scale.adjoint += chance * (square * wide - 1.0)
    return log(total) - 0.5 * square * wide, 1.0 - chance * (1.0 - wide)


@kernel
def _set_years(density: Density, position: Vector, gradient: Vector) -> float:
    """Each year's catch and process error. Returns the log density of the errors in the catches."""
    quantities, total = density.quantities, 0.0
    correlation = quantities[at.AUTOCORRELATION].value
    fresh = sqrt(1.0 - correlation * correlation)
    for t in range(len(density.years)):
        year = density.years[t]
        year.share = year.catch / quantities[at.K].value
        if year.catch_at:
            error = position[year.catch_at]
            year.share *= exp(year.catch_sd * error)
            score, trust = _robust(quantities, error**2) if density.settings[0].robust_catch else (-0.5 * error**2, 1.0)
            total, gradient[year.catch_at] = total + score, -trust * error
        year.sigma = at.QUIET_SIGMA if year.quiet else quantities[at.SIGMA_PROCESS].value
        if year.correlated:
            year.sigma, year.correlation = year.sigma * fresh, correlation
    first = density.years[0]
    first.sigma *= _first_spread(density.settings[0], quantities[at.R].value * quantities[first.regime].value)[0]
    return total


@kernel
def _set_years_back(density: Density, gradient: Vector) -> None:
    quantities, first = density.quantities, density.years[0]
    squared = quantities[at.AUTOCORRELATION].value ** 2
    for t in range(len(density.years)):
        year = density.years[t]
        quantities[at.K].adjoint -= year.share_adjoint
        if year.catch_at:
            gradient[year.catch_at] += year.share_adjoint * year.catch_sd
        if not year.quiet:
            quantities[at.SIGMA_PROCESS].adjoint += year.sigma_adjoint * year.sigma
        if year.correlated:
            quantities[at.AUTOCORRELATION].adjoint -= year.sigma_adjoint * year.sigma * squared / (1.0 - squared)
    widening = _first_spread(density.settings[0], quantities[at.R].value * quantities[first.regime].value)[1]
    quantities[at.R].adjoint += first.sigma_adjoint * first.sigma * widening
    quantities[first.regime].adjoint += first.sigma_adjoint * first.sigma * widening


@kernel
def _information(year: Records) -> float:
    """The slope of the guide's message in the year's deviation, where its innovation is zero."""
    information, cross, precision = along_deviation(year)
    return float(information - cross * (year.expected - year.centre) - precision * year.carried)


@kernel
def _run(density: Density, position: Vector, stock: Dynamics, restoring: bool) -> float:
    """The log density of the path. If `restoring`, the years' coordinates hold innovations, and are converted."""
    settings, years, views, offset = density.settings[0], density.years, density.views, len(density.free)
    expected, deviation, total, product, gain = density.quantities[at.B1_K].log, 0.0, 0.0, 1.0, 1.0
    for t in range(len(years)):
        year = years[t]
        year.expected, year.carried = expected, year.correlation * deviation
        mean, sd = year.sigma * _information(year) * year.variance_ratio, sqrt(year.variance_ratio)
        if restoring:
            position[offset + t] = (position[offset + t] - mean) / sd
        year.innovation = mean + position[offset + t] * sd
        deviation = year.carried + year.sigma * year.innovation
        year.state = expected + deviation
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
        now = in_regime(stock, density.quantities[year.regime])
        if settings.discrete:
            taken = discrete_year(settings, year, views, now)
        else:
            taken = continuous_year(year, views, now, settings.free_shape)
        if not taken:
            return -inf
        expected = views[year.last_view].value
        gain = max(1.0, gain * year.variance_ratio) * abs(views[year.last_view].by_state)
        settings.brink |= gain > _BRINK
    return total + 0.5 * log(product)


@kernel
def _run_back(density: Density, position: Vector, gradient: Vector) -> None:
    years, views, quantities, offset = density.years, density.views, density.quantities, len(density.free)
    by_expected = by_deviation = by_r = by_n = 0.0
    for t in range(len(years) - 1, -1, -1):
        year = years[t]
        views[year.last_view].adjoint += by_expected
        by_state, year.share_adjoint, before = year.state_adjoint, 0.0, by_r
        for i in range(year.first_view, year.last_view + 1):
            view = views[i]
            by_state += view.adjoint * view.by_state
            year.share_adjoint += view.adjoint * view.by_share
            by_r += view.adjoint * view.by_r
            by_n += view.adjoint * view.by_n
        quantities[year.regime].adjoint += by_r - before
        by_deviation += by_state
        _, cross, precision = along_deviation(year)
        sigma, ratio, sd, information = year.sigma, year.variance_ratio, sqrt(year.variance_ratio), _information(year)
        by_innovation = sigma * by_deviation - year.innovation
        by_spread = -ratio * (0.5 + by_innovation * (sigma * information * ratio + 0.5 * position[offset + t] * sd))
        by_information = by_innovation * sigma * ratio
        by_precision = by_spread * sigma * sigma - by_information * year.carried
        by_cross = -by_information * (year.expected - year.centre)
        gradient[offset + t] = by_innovation * sd
        year.information_adjoint = year.deviation_information_adjoint = by_information
        year.precision_adjoint, year.deviation_precision_adjoint = by_precision + by_cross, by_precision
        year.cross_precision_adjoint = 2.0 * by_precision + by_cross
        year.centre_adjoint = by_information * cross
        year.sigma_adjoint = by_deviation * year.innovation + by_innovation * information * ratio
        year.sigma_adjoint += 2.0 * by_spread * sigma * precision
        by_carried = by_deviation - by_information * precision
        quantities[at.AUTOCORRELATION].adjoint += by_carried * year.carried
        by_expected, by_deviation = by_state - year.centre_adjoint, by_carried * year.correlation
    quantities[at.B1_K].adjoint += by_expected
    quantities[at.R].adjoint += by_r
    quantities[at.N].adjoint += by_n


@kernel
def _observe(density: Density) -> float:
    """The log likelihood of the observations, up to a constant. The guide has set their precisions."""
    quantities, total, product = density.quantities, 0.0, 1.0
    for i in range(len(density.observations)):
        each = density.observations[i]
        if each.counted:
            view, q, sigma = density.views[each.view_at], quantities[each.quantity], quantities[each.sigma]
            residual, precision = each.log - view.value - quantities[at.K].log - q.log, each.precision
            if each.robust:
                precision *= each.weight / each.guide_weight
                score, each.trust = _robust(quantities, precision * residual * residual)
            else:
                score = -0.5 * (precision * residual) * residual
            scaled = precision * residual
            total += score
            view.adjoint += each.trust * scaled
            q.adjoint += each.trust * scaled
            quantities[at.K].adjoint += each.trust * scaled
            sigma.adjoint += (each.trust * scaled * scaled - precision) * sigma.value * sigma.value / each.weight
            product *= precision
            if not _TINY < product < _HUGE:
                total, product = total + 0.5 * log(product), 1.0
    return total + 0.5 * log(product)


@kernel
def log_density(density: Density, position: Vector, gradient: Vector, restoring: bool) -> float:
    """Up to a constant, and minus infinity where the model is impossible. Elsewhere `gradient` is filled in."""
    settings, quantities = density.settings[0], density.quantities
    settings.penalty, settings.brink = 0.0, False
    total = set_parameters(density, position)
    total += _set_years(density, position, gradient)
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
    _set_years_back(density, gradient)
    set_parameters_back(density, gradient)
    return total


@entry
def describe(
    density: Density,
    positions: Matrix,
    restoring: bool,
    gradients: Matrix,
    scores: Matrix,
    logs: Matrix,
    paths: Cube,
    trust: Vector,
) -> None:
    """What each position stands for. If `restoring`, see `_run`.

    `scores` gets the log density, the log likelihood and each prior's log density; `logs` the logarithm of each
    quantity; `paths`, (5, positions, years + 1), the state, innovation, end, F and catch, in shares of K; and `trust`
    each observation's mean over the positions.
    """
    for i in range(len(positions)):
        scores[i, 0] = log_density(density, positions[i], gradients[i], restoring)
        scores[i, 1] = density.settings[0].likelihood
        for j in range(len(density.priors)):
            scores[i, 2 + j] = density.priors[j].density
        for j in range(len(density.quantities)):
            logs[i, j] = density.quantities[j].log
        for j in range(len(trust)):
            trust[j] += density.observations[j].trust / len(positions)
        for t in range(len(density.years)):
            year, fished = density.years[t], 1.0 if t < len(density.years) - 1 else nan
            paths[0, i, t], paths[1, i, t] = year.state, year.innovation
            paths[2, i, t], paths[3, i, t], paths[4, i, t] = fished * year.end, fished * year.f, fished * year.share

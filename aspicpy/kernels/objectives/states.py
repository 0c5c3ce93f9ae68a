"""What the estimators with both kinds of error share. Their state is ln(B/K) at a year's start.

Within a year the stock follows the dynamics exactly, and every observation sees it so. Process error then multiplies
the biomass that starts the next year.
"""

from math import exp, log, nan, sqrt

from aspicpy.kernels import problem as at
from aspicpy.kernels.compilation.decorators import kernel
from aspicpy.kernels.dynamics.year import Dynamics, biomass_at, take
from aspicpy.kernels.objectives.scoring import dynamics_of, normal_error, record_year, with_b1_penalty
from aspicpy.kernels.problem import Problem
from aspicpy.model.limits import SMALLEST_SIGMA

_DIFFERENCE = 1e-4
# The stationary variance is at most this many times a year's, where r is so near 0 or 2 that K barely attracts.
_WIDEST_START = 1e3


@kernel
def state_at(state: float, timing: float, catch: float, stock: Dynamics) -> float:
    """ln(B/K) at `timing` in a year that began at `state`."""
    if timing == 0.0:
        return state
    x = exp(state)
    year = take(x, catch, stock)
    return log(biomass_at(timing, x, year.f, year.mean, year.end, stock))


@kernel
def linearize(state: float, timing: float, catch: float, stock: Dynamics) -> tuple[float, float]:
    """`state_at`, and its slope."""
    rise = state_at(state + _DIFFERENCE, timing, catch, stock) - state_at(state - _DIFFERENCE, timing, catch, stock)
    return state_at(state, timing, catch, stock), rise / (2.0 * _DIFFERENCE)


@kernel
def process_variance(problem: Problem) -> float:
    return max(problem.values[at.SIGMA_PROCESS], SMALLEST_SIGMA) ** 2


@kernel
def observation_variance(problem: Problem, j: int, t: int) -> float:
    series, cell = problem.series[j], problem.cells[j, t]
    variance = max(cell.variance + problem.values[series.sigma] ** 2, SMALLEST_SIGMA**2)
    return variance / (series.weight * cell.weight)


@kernel
def _mean_observation_variance(problem: Problem) -> float:
    variance = 0.0
    for j in range(len(problem.series)):
        for t in range(problem.cells.shape[1]):
            if problem.cells[j, t].weight * problem.series[j].weight > 0.0:
                variance += observation_variance(problem, j, t)
    return variance / problem.settings[0].observations


@kernel
def tie_sigmas(problem: Problem) -> None:
    """For a filter, a ratio of zero says that the process sigma is a parameter of its own."""
    ratio = problem.settings[0].sigma_ratio
    if ratio > 0.0:
        problem.values[at.SIGMA_PROCESS] = ratio * sqrt(_mean_observation_variance(problem))


@kernel
def first_variance(problem: Problem) -> float:
    """sigma^2/(1 - (1 - r)^2), the unfished stock's (Punt 2003, eq. 10), if B1/K is fixed at 1; otherwise sigma^2."""
    settings, c = problem.settings[0], problem.values[at.R]
    slope = (1.0 - c if settings.discrete else exp(-c)) if settings.stationary else 0.0
    return process_variance(problem) / max(1.0 - slope * slope, 1.0 / _WIDEST_START)


@kernel
def assimilate(problem: Problem, t: int, mean: float, variance: float, anchor: float) -> tuple[float, float, float]:
    """Kalman's update by the year's observations, linearized at `anchor`: the new mean, variance and their score.

    For a state with mean m and variance P, and an observation with error e, slope H and variance R:
    S = H^2 P + R, m' = m + P H e/S and P' = P R/S.
    """
    settings, values = problem.settings[0], problem.values
    stock, catch = dynamics_of(settings, values), problem.years[t].catch / values[at.K]
    likelihood, timing, log_biomass, slope = 0.0, nan, 0.0, 0.0
    for j in range(len(problem.series)):
        series, cell = problem.series[j], problem.cells[j, t]
        if cell.weight * series.weight > 0.0:
            if cell.timing != timing:
                timing = cell.timing
                log_biomass, slope = linearize(anchor, timing, catch, stock)
            error = cell.log_observed - log(values[series.q] * values[at.K]) - log_biomass - slope * (mean - anchor)
            noise = observation_variance(problem, j, t)
            spread = slope * slope * variance + noise
            likelihood += normal_error(settings, problem.terms, error, spread)
            cell.one_step = error / sqrt(spread)
            mean += variance * slope * error / spread
            variance *= noise / spread
    return mean, variance, likelihood


@kernel
def trace(problem: Problem, first: int) -> None:
    """Biomass, F and predictions from year `first` on, from the smoothed states and any shocks about them."""
    values, years = problem.values, problem.years
    stock, k, last = dynamics_of(problem.settings[0], values), values[at.K], problem.cells.shape[1] - 1
    draw = 0.0
    for t in range(last, first - 1, -1):
        row = years[t]
        carried = row.correlation if t < last else 0.0
        draw = carried * draw + sqrt(max(0.0, 1.0 - carried * carried)) * row.shock
        x = exp(row.state + row.spread * draw)
        year = take(x, row.catch / k, stock)
        row.biomass = k * x
        record_year(row, k, year)
        if year.untaken > 0.0:
            values[at.UNTAKEN] += year.untaken / (year.catch + year.untaken) / len(years)
        for j in range(len(problem.series)):
            cell = problem.cells[j, t]
            biomass = biomass_at(cell.timing, x, year.f, year.mean, year.end, stock)
            cell.predicted = values[problem.series[j].q] * k * biomass
    if last + 1 == len(years):  # the year after the last catch is observed, so its state needs no forecast
        return
    slope = linearize(years[last].state, 1.0, years[last].catch / k, stock)[1]
    years[last + 1].spread = sqrt((slope * years[last].spread) ** 2 + process_variance(problem))
    years[last + 1].biomass = years[last].end * exp(sqrt(process_variance(problem)) * years[last + 1].shock)


@kernel
def penalized(problem: Problem, likelihood: float) -> float:
    """A filter's likelihood with the penalty for B1 > K, whose typical residual has both errors in it."""
    variance = process_variance(problem) + _mean_observation_variance(problem)
    return with_b1_penalty(problem.settings[0], problem.terms, problem.values, likelihood, variance)

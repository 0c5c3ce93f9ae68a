"""The extended Kalman filter, and total error (Punt 2003).

Iterating the filter and its smoother is Gauss-Newton on the banded least-squares problem of total error, so
the two share their arithmetic.
"""

from math import log, sqrt

from aspicpy.kernels import problem as at
from aspicpy.kernels.compilation.decorators import entry, kernel
from aspicpy.kernels.objectives.scoring import add_term, dynamics_of, evaluate, excess_b1, least_squares
from aspicpy.kernels.objectives.states import (
    assimilate,
    first_variance,
    linearize,
    penalized,
    process_variance,
    state_at,
    tie_sigmas,
    trace,
)
from aspicpy.kernels.problem import Problem

_SETTLED = 1e-7  # in the states; the sum of squares is then right to the square of this
_MOST_PASSES = 60


@kernel
def _filter(problem: Problem, variance: float, repeated: bool) -> float:
    """Each year: score the indices, update, then project. If `repeated`, linearize at the last smoothed states."""
    values, likelihood = problem.values, 0.0
    stock, mean = dynamics_of(problem.settings[0], values), log(values[at.B1_K])
    for t in range(problem.cells.shape[1]):
        row = problem.years[t]
        row.predicted, row.predicted_variance = mean, variance
        mean, variance, score = assimilate(problem, t, mean, variance, row.state if repeated else mean)
        likelihood += score
        row.filtered, row.filtered_variance = mean, variance
        anchor = row.state if repeated else mean
        end, row.slope = linearize(anchor, 1.0, row.catch / values[at.K], stock)
        mean, variance = end + row.slope * (mean - anchor), row.slope**2 * variance + process_variance(problem)
    return likelihood


@kernel
def _smooth(problem: Problem, share: float) -> float:
    """Rauch, Tung and Striebel's pass. Moves each state by `share` of the way, and returns the largest distance.

    With J = P(t|t) slope/P(t+1|t), the smoothed mean is m(t|t) + J (m(t+1) - m(t+1|t)), and its variance
    P(t|t) + J^2 (P(t+1) - P(t+1|t)).
    """
    years, last = problem.years, problem.cells.shape[1] - 1
    mean, variance, distance = years[last].filtered, years[last].filtered_variance, 0.0
    for t in range(last, -1, -1):
        row, later = years[t], years[t + 1]
        if t < last:
            gain = row.filtered_variance * row.slope / later.predicted_variance
            mean = row.filtered + gain * (mean - later.predicted)
            variance = max(0.0, row.filtered_variance + gain * gain * (variance - later.predicted_variance))
            row.correlation = gain * later.spread / sqrt(variance) if variance > 0.0 else 0.0
        distance = max(distance, abs(mean - row.state))
        row.state, row.spread = mean if share == 1.0 else row.state + share * (mean - row.state), sqrt(variance)
    return distance


@kernel
def extended_kalman(problem: Problem) -> float:
    tie_sigmas(problem)
    likelihood = _filter(problem, first_variance(problem), False)
    _smooth(problem, 1.0)
    trace(problem, 0)
    return penalized(problem, likelihood)


@kernel
def _total_squares(problem: Problem) -> float:
    """S = sum of w ln(observed/predicted)^2 + sum of (process deviation/sigma ratio)^2 + penalty (Punt's eq. 3)."""
    settings, values, years, terms = problem.settings[0], problem.values, problem.years, problem.terms
    stock, excess = dynamics_of(settings, values), excess_b1(values)
    add_term(settings, terms, excess, settings.b1_penalty)
    total = values[at.PENALTY] = settings.b1_penalty * excess * excess
    for j in range(len(problem.series)):
        series, share = problem.series[j], 0.0
        for t in range(problem.cells.shape[1]):
            cell = problem.cells[j, t]
            if cell.weight > 0.0:
                log_biomass = state_at(years[t].state, cell.timing, years[t].catch / values[at.K], stock)
                error = cell.log_observed - log(values[series.q] * values[at.K]) - log_biomass
                add_term(settings, terms, error, series.weight * cell.weight)
                share += series.weight * cell.weight * error * error
        series.loss = share
        total += share
    for t in range(problem.cells.shape[1] - 1):
        end = state_at(years[t].state, 1.0, years[t].catch / values[at.K], stock)
        deviation = (years[t + 1].state - end) / settings.sigma_ratio
        add_term(settings, terms, deviation, 1.0)
        total += deviation * deviation
    return total


@kernel
def total_error(problem: Problem) -> float:
    """The states are solved for with an observation sigma of 1, since only the ratio of the sigmas matters."""
    settings, values = problem.settings[0], problem.values
    values[at.SIGMA_PROCESS] = settings.sigma_ratio
    for j in range(len(problem.series)):
        values[problem.series[j].sigma] = 1.0
    for passes in range(_MOST_PASSES):
        _filter(problem, 0.0, passes > 0)
        settings.terms = 0
        if _smooth(problem, 1.0 if passes < 10 else 0.5) < _SETTLED and passes > 0:
            break
    total = _total_squares(problem)
    sigma = sqrt(total / settings.observations)
    values[at.SIGMA_PROCESS] *= sigma
    for j in range(len(problem.series)):
        values[problem.series[j].sigma] = sigma
    for t in range(problem.cells.shape[1]):
        problem.years[t].spread *= sigma
    trace(problem, 0)
    return least_squares(settings, problem.terms, values, total)


@entry
def score_kalman(problem: Problem) -> float:
    return evaluate(extended_kalman, problem)


@entry
def score_total_error(problem: Problem) -> float:
    return evaluate(total_error, problem)

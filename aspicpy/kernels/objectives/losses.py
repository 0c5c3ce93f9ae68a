"""How far predictions lie from observations. On entry, each cell's `predicted` still lacks its series' q."""

from math import exp, log, sqrt

from aspicpy.kernels import problem as at
from aspicpy.kernels.compilation.decorators import kernel
from aspicpy.kernels.objectives.scoring import (
    PERFECT,
    add_term,
    excess_b1,
    least_squares,
    normal_error,
    with_b1_penalty,
)
from aspicpy.kernels.optimizers.steps import SMALLEST_RESIDUAL
from aspicpy.kernels.problem import Problem, Records


@kernel
def _weighted_median(cells: Records) -> float:
    """Of the residuals, by selection without sorting. Where half the weight lies on each side of a gap, its middle."""
    half = pivot = 0.0
    for t in range(len(cells)):
        if cells[t].weight > 0.0:
            half += 0.5 * cells[t].weight
            pivot += 0.5 * cells[t].weight * cells[t].residual
    pivot /= half
    low, high = -1e300, 1e300  # the median is a residual in [low, high]
    for _ in range(len(cells) + 1):
        weight, below, above = 0.0, -1e300, 1e300
        for t in range(len(cells)):
            if cells[t].weight > 0.0:
                if cells[t].residual <= pivot:
                    weight, below = weight + cells[t].weight, max(below, cells[t].residual)
                else:
                    above = min(above, cells[t].residual)
        if abs(weight - half) < 1e-12 * half:
            return 0.5 * (below + above)
        low, high = (low, below) if weight > half else (above, high)
        if low >= high:
            break
        pivot = min(max(0.5 * (low + high) if high - low < 1e299 else pivot, low), high - 1e-14 * (1.0 + abs(high)))
    return low


@kernel
def _best_log_q(loss: int, cells: Records, extra_variance: float) -> float:
    """The closed form for each loss: a weighted median or mean of ln(observed/predicted) at q = 1, or of the ratio.

    Each cell's `residual` holds that logarithm.
    """
    if loss == at.ABSOLUTE:
        return _weighted_median(cells)
    logged = loss == at.LOG or loss == at.LOGNORMAL_ERROR
    total = weights = 0.0
    for t in range(len(cells)):
        cell = cells[t]
        if cell.weight > 0.0:
            weight, ratio = cell.weight, cell.residual if logged else cell.observed / cell.predicted
            if loss == at.LOGNORMAL_ERROR:
                weight /= cell.variance + extra_variance
            elif loss == at.PROPORTIONAL:
                weight /= ratio * ratio
            elif loss == at.ADDITIVE:
                weight *= cell.predicted * cell.predicted
            total, weights = total + weight * ratio, weights + weight
    return total / weights if logged else log(total / weights)


@kernel
def _apply_catchability(problem: Problem, j: int) -> None:
    series, cells, values = problem.series[j], problem.cells[j], problem.values
    for t in range(len(cells)):
        if cells[t].weight > 0.0:
            cells[t].residual = cells[t].log_observed - log(cells[t].predicted)
    if series.solve_q:
        extra_variance = 1.0 if series.solve_sigma else values[series.sigma] ** 2
        best = exp(_best_log_q(problem.settings[0].loss, cells, extra_variance))
        values[series.q] = min(max(best, series.lowest_q), series.highest_q)
    q = values[series.q]
    log_q = log(q)
    for t in range(len(cells)):
        cells[t].predicted *= q
        cells[t].residual -= log_q


@kernel
def _error(loss: int, cell: Records) -> float:
    if loss == at.PROPORTIONAL:
        return 1.0 - cell.predicted / cell.observed
    if loss == at.ADDITIVE:
        return cell.observed - cell.predicted
    if loss == at.CONSTANT_CV:
        return cell.observed / cell.predicted - 1.0
    return cell.residual


@kernel
def _add_error(settings: Records, terms: Records, error: float, weight: float) -> float:
    if settings.loss == at.ABSOLUTE:
        add_term(settings, terms, error, weight / max(abs(error), SMALLEST_RESIDUAL))
        return weight * abs(error)
    add_term(settings, terms, error, weight)
    return weight * error * error


@kernel
def _summed_loss(problem: Problem) -> float:
    """S = sum of w e^2, with -ln L = (N/2) ln(S/N); or S = sum of w |e|, with -ln L = N ln(S/N)."""
    settings, terms, values = problem.settings[0], problem.terms, problem.values
    total = 0.0
    for j in range(len(problem.series)):
        series, share = problem.series[j], 0.0
        for t in range(problem.cells.shape[1]):
            cell = problem.cells[j, t]
            if cell.weight > 0.0:
                share += _add_error(settings, terms, _error(settings.loss, cell), series.weight * cell.weight)
        series.loss = share
        total += share
    excess = excess_b1(values)
    if settings.loss == at.PROPORTIONAL and excess > 0.0:
        excess = 2.0 * (values[at.B1_K] - 1.0) / (values[at.B1_K] + 1.0)
    values[at.PENALTY] = _add_error(settings, terms, excess * sqrt(settings.typical_square), settings.b1_penalty)
    likelihood = least_squares(settings, terms, values, total + values[at.PENALTY])
    return 2.0 * likelihood if settings.loss == at.ABSOLUTE else likelihood


@kernel
def _likelihood(problem: Problem) -> float:
    """Lognormal errors of variance (ln(1 + cv^2) + sigma^2)/w, or normal ones of variance (sigma predicted)^2/w."""
    settings, terms, values = problem.settings[0], problem.terms, problem.values
    total = variances = 0.0
    for j in range(len(problem.series)):
        series, cells = problem.series[j], problem.cells[j]
        squares = count = series.loss = 0.0
        if series.solve_sigma:
            for t in range(len(cells)):
                if cells[t].weight > 0.0:
                    squares += series.weight * cells[t].weight * _error(settings.loss, cells[t]) ** 2
                    count += 1.0
            values[series.sigma] = sqrt(squares / count + PERFECT)
        for t in range(len(cells)):
            cell = cells[t]
            if cell.weight * series.weight > 0.0:
                variance = (cell.variance + values[series.sigma] ** 2) / (cell.weight * series.weight)
                size = cell.predicted if settings.loss == at.CONSTANT_CV else 1.0
                series.loss += normal_error(settings, terms, size * _error(settings.loss, cell), size * size * variance)
                variances += variance
        total += series.loss
    return with_b1_penalty(settings, terms, values, total, variances / settings.observations)


@kernel
def observation_loss(problem: Problem) -> float:
    """The negative log likelihood of the predictions."""
    for j in range(len(problem.series)):
        _apply_catchability(problem, j)
    loss = problem.settings[0].loss
    return _likelihood(problem) if loss == at.CONSTANT_CV or loss == at.LOGNORMAL_ERROR else _summed_loss(problem)

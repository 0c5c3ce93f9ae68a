"""From parameters to the number that is minimized: reference points, an estimator's likelihood, and priors."""

from collections.abc import Callable
from math import lgamma, log, log1p, pi, sqrt

from aspicpy.kernels import problem as at
from aspicpy.kernels.compilation.decorators import kernel
from aspicpy.kernels.dynamics.year import Dynamics, YearOutcome, fish, last_exponent, production
from aspicpy.kernels.problem import INFEASIBLE, Problem, Records
from aspicpy.model.assessment import Array

#: Fills in `Problem.years` and `Problem.cells`, and returns the negative log likelihood or INFEASIBLE and more.
Objective = Callable[[Problem], float]

#: A mean square is taken to be at least this share of a typical one, so that a perfect fit has a finite likelihood.
PERFECT = 1e-16


@kernel
def dynamics_of(settings: Records, values: Array) -> Dynamics:
    return Dynamics(values[at.R], values[at.N] - 1.0, settings.discrete, settings.max_f)


@kernel
def record_year(row: Records, k: float, year: YearOutcome) -> None:
    row.f, row.taken, row.mean, row.end = year.f, k * year.catch, k * year.mean, k * year.end


@kernel
def add_term(settings: Records, terms: Records, value: float, curve: float) -> None:
    term = terms[settings.terms]
    term.value, term.curve = value, curve
    settings.terms += 1


@kernel
def excess_b1(values: Array) -> float:
    """ln(B1/K), where B1 is above K."""
    return log(values[at.B1_K]) if values[at.B1_K] > 1.0 else 0.0


@kernel
def least_squares(settings: Records, terms: Records, values: Array, total: float) -> float:
    """-ln L = (N/2) ln(S/N), for a sum of squares S with its best variance. The terms so far are its residuals."""
    values[at.OBJECTIVE] = total
    variance = total / settings.observations + PERFECT * settings.typical_square
    for i in range(settings.terms):
        terms[i].curve /= variance
    return 0.5 * settings.observations * log(variance)


@kernel
def normal_error(settings: Records, terms: Records, error: float, variance: float) -> float:
    """-ln p(e) = (ln(2 pi v) + e^2/v)/2, with terms that give its Fisher information."""
    log_variance = log(variance)
    add_term(settings, terms, error, 1.0 / variance)
    add_term(settings, terms, log_variance, 0.5)
    return 0.5 * (log(2.0 * pi) + log_variance + error * error / variance)


@kernel
def with_b1_penalty(settings: Records, terms: Records, values: Array, likelihood: float, variance: float) -> float:
    """For a full likelihood, an excess of B1 over K counts as one residual of typical `variance`."""
    excess = excess_b1(values) / sqrt(variance)
    add_term(settings, terms, excess, settings.b1_penalty)
    values[at.PENALTY] = 0.5 * settings.b1_penalty * excess * excess
    values[at.OBJECTIVE] = likelihood + values[at.PENALTY]
    return values[at.OBJECTIVE]


@kernel
def reference_points(settings: Records, values: Array) -> None:
    """MSY = Fmsy Bmsy, Bmsy = phi K and r = n Fmsy, solved for those that are not searched for."""
    msy, phi = values[at.MSY], values[at.PHI]
    n = values[at.N] = last_exponent(settings, phi)
    if settings.scale == at.K:
        values[at.FMSY] = msy / (phi * values[at.K])
    if settings.scale == at.R:
        values[at.FMSY] = values[at.R] / n
    else:
        values[at.R] = n * values[at.FMSY]
    if settings.scale != at.K:
        values[at.K] = msy / (phi * values[at.FMSY])
    values[at.BMSY] = phi * values[at.K]
    values[at.B1] = values[at.B1_K] * values[at.K]


@kernel
def _status(problem: Problem) -> None:
    """B/Bmsy after the last year, F/Fmsy in it, next year's yields, and effort at MSY = Fmsy/q."""
    values, last = problem.values, len(problem.years) - 2
    stock, k, fmsy = dynamics_of(problem.settings[0], values), values[at.K], values[at.FMSY]
    x = values[at.DEPLETION] = problem.years[last + 1].biomass / k
    values[at.B_BMSY] = x / values[at.PHI]
    f = problem.years[last].f
    for earlier in range(1, problem.settings[0].periods):
        f += problem.years[last - earlier].f
    values[at.F_FMSY] = f / fmsy
    if not problem.settings[0].areas:  # whose objective sums these over the areas
        values[at.EQUILIBRIUM_YIELD] = k * production(x, stock.c, stock.p)
        values[at.YIELD_AT_FMSY] = k * fish(x, fmsy, stock).catch
    for j in range(len(problem.series)):
        series = problem.series[j]
        if series.fishery:
            q = values[series.q] * problem.cells[j, last].relative_q * values[at.PHI] ** (series.power - 1.0)
            values[series.effort_msy] = fmsy / q


@kernel
def _prior(settings: Records, terms: Records, prior: Records, value: float) -> float:
    """The negative log density. A lognormal prior is a normal one on the logarithm, so its peak is its median."""
    a, b, c = prior.first, prior.second, prior.third
    if prior.kind == at.NORMAL or prior.kind == at.CONSTRAINT:
        return normal_error(settings, terms, value - a, b * b)
    if prior.kind == at.LOGNORMAL or prior.kind == at.LOG_CONSTRAINT:
        return normal_error(settings, terms, log(value / a), log1p(b * b))
    low, high = (0.0, 1.0) if prior.kind == at.BETA else (a, b if prior.kind == at.UNIFORM else c)
    width = high - low
    if not low <= value <= high:
        return INFEASIBLE * (1.0 + max(low - value, value - high) / (width + abs(value - low)))
    if prior.kind == at.UNIFORM:
        return log(width)
    if prior.kind == at.BETA:
        add_term(settings, terms, value, (a + b) ** 2 * (a + b + 1.0) / (a * b))
        return lgamma(a) + lgamma(b) - lgamma(a + b) - (a - 1.0) * log(value) - (b - 1.0) * log1p(-value)
    add_term(settings, terms, value, 24.0 / (width * width))
    height = 1.0 if value == b else (value - low) / (b - low) if value < b else (high - value) / (high - b)
    return -log(2.0 * height / width)


@kernel
def evaluate(objective: Objective, problem: Problem) -> float:
    """The score of the parameters now in `problem.values`, all of whose other values are brought up to date."""
    settings, values = problem.settings[0], problem.values
    settings.terms = 0
    settings.evaluations_left -= 1
    values[at.PENALTY] = values[at.UNTAKEN] = 0.0
    reference_points(settings, values)
    score = likelihood = objective(problem)
    if score < INFEASIBLE or settings.detail:
        _status(problem)
        if settings.pinnable:
            add_term(settings, problem.terms, settings.instability, at.BARRIER)
            score += 0.5 * at.BARRIER * settings.instability**2
        for i in range(len(problem.priors)):
            prior = problem.priors[i]
            density = _prior(settings, problem.terms, prior, values[prior.index])
            score += density
            if prior.kind < at.CONSTRAINT:
                likelihood += density
                values[at.OBJECTIVE] = likelihood
    if values[at.UNTAKEN] > 0.0:
        score = INFEASIBLE * (2.0 + values[at.UNTAKEN])
    elif not -INFEASIBLE < score < 100.0 * INFEASIBLE:  # overflow, far from any fit
        score = 100.0 * INFEASIBLE
    values[at.LIKELIHOOD], values[at.SCORE] = likelihood, score
    return score

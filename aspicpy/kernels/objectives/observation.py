"""The observation-error objective: run the stock forward without noise, then compare it with the data."""

from math import exp, log

from aspicpy.kernels import problem as at
from aspicpy.kernels.compilation.decorators import entry, kernel
from aspicpy.kernels.dynamics.continuous import to_linear
from aspicpy.kernels.dynamics.year import (
    LAST_EXACT_STEP,
    LAST_STEP,
    Dynamics,
    YearOutcome,
    biomass_at,
    fish,
    take_again,
    take_from,
)
from aspicpy.kernels.objectives.losses import observation_loss
from aspicpy.kernels.objectives.scoring import evaluate, record_year, reference_points
from aspicpy.kernels.objectives.steering import MOST_UNSTABLE, NUDGE, steer
from aspicpy.kernels.problem import INFEASIBLE, Problem
from aspicpy.model.reference import SMALLEST_BIOMASS

# A stock whose level moves this many times as fast as MSY magnifies any error in F, which must then be exact.
MAGNIFIES = 1e3
_MAY_BE_UNSTABLE = 1e5  # below this, instability is not worth checking for


@kernel
def apply_effects(problem: Problem) -> None:
    """Set each year's K, c and relative catchability from the coefficients. A period is a year at a share of r."""
    values, years, cells = problem.values, problem.years, problem.cells
    for t in range(cells.shape[1]):
        years[t].k, years[t].c = values[at.K], values[at.R] / problem.settings[0].periods
    for e in range(len(problem.effects)):
        if problem.effects[e].target >= 0:
            for t in range(cells.shape[1]):
                cells[problem.effects[e].target, t].relative_q = 1.0
    for e in range(len(problem.effects)):
        effect = problem.effects[e]
        coefficient = values[effect.index]
        if effect.form == at.DENSITY:
            problem.series[effect.target].power = coefficient
            continue
        for t in range(cells.shape[1]):
            level = problem.effect_values[e, t]  # a covariate; 1 within a block; or from 0 to 1 along a trend
            factor = exp(coefficient * level) if effect.form == at.COVARIATE else 1.0 + (coefficient - 1.0) * level
            if effect.target == at.ON_MSY:
                years[t].c *= factor
            elif effect.target == at.ON_K:  # at the same MSY
                years[t].k *= factor
                years[t].c /= factor
            else:
                cells[effect.target, t].relative_q *= factor


@kernel
def _effort_year(problem: Problem, t: int, x: float, stock: Dynamics) -> YearOutcome:
    """F is the sum of q times effort. Where q depends on the year's mean biomass, secants reconcile the two."""
    values, fished, last_fished, last_gap = problem.values, x, 0.0, 0.0
    year = YearOutcome(0.0, 0.0, x, x, 0.0)
    for _ in range(50):
        f, dependent = 0.0, False
        for j in range(len(problem.series)):
            series, cell = problem.series[j], problem.cells[j, t]
            if series.fishery:
                q = values[series.q] * cell.relative_q
                if series.power != 1.0:
                    q, dependent = q * (fished * problem.years[t].k / values[at.K]) ** (series.power - 1.0), True
                f += q * (values[cell.effort_at] if cell.effort_at else cell.effort)
        year = fish(x, f, stock)
        gap = year.mean - fished
        if stock.discrete or not dependent or abs(gap) < 1e-12 * x:
            return year
        slope = min((gap - last_gap) / (fished - last_fished), -0.1) if last_fished else -1.0
        fished, last_fished, last_gap = max(fished - gap / slope, 0.1 * fished), fished, gap
    return YearOutcome(year.f, year.catch, year.mean, year.end, year.catch)


@kernel
def _instability(problem: Problem) -> float:
    """By how much the level's magnification of an error in the catches passes `MOST_UNSTABLE`, as a logarithm."""
    settings, years = problem.settings[0], problem.years
    error = mean = 0.0
    for t in range(len(years) - 1):
        row = years[t]
        stock = Dynamics(row.c, problem.values[at.N] - 1.0, settings.discrete, settings.max_f)
        x = (1.0 + NUDGE) * row.biomass / row.k
        richer = take_again(x, row.catch / row.k, stock, row.correction, LAST_STEP)[0]
        error = (error + row.f) * abs(richer.end * row.k / row.end - 1.0) / NUDGE
        mean += error * richer.end / (len(years) - 1)
    return max(0.0, log(mean / MOST_UNSTABLE) - problem.values[at.LEVEL])


@kernel
def predict(problem: Problem, j: int, t: int, biomass: float) -> None:
    """A cell's prediction at q = 1: its relative catchability times K (B/K)^power."""
    values, power, cell = problem.values, problem.series[j].power, problem.cells[j, t]
    if power != 1.0:
        biomass *= (biomass / values[at.K]) ** (power - 1.0)
    cell.predicted = cell.relative_q * biomass
    if cell.effort_at and cell.effort:  # the observation is the catch over the effort that `cell.effort` guesses
        cell.predicted *= values[cell.effort_at] / cell.effort


@kernel
def _mean_of_periods(problem: Problem, last: int) -> float:
    periods, total = problem.settings[0].periods, 0.0
    for t in range(last + 1 - periods, last + 1):
        total += problem.years[t].mean
    return total / periods


@kernel
def observation_error(problem: Problem) -> float:
    settings, values, years = problem.settings[0], problem.values, problem.years
    apply_effects(problem)
    if settings.steered:
        if not steer(problem):
            return INFEASIBLE
        reference_points(settings, values)
        apply_effects(problem)
    years[0].biomass = values[at.B1_K] * years[0].k
    level, last_step = 0.0, LAST_EXACT_STEP if settings.level_slope > MAGNIFIES else LAST_STEP
    for t in range(len(years) - 1):
        row = years[t]
        stock = Dynamics(row.c, values[at.N] - 1.0, settings.discrete, settings.max_f)
        x = max(row.biomass / row.k, SMALLEST_BIOMASS)
        if settings.on_effort:
            year = _effort_year(problem, t, x, stock)
        elif settings.steered:
            year = YearOutcome(row.f, row.catch / row.k, row.mean / row.k, row.end / row.k, 0.0)
        elif settings.nudged and not settings.discrete:
            year = take_from(x, to_linear(x, stock.p), row.catch / row.k, stock, row.f, last_step)
        else:
            year, row.correction = take_again(x, row.catch / row.k, stock, row.correction, last_step)
        record_year(row, row.k, year)
        years[t + 1].biomass = row.end
        level += year.end
        if year.untaken > 0.0 and values[at.UNTAKEN] == 0.0:
            # The later the stock fails, and the less by, the nearer the parameters are to possible.
            values[at.UNTAKEN] = 1.0 - (t + year.catch / (year.catch + year.untaken)) / len(years)
            if not settings.detail:
                return INFEASIBLE
        for j in range(len(problem.series)):
            timing = problem.cells[j, t].timing
            if timing == at.WHOLE_YEAR:
                predict(problem, j, t, _mean_of_periods(problem, t))
            else:
                predict(problem, j, t, row.k * biomass_at(timing, x, year.f, year.mean, year.end, stock))
    for t in range(len(years) - 1, problem.cells.shape[1]):  # the year after the last catch, if it is observed
        for j in range(len(problem.series)):
            predict(problem, j, t, years[t].biomass)
    values[at.LEVEL] = log(level / (len(years) - 1))
    doubtful = settings.level_slope > _MAY_BE_UNSTABLE and not settings.steered
    settings.instability = _instability(problem) if doubtful else 0.0
    return observation_loss(problem)


@entry
def score(problem: Problem) -> float:
    return evaluate(observation_error, problem)

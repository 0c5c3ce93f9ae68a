"""The observation-error objective for a stock in two areas. The losses are those of one area."""

from math import log, nan

from aspicpy.kernels import problem as at
from aspicpy.kernels.arrays import Records
from aspicpy.kernels.compilation.decorators import entry, kernel
from aspicpy.kernels.dynamics.areas import (
    AreaYear,
    Pair,
    Range,
    densities_at,
    fish_areas,
    greatest_yield,
    redrawn,
    take_areas,
    whole,
)
from aspicpy.kernels.dynamics.year import LAST_EXACT_STEP, LAST_STEP, Dynamics, YearOutcome, production
from aspicpy.kernels.objectives.losses import observation_loss
from aspicpy.kernels.objectives.observation import MAGNIFIES, apply_effects, predict
from aspicpy.kernels.objectives.scoring import dynamics_of, evaluate, record_year
from aspicpy.kernels.problem import INFEASIBLE, Problem


@kernel
def _set_shares(problem: Problem) -> None:
    """Either area's share may be the parameter. A fished area's share is data, and the last year's is reported."""
    settings, values, years = problem.settings[0], problem.values, problem.years
    first, second = settings.areas + at.SHARE, settings.areas + at.SHARE + 1
    if settings.fished_area:
        values[first] = years[len(years) - 1].share
    elif settings.by_second_share:
        values[first] = 1.0 - values[second]
    if not settings.by_second_share:
        values[second] = 1.0 - values[first]
    if not settings.fished_area:
        for t in range(len(years)):
            years[t].share = values[first]


@kernel
def _effort_year(problem: Problem, t: int, x: Pair, areas: Range) -> AreaYear:
    """An area's F is the sum of q times effort. In a fished area, q is that of the whole range."""
    values, first, second = problem.values, 0.0, 0.0
    for j in range(len(problem.series)):
        series, cell = problem.series[j], problem.cells[j, t]
        if series.fishery:
            f = values[series.q] * cell.relative_q * (values[cell.effort_at] if cell.effort_at else cell.effort)
            first, second = (first, second + f) if series.area else (first + f, second)
    return fish_areas(x, (first / areas.share if problem.settings[0].fished_area else first, second), areas)


@kernel
def _catch_year(row: Records, x: Pair, areas: Range, last_step: float) -> AreaYear:
    second = row.area_catch[1] / ((1.0 - row.share) * row.k) if row.area_catch[1] else 0.0
    catch = row.area_catch[0] / (row.share * row.k), second
    return take_areas(x, catch, areas, (row.area_f[0], row.area_f[1]), last_step)


@kernel
def _record(row: Records, year: AreaYear) -> YearOutcome:
    """Keep a year's results by area, and return them for the whole stock, whose F is its catch over its mean."""
    for i in range(2):
        row.area_f[i], row.area_mean[i] = year.f[i], year.mean[i]
    catch, mean = whole(year.catch, row.share), whole(year.mean, row.share)
    total = YearOutcome(catch / mean, catch, mean, whole(year.end, row.share), whole(year.untaken, row.share))
    record_year(row, row.k, total)
    return total


@kernel
def _start_year(row: Records, x: Pair) -> None:
    row.area_start[0], row.area_start[1] = x
    row.biomass = row.k * whole(x, row.share)


@kernel
def _observe(problem: Problem, j: int, t: int, densities: Pair) -> None:
    """A series sees its area's biomass; or, if it is an index of a fished area, the whole range at that density."""
    series, row = problem.series[j], problem.years[t]
    share = 1.0 if series.sees_density else 1.0 - row.share if series.area else row.share
    predict(problem, j, t, share * row.k * densities[series.area])


@kernel
def _status(problem: Problem, x: Pair) -> None:
    """What `scoring` cannot tell from the stock's total."""
    settings, values, last = problem.settings[0], problem.values, problem.years[len(problem.years) - 2]
    stock, k, fmsy, block = dynamics_of(settings, values), values[at.K], values[at.FMSY], settings.areas
    areas = Range(last.share, values[block + at.MIXING], stock)
    made = production(x[0], stock.c, stock.p), production(x[1], stock.c, stock.p)
    values[at.EQUILIBRIUM_YIELD] = k * whole(made, last.share)
    values[at.YIELD_AT_FMSY] = k * whole(fish_areas(x, (fmsy, fmsy), areas).catch, last.share)
    if settings.fished_area:
        values[block + at.FISHED_MSY] = k * greatest_yield(areas)
    for i in range(2):
        share = values[block + at.SHARE + i]
        values[block + at.AREA_MSY + i], values[block + at.AREA_K + i] = share * values[at.MSY], share * k
        values[block + at.AREA_B_BMSY + i] = x[i] / values[at.PHI] if share else nan
        values[block + at.AREA_F_FMSY + i] = last.area_f[i] / fmsy if share else nan


@kernel
def two_areas(problem: Problem) -> float:
    settings, values, years = problem.settings[0], problem.values, problem.years
    count, last_step = len(years) - 1, LAST_EXACT_STEP if settings.level_slope > MAGNIFIES else LAST_STEP
    apply_effects(problem)
    _set_shares(problem)
    years[count].k = values[at.K]
    x, first, second = (values[at.B1_K], values[at.B1_K]), 0.0, 0.0
    for t in range(count):
        row = years[t]
        stock = Dynamics(row.c, values[at.N] - 1.0, False, settings.max_f)
        areas = Range(row.share, values[settings.areas + at.MIXING], stock)
        _start_year(row, x)
        year = _effort_year(problem, t, x, areas) if settings.on_effort else _catch_year(row, x, areas, last_step)
        total = _record(row, year)
        if total.untaken > 0.0 and values[at.UNTAKEN] == 0.0:
            values[at.UNTAKEN] = 1.0 - (t + total.catch / (total.catch + total.untaken)) / len(years)
            if not settings.detail:
                return INFEASIBLE
        for j in range(len(problem.series)):
            _observe(problem, j, t, densities_at(problem.cells[j, t].timing, x, year, areas))
        first, second, room = first + year.end[0], second + year.end[1], row.k / years[t + 1].k
        x = redrawn((room * year.end[0], room * year.end[1]), row.share, years[t + 1].share)
    _start_year(years[count], x)
    for t in range(count, problem.cells.shape[1]):  # the year after the last catch, if it is observed
        for j in range(len(problem.series)):
            _observe(problem, j, t, x)
    # The level must answer to whichever area is near collapse, as the total would not.
    values[at.LEVEL] = log(first / count) if settings.fished_area else 0.5 * log(first * second / count**2)
    _status(problem, x)
    return observation_loss(problem)


@entry
def score_areas(problem: Problem) -> float:
    return evaluate(two_areas, problem)

"""The two estimators that regress one series on itself: process error, and effort averaging at equilibrium."""

from math import nan

from aspicpy.kernels import problem as at
from aspicpy.kernels.compilation.decorators import entry, kernel
from aspicpy.kernels.dynamics.year import equilibrium_biomass, production, take
from aspicpy.kernels.objectives.scoring import add_term, dynamics_of, evaluate, least_squares, record_year
from aspicpy.kernels.problem import Problem, Records


@kernel
def _indexed_series(problem: Problem) -> int:
    for j in range(len(problem.series)):
        if problem.values[problem.series[j].q] > 0.0:
            return j
    return len(problem.series) - 1


@kernel
def _add_difference(settings: Records, terms: Records, cell: Records) -> float:
    add_term(settings, terms, cell.observed - cell.predicted, cell.weight)
    return cell.weight * (cell.observed - cell.predicted) ** 2


@kernel
def process_error(problem: Problem) -> float:
    """U(t+1) = q (B + production(B) - C), with B = U(t)/q exactly. B is carried forward where the index has a gap."""
    settings, values, years = problem.settings[0], problem.values, problem.years
    j = _indexed_series(problem)
    cells, q, k, stock = problem.cells[j], values[problem.series[j].q], values[at.K], dynamics_of(settings, values)
    total, years[0].biomass, cells[0].predicted = 0.0, nan, nan
    for t in range(len(cells)):
        row = years[t]
        if cells[t].weight > 0.0:
            row.biomass = cells[t].observed / q
        x = row.biomass / k
        record_year(row, k, take(x, row.catch / k, stock))
        if t + 1 < len(years):
            years[t + 1].biomass = row.end
        if t + 1 < len(cells):
            cells[t + 1].predicted = nan
            if cells[t].weight > 0.0 and cells[t + 1].weight > 0.0:  # a regression, so the catch is never cut
                cells[t + 1].predicted = q * (k * (x + production(x, stock.c, stock.p)) - row.catch)
                total += _add_difference(settings, problem.terms, cells[t + 1])
    problem.series[j].loss = total
    return least_squares(settings, problem.terms, values, total)


@kernel
def equilibrium(problem: Problem) -> float:
    """U = q K (1 - p q E/c)^(1/p), where each cell's effort E is already averaged. Status is the last year's own."""
    settings, values, years = problem.settings[0], problem.values, problem.years
    j = _indexed_series(problem)
    cells, q, stock = problem.cells[j], values[problem.series[j].q], dynamics_of(settings, values)
    total, last = 0.0, len(cells) - 1
    for t in range(len(cells)):
        cells[t].predicted = q * values[at.K] * equilibrium_biomass(q * cells[t].effort, stock.c, stock.p)
        if cells[t].weight > 0.0:
            total += _add_difference(settings, problem.terms, cells[t])
    years[last + 1].biomass = cells[last].observed / q
    years[last].f = years[last].catch / years[last + 1].biomass
    problem.series[j].loss = total
    return least_squares(settings, problem.terms, values, total)


@entry
def score_process(problem: Problem) -> float:
    return evaluate(process_error, problem)


@entry
def score_equilibrium(problem: Problem) -> float:
    return evaluate(equilibrium, problem)

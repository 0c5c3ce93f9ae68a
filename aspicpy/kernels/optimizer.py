"""A batch of local searches, run without returning to Python."""

from math import log

from aspicpy.kernels import problem as at
from aspicpy.kernels.compiling import kernel
from aspicpy.kernels.descent import descend
from aspicpy.kernels.problem import Batch, Problem, Workspace
from aspicpy.kernels.scoring import Objective, evaluate, score_at
from aspicpy.kernels.simplex import nelder_mead


@kernel
def _load(problem: Problem, batch: Batch, row: int) -> None:
    for i in range(len(problem.values)):
        problem.values[i] = batch.points[row, i]
    if len(batch.observed):
        for j in range(problem.cells.shape[0]):
            for t in range(problem.cells.shape[1]):
                cell = problem.cells[j, t]
                if cell.weight > 0.0:
                    cell.observed = batch.observed[row, j, t]
                    cell.log_observed = log(cell.observed)
    if len(batch.shocks):
        for t in range(len(problem.years)):
            problem.years[t].shock = batch.shocks[row, t]


@kernel
def optimize(objective: Objective, problem: Problem, work: Workspace, batch: Batch) -> None:
    """Descend from each point and finish with the simplex, as far as `batch` asks. With neither, just evaluate."""
    values, x = problem.values, work.vectors[0]
    for row in range(len(batch.points)):
        _load(problem, batch, row)
        if len(x) and (batch.descent_steps or batch.simplex != at.NEVER):
            for i in range(len(x)):
                free = problem.free[i]
                start = log(values[free.index]) if free.logged else values[free.index] / free.unit
                x[i] = min(max(start, free.lower), free.upper)
            converged, runs = descend(objective, problem, work, x, batch.descent_steps), 0
            if batch.simplex == at.ALWAYS or (batch.simplex == at.IF_NEEDED and not converged):
                converged, runs = nelder_mead(objective, problem, work, x)
            score_at(objective, problem, x)
            values[at.CONVERGED], values[at.RESTARTS] = converged, runs
        else:
            evaluate(objective, problem)
            if not len(x):
                values[at.CONVERGED], values[at.RESTARTS] = 1.0, 0.0
        for i in range(len(values)):
            batch.points[row, i] = values[i]
        if len(batch.paths):
            for t in range(len(problem.years)):
                batch.paths[row, 0, t], batch.paths[row, 1, t] = problem.years[t].biomass, problem.years[t].f

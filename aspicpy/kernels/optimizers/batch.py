"""A batch of local searches, run without returning to Python."""

from math import log

from aspicpy.kernels import problem as at
from aspicpy.kernels.compilation.decorators import call, entry, kernel
from aspicpy.kernels.optimizers.coordinates import choose, pinning_pays, score_at
from aspicpy.kernels.optimizers.descent import descend
from aspicpy.kernels.optimizers.simplex import nelder_mead
from aspicpy.kernels.problem import INFEASIBLE, Batch, Problem, Workspace

_CONFIRMED = 1e-4  # a simplex that gains less than this in its whole budget confirms where it began
_STAGE = 8  # steps of descent between choices of coordinates
# Budgets for each parameter, which only a search along the edge of collapse uses up.
_EVALUATIONS_A_STEP, _BRIEF_SIMPLEX_EVALUATIONS, _SIMPLEX_EVALUATIONS = 5, 200, 2000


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
def _search(scorer: int, problem: Problem, work: Workspace, batch: Batch) -> None:
    x, values, settings = work.vectors[0], problem.values, problem.settings[0]
    pinned, score, converged, runs = batch.from_level, INFEASIBLE, False, 0
    stage = min(batch.descent_steps, _STAGE) if settings.pinnable else batch.descent_steps
    settings.level_slope, settings.evaluations_left = (
        0.0,
        _EVALUATIONS_A_STEP * (len(x) + 1) * max(batch.descent_steps, 20),
    )
    for steps in range(stage, batch.descent_steps + 2 * stage, stage):
        choose(scorer, problem, x, pinned)
        converged = descend(scorer, problem, work, x, stage, batch.tolerance)
        before, score, pinned = score, score_at(scorer, problem, x), pinning_pays(problem)
        stalled = steps >= batch.descent_steps or not score < before - 10.0 * batch.tolerance
        if converged or (stalled and pinned == settings.pinned):
            break
    choose(scorer, problem, x, pinned)
    # Pinned scores are dear, so the simplex is not asked merely to confirm an optimum there.
    confirming = batch.simplex == at.ALWAYS and (not pinned or settings.loss == at.ABSOLUTE)
    if confirming or (batch.simplex != at.NEVER and not converged):
        brief = batch.simplex == at.IF_NEEDED
        settings.evaluations_left = (_BRIEF_SIMPLEX_EVALUATIONS if brief else _SIMPLEX_EVALUATIONS) * len(x)
        repeated, runs = nelder_mead(scorer, problem, work, x, batch.tolerance)
        gain = score - score_at(scorer, problem, x)
        converged = repeated or (score < INFEASIBLE and gain < _CONFIRMED)
    choose(scorer, problem, x, False)
    values[at.CONVERGED], values[at.RESTARTS] = converged, runs


@entry
def optimize(scorer: int, problem: Problem, work: Workspace, batch: Batch) -> None:
    """Descend from each point and finish with the simplex, as far as `batch` asks. With no steps, just evaluate.

    `scorer` is the address of an estimator's `score`.
    """
    values = problem.values
    for row in range(len(batch.points)):
        _load(problem, batch, row)
        if len(problem.free) and batch.descent_steps:
            _search(scorer, problem, work, batch)
        else:
            call(scorer, problem)
            if not len(problem.free):
                values[at.CONVERGED], values[at.RESTARTS] = 1.0, 0.0
        for i in range(len(values)):
            batch.points[row, i] = values[i]
        if len(batch.paths):
            for t in range(len(problem.years)):
                batch.paths[row, 0, t], batch.paths[row, 1, t] = problem.years[t].biomass, problem.years[t].f

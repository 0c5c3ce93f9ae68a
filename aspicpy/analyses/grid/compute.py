"""Run and test every run of a grid, and pool them as an ensemble."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

from aspicpy import runs
from aspicpy.analyses.assess.compute import checked, peel_count
from aspicpy.analyses.assess.outcome import Outcome, attempted, outcome_of, status_of
from aspicpy.analyses.diagnose.compute import diagnose
from aspicpy.analyses.ensemble.compute import ensemble
from aspicpy.analyses.ensemble.result import Ensemble
from aspicpy.analyses.grid.effects import Effect, effects
from aspicpy.analyses.grid.inputs import grid_runs
from aspicpy.formats import Input
from aspicpy.model.assessment import Assessment, Source
from aspicpy.model.design import Level
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import at, listed
from aspicpy.model.fit import Status
from aspicpy.model.result import Result
from aspicpy.parallel.processes import executor
from aspicpy.parallel.threads import Progress
from aspicpy.runs.common.findings import Diagnostics


@dataclass(frozen=True, eq=False)
class GridRun:
    name: str
    levels: Mapping[str, Level]  # by factor
    weight: float  # those of all the runs sum to 1
    assessment: Assessment
    outcome: Outcome = Outcome()  # noqa: RUF009 (it is frozen)
    diagnostics: Diagnostics | None = None  # whose `run` is the model's own; None until it is made, or if it failed


@dataclass(frozen=True, eq=False)
class Grid(Result):
    analysis: ClassVar[str] = "grid"

    status: Status
    runs: tuple[GridRun, ...]
    effects: tuple[Effect, ...]  # the largest first
    ensemble: Ensemble | None  # None if the runs cannot be pooled, and then a warning says why

    @property
    def title(self) -> str:
        return self.runs[0].assessment.title

    @property
    def source(self) -> Source:
        return source_of(self.runs)


def source_of(planned: Sequence[GridRun]) -> Source:
    files = dict.fromkeys(file for run in planned for file in run.assessment.source.files)
    return replace(planned[0].assessment.source, files=tuple(files))


def read_grid(given: Input, catches: Sequence[float] = (), peels: int | None = None) -> list[GridRun]:
    """Every run is checked before any is made."""
    cells, planned = grid_runs(given), []
    total = math.fsum(cell.weight for cell in cells)
    for cell in cells:
        try:
            assessment = checked(cell.given, catches, peels)
        except InputError as error:
            raise InputError(f"{at('', f'in the run {cell.name!r}')}{error}") from None
        planned.append(GridRun(cell.name, cell.levels, cell.weight / total, assessment))
    return planned


def assess_grid(
    planned: Sequence[GridRun],
    peels: int | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Grid:
    """The result is the same whatever `jobs` or `scheduler` is. All runs have one seed, so that they differ less."""
    made: dict[str, GridRun] = {}
    with executor(jobs, scheduler) as pool:
        for run in pool.as_finished(_made, [(run, peels) for run in planned]):
            made[run.name] = run
            if progress:
                progress(len(made), len(planned))
    ordered = tuple(made[run.name] for run in planned)
    if all(run.outcome.error for run in ordered):
        raise InputError(f"none of the runs could be made. For {ordered[0].name!r}: {ordered[0].outcome.error}")
    usable = [run for run in ordered if run.outcome.has_status]
    pooled, notices = _pooled(ordered, usable, jobs)
    status = status_of({run.name: run.outcome for run in ordered}, "run", *notices)
    return Grid(status, ordered, effects([(run.levels, run.weight, run.outcome) for run in usable]), pooled)


def _made(task: tuple[GridRun, int | None]) -> GridRun:
    planned, peels = task

    def work() -> GridRun:
        run = runs.run(planned.assessment, 1).with_quick_refits()
        diagnostics = diagnose(run, peel_count(run.assessment, peels), influence=False, jobs=1)
        return replace(planned, outcome=outcome_of(run, diagnostics), diagnostics=diagnostics)

    made = attempted(work)
    return replace(planned, outcome=made) if isinstance(made, Outcome) else made


def _pooled(
    every: Sequence[GridRun], usable: Sequence[GridRun], jobs: int | None
) -> tuple[Ensemble | None, list[Notice]]:
    """Of the runs that show the stock's status. The warnings are those that no run has by itself."""
    if len(usable) < 2:
        return None, [Notice("not_pooled", "Nothing is pooled, since fewer than two runs show the stock's status.")]
    try:
        bases = {run.name: run.diagnostics.run for run in usable if run.diagnostics}
        pooled = ensemble(bases, [run.weight for run in usable], one_stock=True, jobs=jobs)
    except InputError as error:
        return None, [Notice("not_pooled", f"The runs are not pooled, so there is no joint advice. {error}")]
    own = {f"{run.name}: {warning.message}" for run in usable for warning in run.outcome.warnings}
    notices = [warning for warning in pooled.status.warnings if warning.message not in own]
    if left_out := [run.name for run in every if run not in usable]:
        message = f"The pool leaves out {listed(map(repr, left_out), 5)}, for want of a status, and the others count"
        notices.append(Notice("not_pooled", f"{message} for more. Mend those runs, or `skip` them in `cases`."))
    return pooled, notices

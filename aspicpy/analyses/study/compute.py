"""A simulation study: every estimator on every replicate of every cell."""

import itertools
import math
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple, get_args

import numpy as np

from aspicpy.analyses.simulate.cells import Setup, blaming, check_methods, replicate_count, set_up
from aspicpy.analyses.simulate.histories import data_set, draw, truth
from aspicpy.analyses.simulate.operating_model import OperatingModel
from aspicpy.analyses.study.assessing import Covered, assess
from aspicpy.analyses.study.journal import Journal
from aspicpy.analyses.study.result import CellResult, Study
from aspicpy.analyses.study.scores import compare, score
from aspicpy.model.checks.design import MAX_DATA_SETS
from aspicpy.model.design import Design, Method, Quantity, Tolerable, describe
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import Fault, at, dotted
from aspicpy.parallel.processes import executor
from aspicpy.parallel.threads import Progress

DEFAULT_REPLICATES = 100


class _Job(NamedTuple):
    """All that a worker needs to know of one cell."""

    position: int
    model: OperatingModel
    methods: Mapping[str, Method]
    quantities: tuple[Quantity, ...]
    seed: int
    tries_edge: bool
    place: tuple[str, str]  # for messages


class _Record(NamedTuple):
    """One data set's results, and one line of the journal."""

    cell: int
    replicate: int
    redrawn: int
    doubts: list[list[str]]  # by estimator: the codes of the warnings that make its fit suspect
    values: list[list[float]]  # by quantity: the truth, and then each estimator's estimates
    covered: list[Covered]  # by estimator
    tried_edge: bool  # if not, a `knife_edge` among the doubts may be a false alarm


def _edges_count(design: Design) -> bool:
    """Whether a score can depend on a fit's being called a knife edge, which is said in place of `not_identified`."""
    return not {"knife_edge", "not_identified"} <= {*design.tolerate}


def study(
    design: Design,
    replicates: int | None = None,
    *,
    journal: Path | None = None,
    restart: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Study:
    """Score a design's estimators. The result is the same whatever `jobs` or `scheduler` is.

    Finished work is added to the file `journal`, and not done again unless `restart` is set.
    """
    count = replicate_count(design, replicates, DEFAULT_REPLICATES)
    total = count * len(design.cells)
    if total > MAX_DATA_SETS:
        raise design.error(f"{total:,} data sets pass the limit of {MAX_DATA_SETS:,}. Use fewer replicates or levels.")
    results, kept = _Results(design, count), Journal(journal, design) if journal else None
    for record in kept.records() if kept and not restart else ():
        results.add(_Record(*record))
    resumed = int(results.done.sum())
    setups, status = set_up(design, design.cells)
    cells = [_job(design, position, setup) for position, setup in enumerate(setups)]
    tasks = [(cells[cell], replicate) for cell, replicate in np.argwhere(~results.done).tolist()]
    if tasks:
        with ExitStack() as stack:
            records = _perform(tasks, jobs, scheduler, stack)
            if kept and restart:
                kept.discard()
            keep: Callable[[Any], None] = stack.enter_context(kept.adding()) if kept else lambda _: None
            for done, record in enumerate(records, resumed + 1):
                keep(record)
                results.add(record)
                if progress:
                    progress(done, total)
    scored = tuple(results.cell(position) for position in range(len(cells)))
    status = status.with_warnings(*_never_succeeded(scored, design.tolerate))
    return Study(design, status, count, design.quantities, compare(scored, design.quantities), scored, resumed)


def _job(design: Design, position: int, setup: Setup) -> _Job:
    with blaming(design, setup.cell):
        first = draw(setup.model, design.seed, [0])
    check_methods(design, setup, first)
    place = design.source.name, describe(setup.cell.factors)
    return _Job(
        position, setup.model, setup.cell.estimators, design.quantities, design.seed, _edges_count(design), place
    )


def _perform(
    tasks: Sequence[tuple[_Job, int]], jobs: int | None, scheduler: str | None, stack: ExitStack
) -> Iterator[_Record]:
    # Doing the first here compiles the kernels once, in place of once in each local worker.
    first = [] if scheduler else _run((tasks[0][0], [tasks[0][1]]))
    pool = stack.enter_context(executor(jobs, scheduler))
    batches = _batches(tasks[len(first) :], pool.chunk_for(len(tasks)))
    return itertools.chain(first, itertools.chain.from_iterable(pool.map(_run, batches, chunk=1)))


def _batches(tasks: Sequence[tuple[_Job, int]], size: int) -> Iterator[tuple[_Job, list[int]]]:
    """Replicates of one cell, which are as quick to draw together as one alone."""
    for _, group in itertools.groupby(tasks, lambda task: task[0].position):
        while batch := list(itertools.islice(group, size)):
            yield batch[0][0], [replicate for _, replicate in batch]


def _run(batch: tuple[_Job, list[int]]) -> list[_Record]:
    job, replicates = batch
    try:
        histories = draw(job.model, job.seed, replicates)
    except Fault as fault:
        raise InputError(at(fault.problem, *job.place, dotted(fault.key))) from None
    records = []
    for i, replicate in enumerate(replicates):
        true = truth(job.model, histories, i)
        doubts, covered, values = [], [], [[true.get(name, math.nan) for name in job.quantities]]
        for method in job.methods.values():
            assessed = assess(data_set(job.model, method, histories, i), method, job.tries_edge)
            doubts.append(assessed.doubts)
            values.append([assessed.values.get(name, math.nan) for name in job.quantities])
            covered.append(assessed.covered(job.quantities, values[0]))
        redrawn = int(histories.redrawn[i])
        records.append(_Record(job.position, replicate, redrawn, doubts, values, covered, job.tries_edge))
    return records


class _Results:
    def __init__(self, design: Design, count: int) -> None:
        self.design, shape = design, (len(design.cells), count)
        methods = len(design.cells[0].estimators)
        self.done, self.redrawn = np.zeros(shape, bool), np.zeros(shape, int)
        self.failures = np.empty((*shape, methods), object)
        self.covered = np.empty((*shape, methods), object)
        self.values = np.empty((*shape, methods + 1, len(design.quantities)))

    def add(self, record: _Record) -> None:
        if not record.tried_edge and _edges_count(self.design) and any("knife_edge" in each for each in record.doubts):
            return
        if record.replicate < self.done.shape[1]:  # a journal may have more than are now asked for
            where = record.cell, record.replicate
            self.done[where], self.redrawn[where], self.values[where] = True, record.redrawn, record.values
            self.covered[where] = [each or None for each in record.covered]
            self.failures[where] = [
                sys.intern(next((code for code in codes if code not in self.design.tolerate), ""))
                for codes in record.doubts
            ]

    def cell(self, position: int) -> CellResult:
        cell, values, failures = self.design.cells[position], self.values[position], self.failures[position]
        covered = self.covered[position]
        scores = {
            name: score(
                self.design.quantities, values[:, 0], values[:, i + 1], failures[:, i].tolist(), covered[:, i].tolist()
            )
            for i, name in enumerate(cell.estimators)
        }
        return CellResult(cell.factors, int(self.redrawn[position].sum()), scores, values[:, 0])


def _never_succeeded(cells: Sequence[CellResult], tolerated: Sequence[str]) -> Iterator[Notice]:
    for name in cells[0].estimators:
        if lost := sum(not cell.estimators[name].succeeded for cell in cells):
            message = (
                f"Estimator {name} failed on every data set in {lost} of {len(cells)} cells, so has no score there."
            )
            causes = {code for cell in cells if not (own := cell.estimators[name]).succeeded for code in own.failed}
            codes = ",".join(sorted({*tolerated, *causes} & {*get_args(Tolerable)}))
            step = f'To score suspect fits too: --set "tolerate=[{codes}]"'
            if not causes & {*get_args(Tolerable)}:
                step = "Write one data set with `aspicpy simulate`, and follow the warnings of its fit."
            yield Notice("no_successes", f"{message} {step}")

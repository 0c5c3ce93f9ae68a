"""Share a batch's files among cores or a cluster. Outcomes come back in order, with nothing saved yet."""

import time
from collections import deque
from collections.abc import Generator, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from aspicpy.cli.batches.one_file import Job, Outcome, Work, compute, failure, load, perform
from aspicpy.cli.options import Options
from aspicpy.model.assessment import Assessment

#: Unless --jobs says, processes are started only for more work than this, since each must load the kernels.
SECONDS_WORTH_SHARING = 2.0
#: A worker hands back about this much work at a time. What it has not handed back is lost to Ctrl-C.
SECONDS_A_CHUNK = 0.25


def locally(jobs: list[Job], options: Options, work: Work) -> Generator[Outcome, None, None]:
    """The first file is done here, which fills the kernels' cache for any workers; the second shows the pace."""
    waiting, finished, seconds = deque(jobs), 0, 0.0
    while waiting:
        started = time.perf_counter()
        outcome = perform(work, options, len(jobs) == 1, waiting.popleft())
        seconds = time.perf_counter() - started
        yield outcome
        finished += not outcome.error
        worthwhile = finished >= 1 if options.jobs else finished >= 2 and seconds * len(waiting) > SECONDS_WORTH_SHARING
        if worthwhile and len(waiting) > 1 and not outcome.error:
            break
    if waiting:
        from aspicpy.parallel.processes import executor
        from aspicpy.parallel.threads import cores

        allowed = options.jobs or cores()
        workers = min(allowed, len(waiting))
        with executor(workers) as pool:
            chunk = max(1, min(pool.chunk_for(len(waiting)), int(SECONDS_A_CHUNK / seconds)))
            each = partial(perform, work, replace(options, jobs=allowed // workers), False)
            yield from pool.map(each, waiting, chunk)


def on_cluster(jobs: list[Job], options: Options, work: Work) -> Generator[Outcome, None, None]:
    """Files are read here, so that the workers need no shared disk."""
    from aspicpy.parallel.processes import executor

    inputs: deque[tuple[Path, ...]] = deque()

    def portable() -> Iterator[Assessment | Outcome]:
        for job in jobs:
            try:
                assessment = load(job, options)
            except Exception as error:
                inputs.append(())
                yield failure(error)
            else:
                inputs.append(assessment.source.files)
                # A Windows path cannot be unpickled on Linux.
                yield replace(assessment, source=replace(assessment.source, files=()))

    shipped = Options(jobs=1, quiet=True, json=options.json, csv=options.csv, plots=options.plots)
    with executor(scheduler=options.scheduler) as pool:
        for outcome in pool.map(partial(_remotely, work, shipped), portable(), pool.chunk_for(len(jobs))):
            yield replace(outcome, inputs=inputs.popleft())


def _remotely(work: Work, options: Options, item: Assessment | Outcome) -> Outcome:
    if isinstance(item, Outcome):
        return item
    try:
        return compute(work, options, False, item)
    except Exception as error:
        return failure(error)

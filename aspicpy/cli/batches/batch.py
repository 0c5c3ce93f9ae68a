"""Many files in one call: share them out, carry on past a bad one, and report on each in order."""

import time
from collections import defaultdict, deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from aspicpy.cli import failures, steps, terminal
from aspicpy.cli.batches import summary_table
from aspicpy.cli.batches.one_file import Job, Outcome, Work, compute, failure, load, perform, store
from aspicpy.cli.options import Options
from aspicpy.model.assessment import Assessment
from aspicpy.render.saving import append_row, write_files

#: Unless --jobs says, processes are started only for more work than this, since each must load the kernels.
SECONDS_WORTH_SHARING = 2.0


def run_batch(paths: Sequence[Path], options: Options, work: Work, sum_name: str = "") -> int:
    """Do the work for every file, and return the gravest exit status."""
    if options.out:
        steps.check_folder(options.out)
    if options.summary:
        steps.check_folder(options.summary.parent)
        summary_table.check_replaceable(options.summary)
    steps.announce_compiling(options)
    jobs, alone = _plan(paths, options), len(paths) == 1
    outcomes = (_on_cluster if options.scheduler else _locally)(jobs, options, work)
    statuses, rows = [], []
    with closing(outcomes), terminal.progress("Files", options.quiet or alone) as progress:
        for done, (outcome, job) in enumerate(zip(outcomes, jobs, strict=True), 1):
            outcome = _add_to_sum(outcome, job.stem.parent / sum_name)
            _show(outcome, job.path, options, alone)
            statuses.append(outcome.status)
            rows.append(summary_table.row(job.path, outcome.status, outcome.row, outcome.warnings, outcome.error))
            if progress:
                progress(done, len(jobs))
    if options.summary:
        write_files({options.summary: summary_table.render(rows)}, paths)
    if not (alone or options.quiet):
        good, suspect = statuses.count(failures.DONE), statuses.count(failures.SUSPECT)
        table = f" Wrote {options.summary}" if options.summary else ""
        terminal.note(f"{len(jobs)} files: {good} done, {suspect} suspect, {len(jobs) - good - suspect} failed.{table}")
    return failures.gravest(statuses)


def _plan(paths: Sequence[Path], options: Options) -> list[Job]:
    """A job for each file. One whose results would replace an earlier one's is refused."""
    folders = {folder: folder.resolve() for folder in {options.stem(path).parent for path in paths}}
    namesakes = defaultdict(list)  # only an input whose name starts as a result's does could be replaced by it
    for path in paths:
        namesakes[_family(path)].append(path)
    owners: dict[tuple[Path, str], Path] = {}
    jobs = []
    for path in paths:
        stem = options.stem(path)
        # Names that differ only in case are one file on Windows and macOS.
        owner = owners.setdefault((folders[stem.parent], stem.name.casefold()), path) if path.exists() else path
        refusal = (
            f"{path}: not run, because its results would replace those of {owner}. "
            "Rename one of them, or run them with different --out folders."
        )
        jobs.append(Job(path, stem, tuple(namesakes[_family(path)]), "" if owner is path else refusal))
    return jobs


def _family(path: Path) -> str:
    return path.name.partition(".")[0].casefold()


def _locally(jobs: list[Job], options: Options, work: Work) -> Generator[Outcome, None, None]:
    """The first file is done here, which fills the kernels' cache for any workers; the second shows the pace."""
    waiting, finished = deque(jobs), 0
    while waiting:
        started = time.perf_counter()
        outcome = perform(work, options, len(jobs) == 1, waiting.popleft())
        seconds_left = (time.perf_counter() - started) * len(waiting)
        yield outcome
        finished += not outcome.error
        worthwhile = finished >= 1 if options.jobs else finished >= 2 and seconds_left > SECONDS_WORTH_SHARING
        if worthwhile and len(waiting) > 1:
            break
    if waiting:
        from aspicpy.parallel.processes import executor
        from aspicpy.parallel.threads import cores

        allowed = options.jobs or cores()
        workers = min(allowed, len(waiting))
        with executor(workers) as pool:
            yield from pool.map(partial(perform, work, replace(options, jobs=allowed // workers), False), waiting)


def _on_cluster(jobs: list[Job], options: Options, work: Work) -> Generator[Outcome, None, None]:
    """Files are read and written here, so that the workers need no shared disk."""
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
        outcomes = pool.map(partial(_remotely, work, shipped), portable(), pool.chunk_for(len(jobs)))
        for outcome, job in zip(outcomes, jobs, strict=True):
            yield store(outcome, job, inputs.popleft())


def _remotely(work: Work, options: Options, item: Assessment | Outcome) -> Outcome:
    if isinstance(item, Outcome):
        return item
    try:
        outcome = compute(work, options, False, item)
        whole = {suffix: c if isinstance(c, str | bytes) else "".join(c) for suffix, c in outcome.contents.items()}
        return replace(outcome, contents=whole)
    except Exception as error:
        return failure(error)


def _add_to_sum(outcome: Outcome, path: Path) -> Outcome:
    if not outcome.sum_row:
        return outcome
    from aspicpy.analyses.fit.aspic.plain_tables import SUM_HEADER

    try:
        append_row(path, SUM_HEADER, outcome.sum_row)
    except OSError as error:
        return failure(error)
    return replace(outcome, written=(*outcome.written, path))


def _show(outcome: Outcome, path: Path, options: Options, alone: bool) -> None:
    steps.show_columns(path, outcome.columns, options)
    steps.show_warnings(path, outcome.warnings)
    if outcome.error:
        terminal.note(f"Error: {outcome.error if alone else steps.about(path, outcome.error)}")
    if options.json:
        terminal.say(outcome.json or outcome.error_json(path))
    elif outcome.summary and not options.quiet:
        if alone:
            steps.show_summary(outcome.summary, [*outcome.written, *filter(None, [options.summary])])
        else:
            terminal.say(f"{path}: {summary_table.one_line(outcome.row, outcome.status == failures.SUSPECT)}")

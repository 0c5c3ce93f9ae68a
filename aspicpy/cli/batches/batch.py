"""Many files in one call: share them out, carry on past a bad one, and report on each in order."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from aspicpy.cli import destinations, failures, steps, terminal
from aspicpy.cli.batches import sharing, summary_table
from aspicpy.cli.batches.one_file import Job, Outcome, Work, failure
from aspicpy.cli.batches.summary_table import Summary
from aspicpy.cli.options import Options
from aspicpy.model.assessment import Purpose
from aspicpy.render import saving
from aspicpy.runs.fit.aspic.plain_tables import SUM_HEADER


def run_batch(paths: Sequence[Path], options: Options, work: Work, sum_name: str = "", purpose: Purpose = "fit") -> int:
    """Do the work for every file, and return the gravest exit status."""
    if options.out:
        saving.check_folder(options.out)
    summary = Summary(options.summary, paths)
    steps.announce_compiling(options)
    jobs, alone = _plan(paths, options, sum_name, purpose), len(paths) == 1
    outcomes = (sharing.on_cluster if options.scheduler else sharing.locally)(jobs, options, work)
    try:
        with closing(outcomes), terminal.progress("Files", options.quiet or alone) as progress:
            for done, (outcome, job) in enumerate(zip(outcomes, jobs, strict=True), 1):
                outcome = _save(outcome, job, summary)
                summary.keep_up()
                _show(outcome, job.path, options, alone)
                if progress:
                    progress(done, len(jobs))
    finally:
        summary.finish()
        if not (alone or options.quiet):
            terminal.note(_tally(summary.statuses, len(jobs)) + f" Wrote {options.summary}" * summary.saved)
    return failures.FAILED if summary.failed else failures.gravest(summary.statuses)


def _tally(statuses: list[int], files: int) -> str:
    good, suspect, left = statuses.count(failures.DONE), statuses.count(failures.SUSPECT), files - len(statuses)
    unfinished = f", {left} not run" if left else ""
    return f"{files} files: {good} done, {suspect} suspect, {len(statuses) - good - suspect} failed{unfinished}."


def _plan(paths: Sequence[Path], options: Options, sum_name: str, purpose: Purpose) -> list[Job]:
    """A job for each file. One whose results would replace an earlier one's is refused."""
    folders = {folder: folder.resolve() for folder in {options.stem(path).parent for path in paths}}
    surveys = {folder: destinations.survey(folder) for folder in folders}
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
        sum_file = stem.parent / sum_name if sum_name else None
        protected, present = tuple(namesakes[_family(path)]), tuple(surveys[stem.parent].get(stem.name.casefold(), ()))
        jobs.append(Job(path, stem, sum_file, protected, present, "" if owner is path else refusal, purpose))
    return jobs


def _family(path: Path) -> str:
    return path.name.partition(".")[0].casefold()


def _save(outcome: Outcome, job: Job, summary: Summary) -> Outcome:
    """Write a run's files and its rows in both summaries: all of them, or only a row that says why not."""
    sum_file = job.sum_file if outcome.sum_row else None

    def add_rows() -> None:
        if sum_file:
            saving.append_row(sum_file, SUM_HEADER, outcome.sum_row)
        summary.add(job.path, outcome)

    if not outcome.error:
        files = steps.named_files(outcome.contents, job.stem)
        try:
            saving.write_files(files, [*outcome.inputs, *job.protected], add_rows)
            return replace(outcome, written=(*files, *filter(None, [sum_file])))
        except Exception as error:
            outcome = failure(error)
    summary.add(job.path, outcome)
    return outcome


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

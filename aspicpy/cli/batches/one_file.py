"""One file of a batch, from reading it to having its results in hand. This may run in a worker, so it prints nothing.

Only the main process saves results, so that it knows of every run whose files were written, however the batch ends.
"""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from aspicpy import formats
from aspicpy.analyses.run.report import run_files, wants_sum_row
from aspicpy.cli import destinations, failures, steps
from aspicpy.cli.options import Options
from aspicpy.model.assessment import Assessment, Purpose, Source
from aspicpy.model.errors import InputError, Notice
from aspicpy.render.document import Cell, Document
from aspicpy.render.json_result import envelope
from aspicpy.render.output import Output
from aspicpy.render.saving import Content, check_appendable

#: A top-level function, so that it can be sent to a worker. It draws no progress bar if the options are quiet.
Work = Callable[[Assessment, Options], Output]


@dataclass(frozen=True)
class Job:
    path: Path
    stem: Path  # of the results
    sum_file: Path | None  # ASPIC's table of runs, if the command is `run`
    protected: tuple[Path, ...]  # inputs of the batch that a result must not replace
    present: tuple[str, ...]  # endings of the files that have the stem already
    refusal: str = ""  # why it is not to be run
    purpose: Purpose = "fit"


@dataclass(frozen=True)
class Outcome:
    """What is left to write and to say about a job."""

    status: int
    error: str = ""
    columns: tuple[str, ...] = ()
    warnings: tuple[Notice, ...] = ()
    summary: Document | None = None
    json: str = ""
    row: Mapping[str, Cell] = field(default_factory=dict)
    sum_row: str = ""
    contents: Mapping[str, Content] = field(default_factory=dict)
    inputs: tuple[Path, ...] = ()
    written: tuple[Path, ...] = ()

    def error_json(self, path: Path) -> str:
        return json.dumps(envelope(Source(path.name), error={"exit_status": self.status, "message": self.error}))


def perform(work: Work, options: Options, alone: bool, job: Job) -> Outcome:
    try:
        return compute(work, options, alone, load(job, options))
    except Exception as error:
        return failure(error)


def load(job: Job, options: Options) -> Assessment:
    """Read the file, and check that its results can be written."""
    if job.refusal:
        raise InputError(job.refusal)
    assessment = formats.read(job.path, options.overrides, job.purpose)
    inputs = [*assessment.source.files, *job.protected]
    destinations.check(job.stem, options, inputs, job.present, run_files(assessment) if job.sum_file else None)
    if job.sum_file and wants_sum_row(assessment):
        check_appendable(job.sum_file, inputs)
    return assessment


def compute(work: Work, options: Options, alone: bool, assessment: Assessment) -> Outcome:
    output = work(assessment, options if alone else replace(options, quiet=True))
    contents = output.contents(options.csv)
    if not alone:  # text that is still to be made cannot travel between processes
        contents = {suffix: c if isinstance(c, str | bytes) else "".join(c) for suffix, c in contents.items()}
    return Outcome(
        steps.exit_status(output),
        columns=assessment.columns,
        warnings=output.warnings,
        summary=output.summary,
        json=steps.json_line(output, contents) if options.json else "",
        row=output.row,
        sum_row=output.sum_row,
        contents=contents,
        inputs=assessment.source.files,
    )


def failure(error: Exception) -> Outcome:
    failures.raise_if_interrupted(error)
    return Outcome(*failures.explain(error))

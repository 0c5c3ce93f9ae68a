"""One file of a batch, from reading to writing. Any of these steps may run in a worker, so none of them prints."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from aspicpy import formats
from aspicpy.cli import failures, steps
from aspicpy.cli.options import Options
from aspicpy.model.assessment import Assessment, Source
from aspicpy.model.errors import InputError, Notice
from aspicpy.render.document import Cell, Document
from aspicpy.render.json_result import envelope
from aspicpy.render.output import Output
from aspicpy.render.saving import Content

#: A top-level function, so that it can be sent to a worker. It draws no progress bar if the options are quiet.
Work = Callable[[Assessment, Options], Output]


@dataclass(frozen=True)
class Job:
    path: Path
    stem: Path  # of the results
    protected: tuple[Path, ...]  # inputs of the batch that a result must not replace
    refusal: str = ""  # why it is not to be run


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
    written: tuple[Path, ...] = ()

    def error_json(self, path: Path) -> str:
        return json.dumps(envelope(Source(path.name), error={"exit_status": self.status, "message": self.error}))


def perform(work: Work, options: Options, alone: bool, job: Job) -> Outcome:
    try:
        assessment = load(job, options)
        return store(compute(work, options, alone, assessment), job, assessment.source.files)
    except Exception as error:
        return failure(error)


def load(job: Job, options: Options) -> Assessment:
    if job.refusal:
        raise InputError(job.refusal)
    assessment = formats.read(job.path, options.overrides)
    steps.check_folder(job.stem.parent)
    return assessment


def compute(work: Work, options: Options, alone: bool, assessment: Assessment) -> Outcome:
    output = work(assessment, options if alone else replace(options, quiet=True))
    contents = output.contents(options.csv)
    return Outcome(
        steps.exit_status(output),
        columns=assessment.columns,
        warnings=output.warnings,
        summary=output.summary,
        json=steps.json_line(output, contents) if options.json else "",
        row=output.row,
        sum_row=output.sum_row,
        contents=contents,
    )


def store(outcome: Outcome, job: Job, inputs: Iterable[Path]) -> Outcome:
    try:
        written = steps.write(outcome.contents, job.stem, [*inputs, *job.protected])
    except Exception as error:
        return failure(error)
    return replace(outcome, contents={}, written=tuple(written))


def failure(error: Exception) -> Outcome:
    failures.raise_if_interrupted(error)
    return Outcome(*failures.explain(error))

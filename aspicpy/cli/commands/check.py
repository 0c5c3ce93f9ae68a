"""`check`."""

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from aspicpy.cli import failures, steps, terminal
from aspicpy.cli.options import Files, Options, input_files, with_options
from aspicpy.model.errors import InputError, Notice
from aspicpy.render.document import Document

if TYPE_CHECKING:
    from aspicpy.model.assessment import Assessment


@with_options("set", "quiet", "json")
def check(options: Options, files: Files = None) -> None:
    """Validate and summarize input files, without fitting."""
    from aspicpy.cli.batches.one_file import failure

    statuses = []
    for path in input_files(files):
        try:
            assessment, result, summary = _checked(path, options)
        except (InputError, OSError) as error:
            outcome = failure(error)
            statuses.append(outcome.status)
            terminal.note(f"Error: {outcome.error}")
            if options.json:
                terminal.say(outcome.error_json(path))
            continue
        steps.show_warnings(path, assessment.notices)
        if options.json:
            terminal.say(json.dumps(result, allow_nan=False))
        elif not options.quiet:
            terminal.show(summary)
    raise SystemExit(failures.gravest(statuses))


def _checked(path: Path, options: Options) -> tuple["Assessment", dict[str, Any], Document]:
    """A file is valid if a fit takes it, or if its keys say that it is meant for the posterior, which takes it."""
    from aspicpy import formats
    from aspicpy.analyses.check.report import check_result, check_summary, posterior_check
    from aspicpy.model.assessment import advised_by_posterior
    from aspicpy.model.posterior_settings import PosteriorSettings

    try:
        assessment = steps.read(path, options)
    except InputError as refusal:
        try:
            assessment = formats.read(path, options.overrides, "posterior")
        except InputError:
            raise refusal from None
        if assessment.posterior == PosteriorSettings() and assessment.projection.uncertainty != "posterior":
            raise
        return assessment, *posterior_check(assessment, str(refusal))
    if advised_by_posterior(assessment):  # then that is the model to describe; the JSON keeps the fit's keys too
        try:
            sampled = formats.read(path, options.overrides, "posterior")
            result, summary = posterior_check(sampled)
            return sampled, check_result(assessment) | result, summary
        except InputError as refusal:
            notice = Notice("posterior_refuses", f"A fit takes it, but the posterior, its model, does not: {refusal}")
            assessment = replace(assessment, notices=(*assessment.notices, notice))
    return assessment, check_result(assessment), check_summary(assessment)

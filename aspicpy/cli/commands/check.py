"""`check`."""

import json

from aspicpy.cli import failures, steps, terminal
from aspicpy.cli.options import Files, Options, input_files, with_options
from aspicpy.model.errors import InputError


@with_options("set", "quiet", "json")
def check(options: Options, files: Files = None) -> None:
    """Validate and summarize input files, without fitting."""
    from aspicpy.analyses.check.report import check_result, check_summary
    from aspicpy.cli.batches.one_file import failure

    statuses = []
    for path in input_files(files):
        try:
            assessment = steps.read(path, options)
        except (InputError, OSError) as error:
            outcome = failure(error)
            statuses.append(outcome.status)
            terminal.note(f"Error: {outcome.error}")
            if options.json:
                terminal.say(outcome.error_json(path))
            continue
        steps.show_warnings(path, assessment.notices)
        if options.json:
            terminal.say(json.dumps(check_result(assessment), allow_nan=False))
        elif not options.quiet:
            terminal.show(check_summary(assessment))
    raise SystemExit(failures.gravest(statuses))

"""`gain`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from aspicpy.cli import steps, terminal
from aspicpy.cli.options import PLOTTING, Options, with_options

GainFile = Annotated[
    Path | None,
    Argument(
        metavar="FILE",
        help="A control file or its table, a table with columns updated, predicted and direct, or a design with ages.",
        show_default=False,
    ),
]


Refits = Annotated[int | None, Option("--refits", metavar="N", help="Last years to add one by one. Default: half.")]


@with_options(*PLOTTING)
def gain(options: Options, file: GainFile = None, refits: Refits = None) -> None:
    """Estimate how much a new index moves an assessment: the gain of Walters' filter.

    Writes NAME.gain.txt and NAME.gain.json.
    """
    from aspicpy.analyses.age_gain.compute import age_gain
    from aspicpy.analyses.gain.compute import gain
    from aspicpy.analyses.gain.inputs import read_gain_input
    from aspicpy.formats.design.age_file import read_age_design

    path = steps.one_file(file)
    if design := read_age_design(path, options.overrides):
        steps.prepare(path, options, design.source.files)
        with terminal.progress("Trials", options.quiet) as progress:
            gains = age_gain(design, refits, options.jobs, progress)
        steps.conclude(gains, path, design.source.files, options)
    source = read_gain_input(path, options.overrides)
    steps.prepare(path, options, source.source.files)
    steps.show_columns(path, getattr(source, "columns", ()), options)
    with terminal.progress("Refits", options.quiet) as progress:
        estimate = gain(source, refits, options.jobs, progress)
    steps.conclude(estimate, path, source.source.files, options)

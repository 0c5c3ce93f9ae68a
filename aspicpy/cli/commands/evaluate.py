"""`evaluate`."""

from typing import Annotated

from typer import Option

from aspicpy.cli import steps, terminal
from aspicpy.cli.options import PLOTTING, CellNumber, DesignFile, FilterGain, Options, Replicates, with_options
from aspicpy.cli.steps import read_design_file


@with_options(*PLOTTING, "scheduler")
def evaluate(
    options: Options,
    file: DesignFile = None,
    replicates: Replicates = None,
    years: Annotated[int | None, Option("--years", metavar="N", help="Years of management.")] = None,
    refit: Annotated[bool, Option("--refit", help="Refit the model, in place of the filter shortcut.")] = False,
    gain: FilterGain = None,
    cell: CellNumber = None,
    tune: Annotated[
        float | None,
        Option("--tune", metavar="RISK", help="Find the first rule's percentile for this risk, such as 0.05."),
    ] = None,
) -> None:
    """Test harvest rules in closed loop: yield, variation in catch, risk and assessment error.

    Writes NAME.evaluate.txt and NAME.evaluate.json. A control file's rules are its projection's scenarios.
    To test them on stocks with ages that follow its data, give a life history under stock.ages.
    """
    from aspicpy.analyses.evaluate import compute as evaluation

    options = (
        options.setting("management.years", years).setting("management.gain", gain).setting("management.tune", tune)
    )
    path, design = read_design_file(file, options.setting("management.assessment", "refit" if refit else None))
    with terminal.progress("Replicates", options.quiet) as progress:
        evaluated = evaluation.evaluate(
            design, replicates, cell, jobs=options.jobs, scheduler=options.scheduler, progress=progress
        )
    steps.conclude(evaluated, path, design.source.files, options)

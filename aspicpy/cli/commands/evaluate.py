"""`simulate`, `study` and `evaluate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from aspicpy.cli import steps as running
from aspicpy.cli import terminal
from aspicpy.cli.options import PLOTTING, Options, with_options

if TYPE_CHECKING:
    from aspicpy.model.design import Design

DesignFile = Annotated[
    Path | None,
    Argument(
        metavar="FILE",
        help="A design file, or anything that `fit` reads, whose fit is then the truth. Default: control.yaml.",
        show_default=False,
    ),
]
Replicates = Annotated[int | None, Option("--replicates", metavar="N", help="Replicates, in place of the file's.")]
CellNumber = Annotated[int | None, Option("--cell", metavar="N", help="Which cell of a design with factors, from 1.")]
FilterGain = Annotated[float | None, Option("--gain", metavar="G", help="The filter's gain, from 0 to 1.")]


def _read(file: Path | None, options: Options) -> tuple[Path, "Design"]:
    from aspicpy.formats.design.design_file import read_design

    path = running.one_file(file)
    running.prepare(path, options)
    design = read_design(path, options.overrides)
    for columns in dict.fromkeys(cell.from_fit.columns for cell in design.cells if cell.from_fit):
        running.show_columns(path, columns, options)
    return path, design


@with_options("out", "set", "seed", "quiet", "json", "plots")
def simulate(options: Options, file: DesignFile = None, replicates: Replicates = None, cell: CellNumber = None) -> None:
    """Make data sets from stated parameters or from a fit.

    Writes NAME.sim0001.yaml and so on for `fit`, all the data as NAME.simulated.csv, and the truth as NAME.truth.csv.
    """
    from aspicpy.analyses.simulate import compute as data_sets

    path, design = _read(file, options)
    found = data_sets.simulate(design, replicates, cell)
    running.conclude(found, path, design.source.files, options)


@with_options(*PLOTTING, "scheduler")
def study(
    options: Options,
    file: DesignFile = None,
    replicates: Replicates = None,
    restart: Annotated[bool, Option("--restart", help="Discard the work kept from earlier runs.")] = False,
) -> None:
    """Score estimators on simulated data, in every cell of a design.

    Writes NAME.study.txt and NAME.study.json. Finished work is kept in NAME.study.journal, so the same command resumes
    a study that was stopped.
    """
    from aspicpy.analyses.study import compute as studies

    path, design = _read(file, options)
    journal = options.stem(path).with_name(f"{path.stem}.study.journal")
    try:
        with terminal.progress("Data sets", options.quiet) as progress:
            jobs, scheduler = options.jobs, options.scheduler
            found = studies.study(
                design, replicates, journal=journal, restart=restart, jobs=jobs, scheduler=scheduler, progress=progress
            )
    except KeyboardInterrupt:
        if journal.exists():
            terminal.note(
                f"Finished work is in {journal}. To resume, run the study again{' without --restart' * restart}."
            )
        raise
    if found.resumed and not options.quiet:
        terminal.note(f"{found.resumed:,} data sets were already done in {journal}.")
    running.conclude(found, path, design.source.files, options)


@with_options(*PLOTTING, "scheduler")
def evaluate(
    options: Options,
    file: DesignFile = None,
    replicates: Replicates = None,
    years: Annotated[int | None, Option("--years", metavar="N", help="Years of management. Default: 50.")] = None,
    refit: Annotated[bool, Option("--refit", help="Refit every year, in place of the filter shortcut.")] = False,
    gain: FilterGain = None,
    cell: CellNumber = None,
) -> None:
    """Test harvest rules in closed loop: yield, variation in catch, risk and assessment error.

    Writes NAME.evaluate.txt and NAME.evaluate.json. A control file's rules are its projection's scenarios.
    """
    from aspicpy.analyses.evaluate import compute as evaluation

    options = options.setting("management.years", years).setting("management.gain", gain)
    path, design = _read(file, options.setting("management.assessment", "refit" if refit else None))
    with terminal.progress("Replicates", options.quiet) as progress:
        found = evaluation.evaluate(
            design, replicates, cell, jobs=options.jobs, scheduler=options.scheduler, progress=progress
        )
    running.conclude(found, path, design.source.files, options)

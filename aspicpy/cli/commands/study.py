"""`study`."""

from typing import Annotated

from typer import Option

from aspicpy.cli import steps, terminal
from aspicpy.cli.options import PLOTTING, DesignFile, Options, Replicates, with_options
from aspicpy.cli.steps import read_design_file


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

    path, design = read_design_file(file, options)
    journal = options.stem(path).with_name(f"{path.stem}.study.journal")
    try:
        with terminal.progress("Data sets", options.quiet) as progress:
            jobs, scheduler = options.jobs, options.scheduler
            scores = studies.study(
                design, replicates, journal=journal, restart=restart, jobs=jobs, scheduler=scheduler, progress=progress
            )
    except KeyboardInterrupt:
        steps.offer_resuming(journal, "the study", restart)
        raise
    if scores.resumed and not options.quiet:
        terminal.note(f"{scores.resumed:,} data sets were already done in {journal}.")
    steps.conclude(scores, path, design.source.files, options)

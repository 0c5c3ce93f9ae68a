"""`assess`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

from typer import Option

from aspicpy.cli import destinations, steps, terminal
from aspicpy.cli.options import PAGE, Catches, File, Options, catch_list, with_options
from aspicpy.model.errors import InputError
from aspicpy.model.faults import listed
from aspicpy.render import saving

if TYPE_CHECKING:
    from aspicpy.analyses.stocks.compute import Batch, Pages
    from aspicpy.formats import Input

By = Annotated[str | None, Option("--by", metavar="COLUMN", help="Assess each stock that this column names.")]
Settings = Annotated[
    Path | None, Option("--settings", metavar="TABLE", help="With --by: a row of its own settings for each stock.")
]
WithPages = Annotated[bool, Option("--pages", help="With --by: also test each stock, and write its own page.")]
Restart = Annotated[bool, Option("--restart", help="With --by: discard the work kept from earlier runs.")]
Peels = Annotated[
    int | None, Option("--peels", metavar="N", min=0, help="Years to drop in the retrospective. Default: 5.")
]


@with_options(*PAGE, "scheduler")
def assess(
    options: Options,
    file: File = None,
    catch: Catches = None,
    peels: Peels = None,
    by: By = None,
    settings: Settings = None,
    pages: WithPages = False,
    restart: Restart = False,
) -> None:
    """Give status, diagnostics and catch advice, as a page and its tables. Start here.

    It uses the posterior with empirical priors, unless the file chooses a model. Writes NAME.html, NAME.assess.txt,
    NAME.assess.json and the main tables.

    A control file with `factors` is a grid: every run is made and tested, and they are pooled. Writes NAME.runs.csv.

    With --by, a long table holds many stocks. Writes NAME.summary.csv. Finished stocks are kept in
    NAME.assess.journal, so the same command resumes.
    """
    from aspicpy import formats
    from aspicpy.analyses.grid.inputs import is_grid

    path, catches = steps.one_file(file), catch_list(catch)
    for option in (name for name, on in (("--settings", settings), ("--pages", pages), ("--restart", restart)) if on):
        if by is None:
            raise InputError(f"{option} is for a table of many stocks. Add --by, with the column that names them.")
    given = formats.load(path).changed(options.overrides)
    if by is not None:
        from aspicpy.analyses.stocks.compute import Pages, read_batch
        from aspicpy.analyses.stocks.settings import read_settings

        if not pages and (catches or peels is not None):
            raise InputError(f"{'--catch' if catches else '--peels'} acts only on each stock's own page. Add --pages.")
        folder = options.stem(path).with_name(f"{path.stem}.stocks")
        wanted = Pages(folder, catches, peels, options.csv, options.docx, options.plots) if pages else None
        _stocks(
            path, read_batch(given, by, read_settings(settings, by) if settings else None), wanted, restart, options
        )
    (_grid if is_grid(given) else _one)(path, given, catches, peels, options)


def _one(path: Path, given: "Input", catches: list[float], peels: int | None, options: Options) -> NoReturn:
    from aspicpy import runs
    from aspicpy.analyses.assess.compute import assess_run, checked
    from aspicpy.analyses.assess.report import MAIN_TABLES

    if options.scheduler:
        raise InputError("--scheduler shares out the runs of a grid, or many stocks. For one run, leave it out.")
    assessment = checked(given, catches, peels)
    steps.show_columns(path, assessment.columns, options)
    _prepare(path, options, assessment.source.files, MAIN_TABLES)
    with terminal.progress("Model", options.quiet) as progress:
        run = runs.run(assessment, options.jobs, progress)
    assessed = assess_run(run, peels, options.jobs, partial(terminal.progress, quiet=options.quiet))
    steps.conclude(assessed, path, assessment.source.files, options)


def _grid(path: Path, given: "Input", catches: list[float], peels: int | None, options: Options) -> NoReturn:
    from aspicpy.analyses.grid.compute import assess_grid, read_grid, source_of
    from aspicpy.analyses.grid.report import MAIN_TABLES

    planned = read_grid(given, catches, peels)
    for columns in dict.fromkeys(run.assessment.columns for run in planned):
        steps.show_columns(path, columns, options)
    _prepare(path, options, source_of(planned).files, MAIN_TABLES)
    with terminal.progress("Runs", options.quiet, logged=True) as progress:
        grid = assess_grid(planned, peels, jobs=options.jobs, scheduler=options.scheduler, progress=progress)
    steps.conclude(grid, path, grid.source.files, options)


def _stocks(path: Path, batch: "Batch", pages: "Pages | None", restart: bool, options: Options) -> NoReturn:
    from aspicpy.analyses.stocks.compute import assess_stocks, columns_chosen

    journal, own = options.stem(path).with_name(f"{path.stem}.assess.journal"), batch.settings
    steps.show_columns(path, columns_chosen(batch), options)
    if own.files:
        uses = [f"sets {listed(own.keys) or 'nothing'}", *[f"{listed(own.labels)} only copied"] * bool(own.labels)]
        steps.show_columns(own.files[0], uses, options)
    _prepare(path, options, batch.source.files, ("summary",))
    saving.check_appendable(journal, batch.source.files)
    if pages:
        steps.check_folder(pages.folder)
    try:
        with terminal.progress("Stocks", options.quiet, logged=True) as progress:
            jobs, scheduler = options.jobs, options.scheduler
            stocks = assess_stocks(
                batch, pages=pages, journal=journal, restart=restart, jobs=jobs, scheduler=scheduler, progress=progress
            )
    except KeyboardInterrupt:
        steps.offer_resuming(journal, "this", restart)
        raise
    if stocks.resumed and not options.quiet:
        terminal.note(f"{stocks.resumed:,} stocks were already done in {journal}, with the same data and settings.")
    if pages and not options.quiet:
        terminal.note(f"Each stock's own page is in {pages.folder}.")
    steps.conclude(stocks, path, stocks.source.files, options)


def _prepare(path: Path, options: Options, inputs: tuple[Path, ...], tables: tuple[str, ...]) -> None:
    destinations.check_one(path, options, inputs, [".html", ".assess.txt", *(f".{name}.csv" for name in tables)])
    steps.announce_compiling(options)

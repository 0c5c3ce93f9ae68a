"""Many stocks, each assessed alone. Only a row is kept of each, so memory does not grow with their number."""

import hashlib
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from aspicpy import formats, runs
from aspicpy.analyses.assess.compute import assess_run, checked
from aspicpy.analyses.assess.outcome import Outcome, attempted, outcome_of, status_of
from aspicpy.analyses.grid.inputs import is_grid
from aspicpy.analyses.presenting import output_of
from aspicpy.analyses.stocks.settings import OwnSettings, SettingsTable, unmatched
from aspicpy.analyses.study.journal import Journal
from aspicpy.formats import Input
from aspicpy.formats.control import keys
from aspicpy.formats.control.entries import Control
from aspicpy.model.assessment import Source
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import Fault
from aspicpy.model.fit import Status
from aspicpy.model.framework import Framework
from aspicpy.model.result import Result
from aspicpy.model.version import __version__
from aspicpy.parallel.processes import executor
from aspicpy.parallel.threads import Progress
from aspicpy.render.json_result import plain
from aspicpy.render.saving import Content, write_files

_RESERVED = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)")  # by Windows, whatever the extension
_LONGEST_FILE_NAME = 50


@dataclass(frozen=True)
class Pages:
    """Where each stock's own files go, and which."""

    folder: Path
    catches: Sequence[float] = ()  # to project
    peels: int | None = None
    csv: bool = False
    docx: bool = False
    plots: str | None = None


@dataclass(frozen=True)
class Batch:
    """The stocks of a table, each with its own settings, before any has been checked."""

    title: str
    source: Source
    framework: Framework
    stocks: Mapping[str, Input]
    settings: SettingsTable
    notices: tuple[Notice, ...]


@dataclass(frozen=True, eq=False)
class Stocks(Result):
    analysis: ClassVar[str] = "stocks"

    title: str
    source: Source
    status: Status
    framework: Framework  # that the stocks share, by which the Kobe plot is drawn
    outcomes: Mapping[str, Outcome]  # by stock, in the table's order
    labels: Mapping[str, Mapping[str, str]]  # by column of the second table, and by stock
    pages: Mapping[str, str] = field(default_factory=dict)  # by stock: its page, in the folder of `Pages`
    resumed: int = 0  # stocks that the journal already had


class _Task(NamedTuple):
    stock: str
    given: Input
    own: OwnSettings
    pages: Pages | None

    @property
    def digest(self) -> str:
        """Of all that its row and its files depend on."""
        pages = self.pages and replace(self.pages, folder=Path())
        parts = __version__, self.stock, self.given.digest, self.own.overrides, pages
        return hashlib.sha256(ascii(parts).encode()).hexdigest()


def read_batch(given: Input, by: str, settings: SettingsTable | None = None) -> Batch:
    settings = settings or SettingsTable()
    if is_grid(given):
        raise given.document.error(Fault("a grid is of one stock. Remove this, or leave out --by.", ("factors",)))
    stocks, notices = formats.split_stocks(given, by)
    tables = (table.path for stock in stocks.values() for table in stock.loaded.values() if table.path)
    files = tuple(dict.fromkeys((*given.source.files, *tables, *settings.files)))
    control = given.document.build(Control)
    title = control.title or f"The stocks of {given.source.name}"
    notices = [*notices, *settings.notices, *unmatched(settings, list(stocks))]
    return Batch(title, replace(given.source, files=files), control.framework, stocks, settings, tuple(notices))


def columns_chosen(batch: Batch) -> tuple[str, ...]:
    """Which column is taken for what, in the first stock that can be read."""
    for given in islice(batch.stocks.values(), 20):
        with suppress(InputError):
            return checked(given).columns
    return ()


def assess_stocks(
    batch: Batch,
    *,
    pages: Pages | None = None,
    journal: Path | None = None,
    restart: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Stocks:
    """The result is the same whatever `jobs` or `scheduler` is.

    Each finished stock is added to the file `journal`, and is not done again until its data or settings change.
    """
    own = batch.settings.stocks
    tasks = {s: _Task(s, given, own.get(s, OwnSettings()), pages) for s, given in batch.stocks.items()}
    digests, stems = {stock: task.digest for stock, task in tasks.items()}, file_stems(list(tasks))
    kept = Journal(journal) if journal else None
    if kept and restart:
        kept.discard()
    outcomes: dict[str, Outcome] = {}
    for stock, digest, stem, record in kept.records() if kept else ():
        has_page = not pages or (stem == stems.get(stock) and (pages.folder / f"{stem}.html").exists())
        if digests.get(stock) == digest and has_page:
            outcomes[stock] = keys.build(Outcome, record)
        elif pages:  # its files were written anew, from other data or for another stock
            outcomes = {name: each for name, each in outcomes.items() if stems[name] != stem}
    resumed = len(outcomes)
    with ExitStack() as stack:
        left = [task for stock, task in tasks.items() if stock not in outcomes]
        keep: Callable[[Any], None] | None = None
        for stock, record, files in _finished(left, jobs, scheduler, stack):
            outcomes[stock] = keys.build(Outcome, record)  # by way of JSON, as a resumed one comes
            if pages:
                write_files(
                    {pages.folder / f"{stems[stock]}{end}": text for end, text in files.items()}, batch.source.files
                )
            if kept and not outcomes[stock].error:  # an error names a line, which may have moved by next time
                keep = keep or stack.enter_context(kept.adding())
                keep([stock, digests[stock], pages and stems[stock], record])
            if progress:
                progress(len(outcomes), len(tasks))
    outcomes = {stock: outcomes[stock] for stock in tasks}
    if all(outcome.error for outcome in outcomes.values()):
        stock, first = next(iter(outcomes.items()))
        raise InputError(f"none of the {len(outcomes):,} stocks could be assessed. For {stock}: {first.error}")
    return Stocks(
        title=batch.title,
        source=batch.source,
        status=status_of(outcomes, "stock", *batch.notices),
        framework=batch.framework,
        outcomes=outcomes,
        labels={name: {stock: each.labels[name] for stock, each in own.items()} for name in batch.settings.labels},
        pages={stock: f"{stems[stock]}.html" for stock, each in outcomes.items() if pages and not each.error},
        resumed=resumed,
    )


def _finished(
    tasks: Sequence[_Task], jobs: int | None, scheduler: str | None, stack: ExitStack
) -> Iterator[tuple[str, dict[str, Any], dict[str, Content]]]:
    if tasks:
        yield from stack.enter_context(executor(jobs, scheduler)).as_finished(_assess, tasks)


def _assess(task: _Task) -> tuple[str, dict[str, Any], dict[str, Content]]:
    files: dict[str, Content] = {}

    def work() -> Outcome:
        given = task.given.changed({"title": task.stock}).changed(task.own.overrides)
        if not (pages := task.pages):
            return outcome_of(runs.run(checked(given), 1, brief=True))
        assessed = assess_run(runs.run(checked(given, pages.catches, pages.peels), 1), pages.peels, 1)
        files.update(output_of(assessed, pages.plots).contents(pages.csv, pages.docx))
        return outcome_of(assessed.run, assessed.diagnostics)

    outcome = attempted(work)
    if task.own.overrides:
        by_hand = " or by --set" * bool(task.given.document.overridden)
        outcome = replace(outcome, error=outcome.error.replace("changed by --set", f"set in {task.own.place}{by_hand}"))
    return task.stock, plain(outcome), files


def file_stems(stocks: Sequence[str]) -> dict[str, str]:
    """Names that any system takes for a file in one folder, and that differ in more than case."""
    stems: dict[str, str] = {}
    taken: set[str] = set()
    for stock in stocks:
        plain_name = re.sub(r"[^\w-]+", "_", stock).strip("_-")[:_LONGEST_FILE_NAME] or "stock"
        stem, count = plain_name + "_" * bool(_RESERVED.fullmatch(plain_name)), 1
        while stem.casefold() in taken:
            stem = f"{plain_name}_{(count := count + 1)}"
        taken.add(stem.casefold())
        stems[stock] = stem
    return stems

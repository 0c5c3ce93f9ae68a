"""Printing. Results go to standard output and all else to standard error; rich is loaded only for a terminal."""

import io
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TextIO

from aspicpy.model.advice import split_options
from aspicpy.model.text import cell_text, printable
from aspicpy.render.document import Document, Paragraph, Table
from aspicpy.render.text import render_text, text_columns

if TYPE_CHECKING:
    import rich.table

#: Takes the number done and the total.
Progress = Callable[[int, int], None]
SECONDS_BETWEEN_FRAMES = 0.1
SECONDS_BETWEEN_LINES = 10.0


def prepare_streams() -> None:
    """Show what the console's encoding lacks as an escape, in place of failing."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(text: str) -> None:
    """Print lines on standard output."""
    try:
        _print(text, sys.stdout)
    except OSError as error:
        raise OSError(f"stopped, because standard output is closed or full ({error.strerror}).") from error


def note(text: str) -> None:
    """Print lines on standard error, if anyone is still listening."""
    with suppress(OSError):
        _print(text, sys.stderr)


def _print(text: str, stream: TextIO | None) -> None:
    if stream is None:
        return
    try:
        stream.write("".join(printable(line) + "\n" for line in text.split("\n")))
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # or Python's last flush would complain again
        raise


def _is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


def show(document: Document) -> None:
    """Print a document on standard output. No text in it is read as markup."""
    if not _is_terminal(sys.stdout):
        say(render_text(document).rstrip("\n"))
        return
    from rich.console import Console

    console = Console(markup=False, emoji=False, highlight=False)
    console.print(printable(document.title), style="bold")
    for section in document.sections:
        if section.heading:
            console.print("\n" + printable(section.heading), style="bold underline")
        for block in section.blocks:
            console.print()
            if isinstance(block, Paragraph):
                style = {"plain": None, "headline": "bold", "warning": "yellow"}[block.tone]
                prose, options = split_options(block.text)
                console.print(printable(prose), style=style)
                if options:
                    console.print(f"    {printable(options)}", style=style, soft_wrap=True)
            else:
                console.print(*([printable(block.caption)] if block.caption else []), _rich_table(block))


def _rich_table(table: Table) -> "rich.table.Table":
    import rich.box
    import rich.table

    drawn = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name, words in zip(table.columns, text_columns(table), strict=True):
        drawn.add_column(printable(name), justify="left" if words else "right", overflow="fold")
    for row in table.rows:
        drawn.add_row(*map(cell_text, row))
    return drawn


@contextmanager
def progress(label: str, quiet: bool = False, logged: bool = False) -> Iterator[Progress | None]:
    """A bar on standard error, as a function to call with (done, total); None if there is no terminal to draw on.

    Long work that is `logged` then gives a line now and then, for whoever watches a batch job or an R console.
    """
    if quiet or not _is_terminal(sys.stderr):
        yield _logger(label) if logged and not quiet else None
        return
    import rich.console
    import rich.progress as bars

    columns = (label, bars.BarColumn(), bars.MofNCompleteColumn(), bars.TimeRemainingColumn())
    console = rich.console.Console(stderr=True, soft_wrap=True, markup=False, emoji=False, highlight=False)
    # With no thread of its own to redraw it, the bar does not stop worker processes from being forked.
    bar = bars.Progress(
        *columns, console=console, transient=True, auto_refresh=False, redirect_stdout=_is_terminal(sys.stdout)
    )
    task, drawn = bar.add_task(label, total=None), 0.0

    def update(done: int, total: int) -> None:
        nonlocal drawn
        if time.monotonic() - drawn > SECONDS_BETWEEN_FRAMES:
            drawn = time.monotonic()
            bar.update(task, completed=done, total=total, refresh=True)

    with bar:
        yield update


def _logger(label: str) -> Progress:
    logged = time.monotonic()

    def log(done: int, total: int) -> None:
        nonlocal logged
        if time.monotonic() - logged > SECONDS_BETWEEN_LINES:
            logged = time.monotonic()
            note(f"{label}: {done:,} of {total:,}")

    return log

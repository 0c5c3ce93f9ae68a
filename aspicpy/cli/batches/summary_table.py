"""The summary of a batch: a row for each file."""

import itertools
from collections.abc import Mapping, Sequence
from pathlib import Path

from aspicpy.cli import terminal
from aspicpy.cli.batches.one_file import Outcome
from aspicpy.model.errors import InputError
from aspicpy.model.text import cell_text
from aspicpy.parallel.interrupts import postponed
from aspicpy.render import saving
from aspicpy.render.csv_tables import BYTE_ORDER_MARK, render_csv
from aspicpy.render.document import Cell, Table
from aspicpy.render.saving.remedies import named

Row = Mapping[str, Cell]
OPTION = "--summary"
FIRST_COLUMNS = ("file", "exit_status")
LAST_COLUMNS = ("warnings", "error")


class Summary:
    """The runs so far. If they have a `path`, it is checked at once and kept up to date, so a kill loses no row."""

    def __init__(self, path: Path | None, inputs: Sequence[Path]) -> None:
        self.path = path
        self.rows: list[Row] = []
        self.statuses: list[int] = []
        self.saved = self.failed = False
        self._columns: list[str] = []  # in the file
        self._marked = self._behind = False
        if path:
            saving.clear_leftovers(path.parent)
            saving.check_folder(path.parent, OPTION)
            _check_is_summary(path)
            saving.check_targets([path], inputs, OPTION)

    def add(self, path: Path, outcome: Outcome) -> None:
        codes = " ".join(dict.fromkeys(warning.code for warning in outcome.warnings))
        first: Row = {"file": str(path), "exit_status": outcome.status}
        self.rows.append({**first, **outcome.row, "warnings": codes, "error": outcome.error})
        self.statuses.append(outcome.status)

    def keep_up(self) -> None:
        """Add the last row to the file, or write it afresh if that row changes the header."""
        if not self.path or self._behind:
            return
        text = render_csv(Table(self._columns, [[self.rows[-1].get(name) for name in self._columns]]))
        marked = text.startswith(BYTE_ORDER_MARK)
        try:
            if self.rows[-1].keys() <= set(self._columns) and marked <= self._marked:
                header, _, line = text.rstrip("\n").partition("\n")
                saving.append_row(self.path, header, line)
            else:
                self._write(self.path)
        except OSError:
            self._behind = True  # as when someone has opened it in Excel; `finish` tries again

    def finish(self) -> None:
        """Write the whole table. If it has been locked meanwhile, the rows go under another name."""
        if not (self.path and self.rows):
            return
        with postponed():
            try:
                self._write(self.path)
                self.saved = True
            except OSError as error:
                self.failed = True
                terminal.note(f"Error: {error}{self._rescue(self.path)}")

    def _rescue(self, path: Path) -> str:
        others = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
        try:
            self._write(other := next(other for other in others if not other.exists()))
        except OSError:
            return ""
        return f" This batch's rows are in {other}."

    def _write(self, path: Path) -> None:
        names = dict.fromkeys(name for row in self.rows for name in row if name not in LAST_COLUMNS)
        columns = [*names, *LAST_COLUMNS]
        text = render_csv(Table(columns, [[row.get(name) for name in columns] for row in self.rows]))
        saving.write_files({path: text}, option=OPTION)
        self._columns, self._marked = columns, text.startswith(BYTE_ORDER_MARK)


def _check_is_summary(path: Path) -> None:
    """Only an earlier summary may be replaced: in `--summary *.csv`, the name given is somebody's data."""
    if not path.exists():
        return
    if path.is_file():
        with named(path, OPTION), path.open(encoding="utf-8-sig", errors="replace") as file:
            start = file.read(100)
        if not start or start.startswith(",".join(FIRST_COLUMNS)):
            return
    raise InputError(f"--summary {path}: that exists and is not a summary of runs. Choose another name, or delete it.")


def one_line(results: Row, suspect: bool) -> str:
    """A run's results, for the terminal."""
    labels = {"msy": "MSY", "b_bmsy": "B/Bmsy", "f_fmsy": "F/Fmsy"}
    values = (f"{label} {text}" for name, label in labels.items() if (text := cell_text(results.get(name))))
    return f"{'SUSPECT; ' if suspect else ''}{', '.join(values)}; {results.get('stock_status')}"

"""The summary of a batch: a row for each file."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from aspicpy.model.errors import InputError, Notice
from aspicpy.render.csv_tables import render_csv
from aspicpy.render.document import Cell, Table
from aspicpy.render.text import cell_text

Row = Mapping[str, Cell]
FIRST_COLUMNS = ("file", "exit_status")
LAST_COLUMNS = ("warnings", "error")


def row(path: Path, status: int, results: Row, warnings: Iterable[Notice], error: str) -> Row:
    codes = " ".join(dict.fromkeys(warning.code for warning in warnings))
    return {"file": str(path), "exit_status": status, **results, "warnings": codes, "error": error}


def render(rows: Sequence[Row]) -> str:
    """CSV with every column that any row has."""
    names = dict.fromkeys(name for row in rows for name in row if name not in LAST_COLUMNS)
    columns = [*names, *LAST_COLUMNS]
    return render_csv(Table(columns, [[row.get(name) for name in columns] for row in rows]))


def check_replaceable(path: Path) -> None:
    """Only an earlier summary may be replaced: in `--summary *.csv`, the name given is somebody's data."""
    if not path.exists():
        return
    if path.is_file():
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            start = file.read(100)
        if not start or start.startswith(",".join(FIRST_COLUMNS)):
            return
    raise InputError(f"--summary {path}: that exists and is not a summary of runs. Choose another name, or delete it.")


def one_line(results: Row, suspect: bool) -> str:
    """A run's results, for the terminal."""
    labels = {"msy": "MSY", "b_bmsy": "B/Bmsy", "f_fmsy": "F/Fmsy"}
    values = (f"{label} {text}" for name, label in labels.items() if (text := cell_text(results.get(name))))
    return f"{'SUSPECT; ' if suspect else ''}{', '.join(values)}; {results.get('stock_status')}"

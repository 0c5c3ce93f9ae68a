"""The cells of an xlsx workbook."""

import io
import warnings
from collections.abc import Iterator
from typing import Any

from aspicpy.formats.files import error
from aspicpy.formats.tables.cells import Cell
from aspicpy.formats.tables.names import matches
from aspicpy.formats.tables.table import Row
from aspicpy.model.errors import InputError
from aspicpy.model.faults import listed, shown
from aspicpy.model.limits import MAX_FILE_BYTES

#: In a table of any kind. A small workbook can place cells far apart, and the space between them counts.
MAX_CELLS = 2_000_000


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def read_sheets(content: bytes, name: str, sheet: str | None) -> dict[str, list[Row]]:
    """The rows that are not empty, in the sheet named or else in every visible sheet."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions, which hold no data
            return _read(content, name, sheet)
    except InputError:
        raise
    except Exception as cause:  # a damaged file surfaces from zipfile, the XML parser or openpyxl as almost any type
        problem = f"this is not a readable .xlsx workbook ({shown(str(cause))}). Save it again as .xlsx or CSV."
        raise error(problem, name) from None


def _read(content: bytes, name: str, sheet: str | None) -> dict[str, list[Row]]:
    from zipfile import ZipFile

    from openpyxl import load_workbook

    with ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
            problem = f"unpacked, the workbook is over the limit of {MAX_FILE_BYTES // 1_000_000} MB."
            raise error(f"{problem} Save the sheet that is needed by itself.", name)
    values, formulas = (load_workbook(io.BytesIO(content), read_only=True, data_only=only) for only in (True, False))
    titles = [page.title for page in values.worksheets]
    if sheet is None:
        chosen = [title for title in titles if values[title].sheet_state == "visible"]
    elif len(chosen := [titles[i] for i in matches(sheet, titles)]) != 1:
        raise error(f"there is no sheet {shown(sheet)}. Choose from {listed(titles)}.", name)
    return {title: list(_rows(values[title], formulas[title], name)) for title in chosen}


def _rows(values: Any, formulas: Any, name: str) -> Iterator[Row]:
    values.reset_dimensions()  # some programs record a size that leaves data out
    formulas.reset_dimensions()
    count = 0
    for number, (row, written) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        if (count := count + len(row) + 1) > MAX_CELLS:
            raise error(f"sheet {values.title} passes the limit of {MAX_CELLS:,} cells. Keep only the table.", name)
        cells = [_cell(cell, source) for cell, source in zip(row, written, strict=True)]
        if any(cell != "" for cell in cells):
            yield Row(number, cells)


def _cell(cell: Any, source: Any) -> Cell:
    if cell.value is None:
        # A formula that was never calculated is not a missing value: as text, it is refused if its column is used.
        return f"{source.value} (not calculated)" if source.data_type == "f" and cell.data_type == "n" else ""
    return float(cell.value) if type(cell.value) in (int, float) else str(cell.value).strip()

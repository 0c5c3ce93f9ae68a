"""A document as plain text."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace

from aspicpy.model.advice import split_options
from aspicpy.model.text import cell_text, printable
from aspicpy.render.document import Cell, Document, Numeral, Paragraph, Table

WIDTH = 120
#: Characters across a table on a printed page.
PAPER_WIDTH = 105


def text_columns(table: Table) -> list[bool]:
    """For each column, whether it holds words, which are set to the left."""
    return [any(_is_words(row[i]) for row in table.rows) for i in range(len(table.columns))]


def _is_words(cell: Cell) -> bool:
    return isinstance(cell, str) and cell != "" and not isinstance(cell, Numeral)


def column_widths(table: Table, room: float = 0.0) -> list[float]:
    """In characters, with padding: enough for each column's longest word, and a share of any `room` left for prose."""
    least, most = [], []
    for heading, *cells in zip(table.columns, *table.rows, strict=True):
        texts = [cell_text(cell) for cell in cells]
        words = [word for text in (heading, *texts) for word in text.split()]
        longest = max(map(len, texts), default=0)
        least.append(2.5 + max(min(longest, 16), min(30, max(map(len, words), default=0))))
        most.append(max(least[-1], 2.5 + min(70, max(len(heading), longest))))
    share = min(1.0, max(0.0, room - sum(least)) / max(1.0, sum(most) - sum(least)))
    return [low + share * (high - low) for low, high in zip(least, most, strict=True)]


def paper_tables(table: Table) -> Iterator[Table]:
    """Columns that would run off the paper continue in another table, beside the first column again."""
    widths = column_widths(table)
    for i, part in enumerate(_side_by_side(widths, PAPER_WIDTH)):
        rows = [[row[j] for j in part] for row in table.rows]
        caption = "Continued." if i else table.caption
        yield replace(table, columns=[table.columns[j] for j in part], rows=rows, caption=caption)


def _side_by_side(widths: Sequence[float], room: float) -> list[list[int]]:
    """The columns in groups that fit the room, each led by the first."""
    groups = [[0]]
    for j in range(1, len(widths)):
        if len(groups[-1]) > 1 and sum(widths[i] for i in (*groups[-1], j)) > room:
            groups.append([0])
        groups[-1].append(j)
    return groups


def table_lines(table: Table, width: int = WIDTH) -> list[str]:
    """Aligned columns. Those that pass `width` continue in another block, beside the first column again."""
    rows = [[cell_text(cell) for cell in row] for row in (table.columns, *table.rows)]
    columns = []
    for cells, left in zip(zip(*rows, strict=True), text_columns(table), strict=True):
        size = max(map(len, cells))
        columns.append([cell.ljust(size) if left else cell.rjust(size) for cell in cells])
    lines = wrap(table.caption, width)
    for group in _side_by_side([len(column[0]) + 2 for column in columns], width + 2):
        for row in zip(*(columns[j] for j in group), strict=True):
            line = "  ".join(row).rstrip()
            lines += [line] if len(line) <= width else wrap(line, width, rest="    ")
        lines.append("")
    return lines[:-1]


def wrap(text: str, width: int = WIDTH, first: str = "", rest: str = "") -> list[str]:
    text = printable(text)
    if len(first) + len(text) <= width:
        return [first + text] if text else []
    return textwrap.wrap(text, width, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False)


def render_text(document: Document, width: int = WIDTH) -> str:
    lines = wrap(document.title, width)
    lines += ["", *wrap(document.subtitle, width)] if document.subtitle else []
    for section in (each for each in (*document.shown(False), *document.shown(True)) if each.blocks):
        if section.heading:
            lines += ["", *wrap(section.heading, width), "-" * min(width, len(section.heading))]
        for block in section.blocks:
            if isinstance(block, Paragraph):
                prose, options = split_options(block.text)
                lines += ["", *wrap(prose, width, "Warning: " if block.tone == "warning" else "")]
                lines += [f"    {printable(options)}"] if options else []
            else:
                lines += ["", *table_lines(block, width)]
    return "\n".join(lines).lstrip("\n") + "\n"

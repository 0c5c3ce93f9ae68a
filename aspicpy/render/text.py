"""A document as plain text."""

import textwrap

from aspicpy.model.advice import split_options
from aspicpy.model.text import cell_text, printable
from aspicpy.render.document import Cell, Document, Numeral, Paragraph, Table

WIDTH = 120


def text_columns(table: Table) -> list[bool]:
    """For each column, whether it holds words, which are set to the left."""
    return [any(_is_words(row[i]) for row in table.rows) for i in range(len(table.columns))]


def _is_words(cell: Cell) -> bool:
    return isinstance(cell, str) and cell != "" and not isinstance(cell, Numeral)


def table_lines(table: Table, width: int = WIDTH) -> list[str]:
    """Aligned columns. Those that pass `width` continue in another block, beside the first column again."""
    rows = [[cell_text(cell) for cell in row] for row in (table.columns, *table.rows)]
    columns = []
    for cells, left in zip(zip(*rows, strict=True), text_columns(table), strict=True):
        size = max(map(len, cells))
        columns.append([cell.ljust(size) if left else cell.rjust(size) for cell in cells])
    blocks = [[columns[0]]]
    for column in columns[1:]:
        if len(blocks[-1]) > 1 and sum(len(c[0]) + 2 for c in blocks[-1]) + len(column[0]) > width:
            blocks.append([columns[0]])
        blocks[-1].append(column)
    lines = wrap(table.caption, width)
    for block in blocks:
        for row in zip(*block, strict=True):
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
    for section in document.sections:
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

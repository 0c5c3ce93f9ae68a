"""A document for Word, in its built-in styles, so that it takes on the look of whatever report it is pasted into."""

import io
import re
from itertools import count
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Emu, Mm, Pt, RGBColor
from docx.table import _Cell

from aspicpy.model.text import cell_text
from aspicpy.render.document import Cell, Document, Paragraph, Section, Table
from aspicpy.render.figures.style import WIDTH, Plot
from aspicpy.render.text import column_widths, paper_tables, text_columns

#: A4, with a text width that fits US Letter too.
PAGE_MM, MARGIN_MM, TEXT_MM = (210, 297), 20, 170
CHARACTER_MM = 1.9  # in a table, where there is room
LONGEST_UNBROKEN = 25  # rows of a table that is kept on one page
_WARNING_SHADE = "FDF1E4"


def render_docx(document: Document) -> bytes:
    writer = _Writer(document.title)
    if document.subtitle:
        writer.word.add_paragraph(_text(document.subtitle), "Subtitle")
    for section in document.shown(appendix=False):
        writer.section(section, 1)
    if appendix := document.shown(appendix=True):
        writer.word.add_heading("Appendix", 1).paragraph_format.page_break_before = True
        for section in appendix:
            writer.section(section, 2)
    buffer = io.BytesIO()
    writer.word.save(buffer)
    return buffer.getvalue()


def _text(cell: Cell) -> str:
    """XML cannot hold these two characters."""
    return re.sub("[\ufffe\uffff]", " ", cell_text(cell))


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def _shading(colour: str) -> Any:
    return _element("shd", val="clear", color="auto", fill=colour.removeprefix("#"))


def _field(paragraph: Any, instruction: str, shown: str) -> None:
    """A number that Word keeps up to date."""
    field = _element("fldSimple", instr=instruction)
    field.append(paragraph.add_run(shown)._r)
    paragraph._p.append(field)


class _Writer:
    def __init__(self, title: str) -> None:
        self.word = docx.Document()
        self.numbers = {"Table": count(1), "Figure": count(1)}
        about, page = self.word.core_properties, self.word.sections[0]
        about.title, about.author, about.comments = _text(title)[:255], "", "Made by aspicpy"
        page.page_width, page.page_height = map(Mm, PAGE_MM)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(MARGIN_MM)
        page.footer.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.CENTER
        _field(page.footer.paragraphs[0], "PAGE", "1")
        self._set_styles()
        self.word.add_heading(_text(title), 0)

    def _set_styles(self) -> None:
        styles = self.word.styles
        for name, size in (("Normal", 10), ("Subtitle", 10), ("Title", 22)):
            styles[name].font.size = Pt(size)
        styles["Normal"].font.name = "Arial"  # whose widths LibreOffice can match on any system
        styles["Normal"].paragraph_format.space_before = styles["Normal"].paragraph_format.space_after = Pt(5)
        styles["Caption"].font.bold, styles["Caption"].font.color.rgb = False, RGBColor(0x33, 0x33, 0x33)
        self.own = {name: styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH) for name in ("Warning", "Cell", "Number")}
        for name, style in self.own.items():
            style.base_style = styles["Normal"]
            if name != "Warning":
                style.font.size, style.paragraph_format.line_spacing = Pt(8.5), 1.0
                style.paragraph_format.space_before = style.paragraph_format.space_after = Pt(1)
        self.own["Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        self.own["Warning"].element.get_or_add_pPr().append(_shading(_WARNING_SHADE))

    def section(self, section: Section, level: int) -> None:
        if section.heading:
            self.word.add_heading(_text(section.heading), level)
        for block in section.blocks:
            if isinstance(block, Paragraph):
                self.paragraph(block)
            else:
                for part in paper_tables(block):
                    self.table(part, section.heading)
        for plot in section.plots:
            self.figure(plot)

    def paragraph(self, block: Paragraph) -> None:
        paragraph = self.word.add_paragraph(style=self.own["Warning"] if block.tone == "warning" else None)
        if block.tone == "warning":
            paragraph.add_run("Warning. ", "Strong")
        paragraph.add_run(_text(block.text), "Strong" if block.tone == "headline" else None)

    def caption(self, kind: str, words: str) -> Any:
        paragraph = self.word.add_paragraph(f"{kind} ", "Caption")
        _field(paragraph, f"SEQ {kind} \\* ARABIC", str(next(self.numbers[kind])))
        paragraph.add_run(f". {_text(words)}")
        return paragraph

    def figure(self, plot: Plot) -> None:
        paragraph = self.word.add_paragraph()
        paragraph.alignment, paragraph.paragraph_format.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, True
        picture = paragraph.add_run().add_picture(io.BytesIO(plot.render("png")))
        scale = min(TEXT_MM / (25.4 * WIDTH), Mm(PAGE_MM[1] - 4 * MARGIN_MM) / picture.height)
        picture.width, picture.height = Emu(int(scale * picture.width)), Emu(int(scale * picture.height))
        picture._inline.docPr.set("descr", _text(plot.caption))
        self.caption("Figure", plot.caption)

    def table(self, table: Table, heading: str) -> None:
        above = self.caption("Table", table.caption or f"{heading}.").paragraph_format
        above.keep_with_next, above.space_before = True, Pt(10)
        grid = self.word.add_table(1 + len(table.rows), len(table.columns), "Table Grid")
        grid.autofit = False
        margins = _element("tblCellMar")
        margins.extend(_element(side, w="60", type="dxa") for side in ("left", "right"))
        grid._tbl.tblPr.find(qn("w:tblLook")).addprevious(margins)
        sizes = column_widths(table, TEXT_MM / CHARACTER_MM)
        widths = [Mm(size * min(CHARACTER_MM, TEXT_MM / sum(sizes))) for size in sizes]
        for column, width in zip(grid.columns, widths, strict=True):
            column.width = width
        styles = [self.own["Cell" if words else "Number"].style_id for words in text_columns(table)]
        for i, (row, cells) in enumerate(zip(grid.rows, (table.columns, *table.rows), strict=True)):
            row._tr.get_or_add_trPr().extend([_element("cantSplit"), *[_element("tblHeader")] * (i == 0)])
            for j, (element, value) in enumerate(zip(row._tr.tc_lst, cells, strict=True)):
                cell = _Cell(element, grid)
                cell.width, paragraph = widths[j], cell.paragraphs[0]
                paragraph._p.style = styles[j]  # by its identifier: python-docx would search the styles for each cell
                paragraph.add_run(_text(value)).bold = i == 0 or None
                if j == 0 and i < (len(table.rows) if len(table.rows) < LONGEST_UNBROKEN else 2):
                    paragraph.paragraph_format.keep_with_next = True
                if i and (colour := table.shade(value, j)):
                    element.get_or_add_tcPr().append(_shading(colour))

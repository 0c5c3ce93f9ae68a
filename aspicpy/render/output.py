"""Everything that one analysis of one input has to show and to write."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from aspicpy.model.errors import Notice
from aspicpy.model.fit import Status
from aspicpy.render.csv_tables import named_tables, render_csv
from aspicpy.render.document import Cell, Document, Paragraph, Section, Table
from aspicpy.render.json_result import json_text
from aspicpy.render.saving import Content
from aspicpy.render.text import render_text


@dataclass(frozen=True)
class Output:
    command: str
    result: Mapping[str, Any]  # the JSON: see `json_result`
    summary: Document  # for the terminal; short, and without the warnings
    files: Mapping[str, Content]  # by what follows the input's stem, such as ".fit"
    status: Status | None = None
    tables: Callable[[], Iterable[Table]] = tuple  # made only if CSV is asked for
    row: Mapping[str, Cell] = field(default_factory=dict)  # in a batch's summary table
    sum_row: str = ""  # to add to ASPIC's `.sum` file
    pages: Mapping[str, Document] = field(default_factory=dict)  # by what comes between the stem and ".html"

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return self.status.warnings if self.status else ()

    @property
    def json_suffix(self) -> str:
        return f".{self.command}.json"

    def contents(self, csv: bool = False, docx: bool = False) -> dict[str, Content]:
        """Every file, by what follows the input's stem. With `docx`, each page is written for Word too."""
        files: dict[str, Content] = {}
        for name, page in self.pages.items():
            from aspicpy.render.html import render_html

            files[f"{name}.html"] = render_html(page)
            if docx:
                from aspicpy.render.word import render_docx

                files[f"{name}.docx"] = render_docx(page)
        files |= {**self.files, self.json_suffix: json_text(self.result)}
        if csv:
            rows = [(warning.code, warning.message) for warning in self.warnings]
            tables = [*self.tables(), Table(["code", "message"], rows, name="warnings")]
            files |= {f".{table.name}.csv": render_csv(table) for table in tables}
        return files


def document_output(
    command: str,
    result: Mapping[str, Any],
    report: Document,
    summary: Document | None = None,
    status: Status | None = None,
    files: Mapping[str, Content] | None = None,
) -> Output:
    """The output of an analysis whose report is a document: `<stem>.<command>.txt`, and its named tables as CSV.

    The status's warnings are put at the head of the report, unless it has them already.
    """
    shown = [block for section in report.sections for block in section.blocks if isinstance(block, Paragraph)]
    warnings = [Paragraph(warning.message, "warning") for warning in status.warnings] if status else []
    lead = Section("", [warning for warning in warnings if warning not in shown])
    text = {f".{command}.txt": render_text(Document(report.title, [lead, *report.sections])), **(files or {})}
    return Output(command, result, summary or report, text, status, partial(named_tables, report))

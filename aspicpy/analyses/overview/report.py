"""The output of `report`."""

from dataclasses import replace

from aspicpy.analyses.overview.page import Overview
from aspicpy.render.output import Output, document_output


def overview_output(overview: Overview, command: str = "report") -> Output:
    page = overview.document()
    output = document_output(command, overview.result(), page, overview.in_brief(), overview.status)
    return replace(output, tables=overview.tables, pages={"": page})

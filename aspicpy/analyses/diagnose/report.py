"""What `diagnose` reports."""

from dataclasses import replace

from aspicpy.analyses.diagnose.sections import diagnostic_sections
from aspicpy.analyses.diagnose.tables import diagnostic_tables
from aspicpy.render.document import Document, Section
from aspicpy.render.json_result import plain
from aspicpy.render.output import Output, document_output
from aspicpy.runs.common.findings import Diagnostics
from aspicpy.runs.common.tables import history_table, index_table


def diagnose_output(diagnostics: Diagnostics) -> Output:
    run, sections = diagnostics.run, diagnostic_sections(diagnostics)
    title, status = f"{run.assessment.title}: diagnostics", (run.headline(), run.status_dates())
    report = Document(title, [Section("", [*status, run.description()]), *sections.values()])
    summary = Document(title, [Section("", [*status, *sections["checklist"].blocks])])
    output = document_output(
        "diagnose", run.presentation.result() | plain(diagnostics), report, summary, diagnostics.status
    )
    return replace(output, tables=lambda: [*diagnostic_tables(diagnostics), index_table(run), history_table(run)])

"""What `diagnose` reports."""

from dataclasses import replace
from functools import partial

from aspicpy.analyses.diagnose.sections import (
    checklist_section,
    hindcast_section,
    influence_section,
    residual_section,
    retrospective_section,
    starts_section,
)
from aspicpy.analyses.diagnose.tables import diagnostic_tables
from aspicpy.render.document import Document, Paragraph, Section
from aspicpy.render.json_result import fit_result, plain
from aspicpy.render.output import Output, document_output
from aspicpy.runs.common.findings import Diagnostics
from aspicpy.runs.fit.summary import describe_model, headline, status_dates


def diagnose_output(found: Diagnostics) -> Output:
    fit = found.fit
    title = f"{fit.assessment.title}: diagnostics"
    lead = Section("", [headline(fit), status_dates(fit), Paragraph(describe_model(fit.assessment))])
    parts = (checklist_section, residual_section, retrospective_section, hindcast_section, influence_section)
    report = Document(title, [lead, *(part(found) for part in parts), starts_section(found)])
    summary = Document(title, [Section("", [headline(fit), status_dates(fit), *checklist_section(found).blocks])])
    output = document_output("diagnose", fit_result(fit, **plain(found)), report, summary, found.status)
    return replace(output, tables=partial(diagnostic_tables, found))

"""An ensemble's page."""

from dataclasses import replace

from aspicpy.analyses.ensemble import figures, sections
from aspicpy.analyses.ensemble.result import Ensemble
from aspicpy.analyses.project.report import advice, matrix_section, outlook_section
from aspicpy.model.version import __version__
from aspicpy.render.document import Document, Paragraph, Section, Table
from aspicpy.render.html import render_html


def page(ensemble: Ensemble) -> str:
    return render_html(document(ensemble))


def document(ensemble: Ensemble) -> Document:
    projection, units = ensemble.projection, sections.units(ensemble)
    warnings = [Paragraph(warning.message, "warning") for warning in ensemble.status.warnings]
    status = [sections.headline(ensemble), sections.estimates_table(ensemble), *advice(projection, units), *warnings]
    inputs = [(member.name, member.assessment.title, member.assessment.source.sha256) for member in ensemble.members]
    made = Table(["Member", "Title", "SHA-256"], inputs, f"Made by aspicpy {__version__}.")
    parts = [
        Section("Status", status, [figures.kobe_plot(ensemble)]),
        replace(outlook_section(projection, units), plots=list(figures.outlook_plots(ensemble))),
        matrix_section(projection),
        replace(sections.members_section(ensemble), plots=list(figures.member_plots(ensemble))),
        sections.member_matrix(ensemble),
        Section("Inputs", [made], appendix=True),
    ]
    return Document(sections.title(ensemble), parts)

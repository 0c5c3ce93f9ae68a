"""An ensemble's page."""

from dataclasses import replace

from aspicpy.analyses.ensemble import figures, members, sections
from aspicpy.analyses.ensemble.result import Ensemble
from aspicpy.analyses.project.advice_report import advice, options_section
from aspicpy.analyses.project.report import matrix_section, outlook_section
from aspicpy.model.fit import SUSPECT
from aspicpy.model.version import __version__
from aspicpy.render.document import Document, Paragraph, Section, Table


def document(ensemble: Ensemble) -> Document:
    projection, units, warnings = ensemble.projection, sections.units(ensemble), ensemble.status.warnings
    grave = [each for each in warnings if each.code in (*SUSPECT, "caution")]
    status: list[Paragraph | Table] = [
        sections.headline(ensemble),
        *(Paragraph(each.message, "warning") for each in grave),
        *advice(projection, units),
        sections.estimates_table(ensemble),
    ]
    parts = [
        Section("Status", status, [figures.kobe_plot(ensemble)]),
        options_section(projection, units),
        Section("Warnings", sections.shared_warnings(ensemble, [each for each in warnings if each not in grave])),
        replace(outlook_section(projection, units), plots=list(figures.outlook_plots(ensemble))),
        matrix_section(projection),
        replace(sections.members_section(ensemble), plots=list(figures.member_plots(ensemble))),
        members.diagnostics_section(ensemble),
        replace(sections.member_matrix(ensemble), appendix=True),
        *members.member_sections(ensemble),
    ]
    return Document(sections.title(ensemble), parts, f"Made by aspicpy {__version__}.")

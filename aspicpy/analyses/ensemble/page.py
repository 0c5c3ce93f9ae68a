"""An ensemble as one HTML page."""

from aspicpy.analyses.ensemble import figures, sections
from aspicpy.analyses.ensemble.result import Ensemble
from aspicpy.analyses.overview.html import Part, page_html
from aspicpy.analyses.project.report import advice, matrix_section, outlook_section
from aspicpy.model.version import __version__
from aspicpy.render.document import Paragraph, Section, Table


def page(found: Ensemble) -> str:
    future, units = found.projection, sections.units(found)
    warnings = [Paragraph(warning.message, "warning") for warning in found.status.warnings]
    status = [sections.headline(found), *warnings, *advice(future, units)]
    inputs = [(member.name, member.assessment.title, member.assessment.source.sha256) for member in found.members]
    parts = [
        Part(Section("Status", [*status, sections.estimates_table(found)])),
        Part(Section("Kobe plot", []), [figures.kobe_plot(found)]),
        Part(sections.members_section(found), list(figures.member_plots(found))),
        Part(outlook_section(future, units), list(figures.outlook_plots(found))),
        Part(matrix_section(future)),
        Part(sections.member_matrix(found)),
        Part(Section("Inputs", [Table(["Member", "Title", "SHA-256"], inputs, f"Made by aspicpy {__version__}.")])),
    ]
    return page_html(sections.title(found), ", ".join(member.name for member in found.members), parts)

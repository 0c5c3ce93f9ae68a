"""The output of `report`."""

from aspicpy.analyses.overview.html import page_html
from aspicpy.analyses.overview.page import Overview
from aspicpy.formats.control.yaml_file import yaml_text
from aspicpy.render.output import Output, document_output


def overview_output(overview: Overview) -> Output:
    files = {".html": render_html(overview)}
    output = document_output("report", overview.result(), overview.document(), overview.summary(), overview.status)
    return Output(
        output.command, output.result, output.summary, {**files, **output.files}, output.status, overview.tables
    )


def render_html(overview: Overview) -> str:
    control_file = yaml_text(overview.settings(data=True))
    return page_html(overview.assessment.title, overview.model, overview.parts(), control_file)

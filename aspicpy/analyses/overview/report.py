"""The output of `report`."""

from aspicpy.analyses.fit.summary import describe_model
from aspicpy.analyses.overview.html import page_html
from aspicpy.analyses.overview.sections import Overview
from aspicpy.formats.control.yaml_file import yaml_text
from aspicpy.render.output import Output, document_output


def overview_output(overview: Overview) -> Output:
    files = {".html": render_html(overview)}
    output = document_output("report", overview.result(), overview.document(), overview.summary(), overview.status)
    return Output(
        output.command, output.result, output.summary, {**files, **output.files}, output.status, overview.tables
    )


def render_html(overview: Overview) -> str:
    assessment = overview.bootstrap.fit.assessment
    control_file = yaml_text(overview.settings(data=True))
    return page_html(assessment.title, describe_model(assessment), overview.parts(), control_file)

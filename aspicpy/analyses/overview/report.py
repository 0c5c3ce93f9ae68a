"""The assessment as one HTML page that needs no other file, no script and no network."""

import base64
from importlib import resources

import jinja2

from aspicpy.analyses.fit.summary import describe_model
from aspicpy.analyses.overview.sections import Overview
from aspicpy.analyses.project.report import MATRIX_SHADES, Matrix
from aspicpy.formats.control.yaml_file import yaml_text
from aspicpy.model.text import printable
from aspicpy.render.document import Cell, Paragraph, Table
from aspicpy.render.figures.style import Plot
from aspicpy.render.output import Output, document_output
from aspicpy.render.text import cell_text, text_columns

_VERDICTS = {"pass": "good", "FAIL": "bad", "unclear": "unsure", "failed": "bad", "suspect": "unsure"}


def overview_output(overview: Overview) -> Output:
    files = {".html": render_html(overview)}
    output = document_output("report", overview.result(), overview.document(), overview.summary(), overview.status)
    return Output(
        output.command, output.result, output.summary, {**files, **output.files}, output.status, overview.tables
    )


def render_html(overview: Overview) -> str:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters |= {"text": cell_text, "image": _image, "alignments": _alignments, "cell_class": _cell_class}
    environment.tests["paragraph"] = lambda block: isinstance(block, Paragraph)
    template = resources.files("aspicpy.analyses.overview").joinpath("page.html").read_text(encoding="utf-8")
    assessment = overview.bootstrap.fit.assessment
    return environment.from_string(template).render(
        title=printable(assessment.title),
        model=describe_model(assessment),
        parts=[part for part in overview.parts() if part.section.blocks or part.plots],
        shades=MATRIX_SHADES,
        control_file=yaml_text(overview.settings(data=True)),
    )


def _image(plot: Plot) -> str:
    """As an image, an SVG can neither run anything nor clash with another's identifiers."""
    return "data:image/svg+xml;base64," + base64.b64encode(plot.render("svg")).decode("ascii")


def _alignments(table: Table) -> list[str]:
    """The class of each column."""
    return ["words" if words else "number" for words in text_columns(table)]


def _cell_class(cell: Cell, table: Table, position: int) -> str:
    if isinstance(table, Matrix) and isinstance(cell, int):
        return f"shade p{max(least for least in MATRIX_SHADES if least <= cell)}"
    return _VERDICTS.get(str(cell), "") if table.columns[position] in ("Result", "Outcome") else ""

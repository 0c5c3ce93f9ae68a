"""A document as one HTML page that needs no other file, no script and no network."""

import base64
from importlib import resources

import jinja2

from aspicpy.model.text import cell_text
from aspicpy.render.document import Document, Paragraph
from aspicpy.render.figures.style import Plot
from aspicpy.render.text import paper_tables, text_columns


def render_html(document: Document) -> str:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters |= {"text": cell_text, "image": _image, "text_columns": text_columns, "parts": paper_tables}
    environment.tests["paragraph"] = lambda block: isinstance(block, Paragraph)
    template = resources.files("aspicpy.render").joinpath("page.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(document=document)


def _image(plot: Plot) -> str:
    """As an image, an SVG can neither run anything nor clash with another's identifiers."""
    return "data:image/svg+xml;base64," + base64.b64encode(plot.render("svg")).decode("ascii")

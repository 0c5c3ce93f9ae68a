"""Sections and their figures as one HTML page that needs no other file, no script and no network."""

import base64
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib import resources

import jinja2

from aspicpy.analyses.project.report import MATRIX_SHADES, Matrix
from aspicpy.model.text import cell_text, printable
from aspicpy.render.document import Cell, Paragraph, Section, Table
from aspicpy.render.figures.style import Plot
from aspicpy.render.text import text_columns


@dataclass(frozen=True)
class Part:
    section: Section
    plots: Sequence[Plot] = ()


_VERDICTS = {"pass": "good", "FAIL": "bad", "unclear": "unsure", "failed": "bad", "suspect": "unsure"}


def page_html(title: str, model: str, parts: Iterable[Part], control_file: str = "") -> str:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters |= {"text": cell_text, "image": _image, "alignments": _alignments, "cell_class": _cell_class}
    environment.tests["paragraph"] = lambda block: isinstance(block, Paragraph)
    template = resources.files("aspicpy.analyses.overview").joinpath("page.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        title=printable(title),
        model=printable(model),
        parts=[part for part in parts if part.section.blocks or part.plots],
        shades=MATRIX_SHADES,
        control_file=control_file,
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

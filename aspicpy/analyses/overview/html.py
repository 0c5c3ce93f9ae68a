"""Sections and their figures as one HTML page."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from aspicpy.render.document import Document, Section
from aspicpy.render.figures.style import Plot
from aspicpy.render.html import render_html


@dataclass(frozen=True)
class Part:
    section: Section
    plots: Sequence[Plot] = ()


def page_html(title: str, model: str, parts: Iterable[Part], control_file: str = "") -> str:
    return render_html(Document(title, [replace(p.section, plots=p.plots) for p in parts], model, control_file))

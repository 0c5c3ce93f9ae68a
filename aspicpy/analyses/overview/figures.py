"""The figures of the page, as files of their own."""

from aspicpy.analyses.overview.page import Overview
from aspicpy.render.figures.style import Plot


def overview_figures(overview: Overview) -> list[Plot]:
    return list(overview.plots())

"""The figure of simulated data."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from aspicpy.analyses.simulate.result import Simulation
from aspicpy.render.figures.parts import B_LABEL, F_LABEL, from_zero, reference
from aspicpy.render.figures.style import (
    BLUE,
    GREEN,
    GREY,
    VERMILION,
    Plot,
    legend_below,
    literal,
    new_figure,
    with_units,
    year_axis,
)

#: More data sets than this would hide one another.
MOST_DRAWN = 20


def simulate_figures(simulation: Simulation) -> Iterator[Plot]:
    yield Plot("simulated", partial(_data_sets, simulation))


def _data_sets(simulation: Simulation) -> Figure:
    figure, panels = new_figure(4, 2, 2.1)
    labels = (
        B_LABEL,
        F_LABEL,
        with_units("Catch", simulation.design.units),
        f"Index: {literal(simulation.stock.indices[0].name, 20)}",
    )
    shown = simulation.data_sets[:MOST_DRAWN]
    for data_set in reversed(shown):
        assessment, true, first = data_set.assessment, data_set.truth, data_set.replicate == 1
        index = assessment.observed(assessment.series[0])
        paths = data_set.biomass / true["bmsy"], data_set.f / true["fmsy"], assessment.total_catch, index
        colour, width, label = (BLUE, 1.4, "Data set 1") if first else (GREY, 0.4, f"Data sets 2 to {len(shown)}")
        for axes, path in zip(panels, paths, strict=True):
            marker = "o" if first and path is index else ""
            axes.plot(
                assessment.years[0] + np.arange(len(path)), path, color=colour, lw=width, marker=marker, label=label
            )
    for area, colour in zip(shown[0].areas, (VERMILION, GREEN), strict=False):
        for axes, path in zip(panels, (area.b_bmsy, area.f_fmsy, area.catch), strict=False):
            axes.plot(area.year, path, color=colour, lw=0.9, label=f"Data set 1, {literal(area.name, 20)}")
    for axes, label in zip(panels, labels, strict=True):
        if label in (B_LABEL, F_LABEL):
            reference(axes)
        axes.set_ylabel(label)
        from_zero(axes)
        year_axis(axes)
    legend_below(figure, *panels)
    return figure

"""The figure of the filter's gain."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from aspicpy.analyses.gain.result import Gain
from aspicpy.render.figures.parts import reference
from aspicpy.render.figures.style import (
    BLUE,
    GREY,
    VERMILION,
    Plot,
    legend_below,
    new_figure,
    with_units,
    year_axis,
)


def gain_figures(found: Gain) -> Iterator[Plot]:
    yield Plot("gain", partial(_gain, found))


def _gain(found: Gain) -> Figure:
    table, units = found.table, found.assessment.units if found.assessment else ""
    views = [("Absolute biomass", found.regression, table.updated)]
    if found.fixed_q and found.updated_at_fixed_q is not None:
        views.append(("At a fixed q", found.fixed_q, found.updated_at_fixed_q))
    figure, panels = new_figure(2 * len(views), 2, 2.5)
    innovation = table.direct - table.predicted
    ends = np.array([min(0.0, np.nanmin(innovation)), max(0.0, np.nanmax(innovation))])
    for (name, fit, updated), slope, series in zip(views, panels[::2], panels[1::2], strict=True):
        reference(slope, 0.0)
        slope.plot(ends, fit.gain * ends, color=VERMILION)
        slope.plot(innovation, updated - table.predicted, "o", color=BLUE)
        slope.set(xlabel=with_units("Direct less predicted", units), ylabel="Updated less predicted")
        slope.set_title(f"{name}: gain {fit.gain:.2f}, {fit.r_squared:.0%} explained")
        series.plot(table.year, table.direct, "x", color=GREY, label="Direct, from the index")
        series.plot(table.year, table.predicted, ":", color=GREY, label="Predicted")
        series.plot(table.year, table.predicted + fit.gain * innovation, ".-", color=VERMILION, label="Filter")
        series.plot(table.year, updated, "o", color=BLUE, label="Updated by the assessment")
        series.set_ylabel(with_units("Biomass", units))
        year_axis(series)
    legend_below(figure, *panels)
    return figure

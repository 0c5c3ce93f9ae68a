"""The figure of the filter's gain."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aspicpy.analyses.gain.result import Gain, Regression
from aspicpy.model.assessment import Array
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


def gain_figures(gain: Gain) -> Iterator[Plot]:
    yield Plot("gain", partial(_gain, gain))


def _gain(gain: Gain) -> Figure:
    table, units = gain.table, gain.assessment.units if gain.assessment else ""
    views = [("Absolute biomass", gain.regression, table.updated)]
    if gain.fixed_q and gain.updated_at_fixed_q is not None:
        views.append(("At a fixed q", gain.fixed_q, gain.updated_at_fixed_q))
    figure, panels = new_figure(2 * len(views), 2, 2.5)
    innovation = table.direct - table.predicted
    for (name, fit, updated), slope, series in zip(views, panels[::2], panels[1::2], strict=True):
        draw_regression(slope, name, fit, innovation, updated - table.predicted, units)
        series.plot(table.year, table.direct, "x", color=GREY, label="Direct, from the index")
        series.plot(table.year, table.predicted, ":", color=GREY, label="Predicted")
        series.plot(table.year, table.predicted + fit.gain * innovation, ".-", color=VERMILION, label="Filter")
        series.plot(table.year, updated, "o", color=BLUE, label="Updated by the assessment")
        series.set_ylabel(with_units("Biomass", units))
        year_axis(series)
    legend_below(figure, *panels)
    return figure


def draw_regression(
    axes: Axes, name: str, fit: Regression, innovation: Array, correction: Array, units: str = "", **style: Any
) -> None:
    """Eq. 8. `style` is for the points."""
    plotted = np.append(innovation[~np.isnan(innovation + correction)], 0.0)
    ends = np.array([plotted.min(), plotted.max()])
    reference(axes, 0.0)
    axes.plot(ends, fit.gain * ends, color=VERMILION)
    axes.plot(innovation, correction, "o", color=BLUE, **style)
    axes.set(xlabel=with_units("Direct less predicted", units), ylabel="Updated less predicted")
    summary = "too few years" if np.isnan(fit.gain) else f"gain {fit.gain:.2f}, {fit.r_squared:.0%} explained"
    axes.set_title(f"{name}: {summary}")

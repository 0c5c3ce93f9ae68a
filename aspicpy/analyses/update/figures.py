"""Figures of the filter's gain and of an interim update."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from aspicpy.analyses.update.result import Gain, Update
from aspicpy.render.figures.parts import from_zero, reference
from aspicpy.render.figures.style import (
    BLUE,
    GREY,
    INK,
    VERMILION,
    Plot,
    legend_below,
    new_figure,
    with_units,
    year_axis,
)

#: Years of the fit shown before an update.
PAST_YEARS = 12


def gain_plots(found: Gain) -> Iterator[Plot]:
    yield Plot("gain", partial(_gain, found))


def update_plots(found: Update) -> Iterator[Plot]:
    yield Plot("update", partial(_update, found))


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


def _update(found: Update) -> Figure:
    figure, (axes,) = new_figure(height=3.0)
    fit, times = found.fit, np.array([year.year for year in found.years])
    if fit and fit.trajectory:
        past = fit.trajectory.year[-PAST_YEARS:], fit.trajectory.biomass[-PAST_YEARS:]
        axes.plot(*past, color=INK, label="Fitted, at the year's start")
        reference(axes, fit.estimates.bmsy, "Bmsy")
    times = times + found.timing
    updated, variance = np.array([(year.updated, year.updated_variance) for year in found.years]).T
    axes.plot(times, [year.direct for year in found.years], "x", color=GREY, ms=5, label="From the index")
    axes.errorbar(times, updated, np.sqrt(variance), fmt="o", color=BLUE, lw=1, label="Updated, and its s.d.")
    reach = np.abs(np.array(found.interval) - found.biomass)[:, None]
    axes.errorbar(
        found.year, found.biomass, reach, fmt="s", color=VERMILION, lw=1, capsize=3, label="Latest, and 95% interval"
    )
    axes.set_ylabel(with_units("Biomass", fit.assessment.units if fit else ""))
    from_zero(axes)
    year_axis(axes)
    legend_below(figure, axes, columns=3)
    return figure

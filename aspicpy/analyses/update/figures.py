"""The figure of an interim update."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from aspicpy.analyses.update.result import Update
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


def update_figures(update: Update) -> Iterator[Plot]:
    yield Plot("update", partial(_update, update))


def _update(update: Update) -> Figure:
    figure, (axes,) = new_figure(height=3.0)
    stock, times = update.stock, np.array([year.year for year in update.years])
    if stock:
        years = stock.assessment.years[0] + np.arange(len(stock.biomass))
        axes.plot(years[-PAST_YEARS:], stock.biomass[-PAST_YEARS:], color=INK, label="Fitted, at the year's start")
        reference(axes, stock.bmsy, "Bmsy")
    times = times + update.timing
    updated, variance = np.array([(year.updated, year.updated_variance) for year in update.years]).T
    axes.plot(times, [year.direct for year in update.years], "x", color=GREY, ms=5, label="Direct estimate")
    axes.errorbar(times, updated, np.sqrt(variance), fmt="o", color=BLUE, lw=1, label="Updated, and its s.d.")
    reach = np.abs(np.array(update.interval) - update.biomass)[:, None]
    axes.errorbar(
        update.year, update.biomass, reach, fmt="s", color=VERMILION, lw=1, capsize=3, label="Latest, and 95% interval"
    )
    axes.set_ylabel(with_units("Biomass", stock.assessment.units if stock else ""))
    from_zero(axes)
    year_axis(axes)
    legend_below(figure, axes, columns=3)
    return figure

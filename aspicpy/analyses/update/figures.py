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


def update_figures(found: Update) -> Iterator[Plot]:
    yield Plot("update", partial(_update, found))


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

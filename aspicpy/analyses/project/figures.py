"""Figures of projections, and the Kobe II matrix as a picture."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure

from aspicpy.analyses.project import tables
from aspicpy.analyses.project.advice_report import green_words
from aspicpy.analyses.project.result import Projection, whole_percent
from aspicpy.model.assessment import Array
from aspicpy.render.document import MATRIX_SHADES
from aspicpy.render.figures.parts import B_LABEL, F_LABEL, bands, colours, from_zero, largest, paged, thresholds
from aspicpy.render.figures.style import (
    BLUE,
    INK,
    Plot,
    distinct_labels,
    legend_below,
    literal,
    new_figure,
    with_units,
    year_axis,
)
from aspicpy.runs.common.futures import Forecast

#: Years of the past shown before a projection, unless the caller says.
PAST_YEARS = 20
#: A matrix with more cells across or down than this has no room for its numbers.
MOST_LABELLED = 25


def projection_plots(projection: Projection, units: str = "", past: int = PAST_YEARS) -> Iterator[Plot]:
    caption = (
        "The estimated past, and the median of the trials under each scenario. Biomass is at the end of each year. "
        "A line that leaves the top of the F panel belongs to a stock that is being fished out."
    )
    yield Plot("projection", partial(_medians, projection, units, past), caption)
    if projection.area_scenarios:
        yield Plot("area_projection", partial(_by_area, projection, past), "The same for biomass in each area.")
    if not projection.default_scenarios and projection.trials > 1:
        caption = "Biomass at the end of each year under each scenario, with its intervals."
        yield from paged("scenarios", partial(_intervals, projection, past), projection.scenarios, 9, caption)


def matrix_plots(projection: Projection) -> Iterator[Plot]:
    yield Plot("kobe_matrix", partial(_matrix, projection))


def _names(projection: Projection, width: int) -> list[str]:
    return distinct_labels([forecast.name for forecast in projection.scenarios], width)


def _past(axes: Axes, projection: Projection, name: str, count: int) -> Array:
    """Draw the fit's last years, and return their values."""
    ratios = tables.past(projection)[name][-count:]
    axes.plot(projection.stocks.years[-count:], ratios, color=INK, label="Estimated")
    thresholds(axes, projection.framework, name)
    return ratios


def _medians(projection: Projection, units: str, past: int) -> Figure:
    figure, panels = new_figure(3, 3, 2.5 + 0.16 * (len(projection.scenarios) // 4))
    now, palette = projection.stocks.years[-1], colours(len(projection.scenarios), projection.default_scenarios)
    names = _names(projection, 26)
    labels = {"b_bmsy": B_LABEL, "f_fmsy": F_LABEL, "catch": with_units("Catch", units)}
    for axes, (name, label) in zip(panels, labels.items(), strict=True):
        before = np.array([projection.stocks.last_catch]) if name == "catch" else _past(axes, projection, name, past)
        for forecast, words, colour in zip(projection.scenarios, names, palette, strict=True):
            values = np.append(before[-1], forecast.median[name])
            axes.plot(np.append(now, forecast.year), values, color=colour, lw=1.2, label=words)
        axes.set_ylabel(label)
        from_zero(axes, 1.5 * largest(before, 2.0) if name == "f_fmsy" else np.inf)
        year_axis(axes, 4)
    legend_below(figure, *panels, columns=6 if projection.default_scenarios else 4)
    return figure


def _by_area(projection: Projection, past: int) -> Figure:
    assert projection.fit is not None
    figure, panels = new_figure(len(projection.area_scenarios), 2, 2.5 + 0.16 * (len(projection.scenarios) // 4))
    palette, years = colours(len(projection.scenarios), projection.default_scenarios), projection.stocks.years
    top = 1.07 * largest(*(f.median["b_bmsy"] for forecasts in projection.area_scenarios.values() for f in forecasts))
    for axes, area in zip(panels, projection.fit.areas, strict=False):
        axes.plot(years[-past:], area.b_bmsy[1:][-past:], color=INK, label="Estimated")
        for forecast, words, colour in zip(
            projection.area_scenarios[area.name], _names(projection, 26), palette, strict=True
        ):
            values = np.append(area.b_bmsy[-1], forecast.median["b_bmsy"])
            axes.plot(np.append(years[-1], forecast.year), values, color=colour, lw=1.2, label=words)
        thresholds(axes, projection.framework, "b_bmsy")
        axes.set(title=literal(area.name), ylabel=B_LABEL, ylim=(0.0, max(top, 1.07 * axes.dataLim.y1)))
        year_axis(axes)
    legend_below(figure, *panels, columns=6 if projection.default_scenarios else 4)
    return figure


def _intervals(projection: Projection, past: int, forecasts: Sequence[Forecast]) -> Figure:
    figure, panels = new_figure(len(forecasts), 2 if len(forecasts) == 4 else 3, 2.3 if len(forecasts) < 3 else 1.8)
    top = largest(*(limits for forecast in projection.scenarios for limits in forecast.intervals["b_bmsy"].values()))
    for axes, forecast in zip(panels, forecasts, strict=True):
        before = _past(axes, projection, "b_bmsy", past)
        corrected = projection.interval_kind == "bias_corrected"  # such limits belong to the estimate, not the median
        centre, label = (forecast.point, "Projected") if corrected else (forecast.median, "Median")
        lone = len(forecast.year) == 1  # and so given some width, or nothing would show
        years, shown = (forecast.year + np.array([-0.4, 0.4]), [0, 0]) if lone else (forecast.year, slice(None))
        axes.plot(years, centre["b_bmsy"][shown], color=BLUE, label=label)
        bands(axes, years, {level: limits[shown] for level, limits in forecast.intervals["b_bmsy"].items()})
        axes.set(title=literal(forecast.name, 26), ylim=(0.0, 1.07 * largest(top, before)))
        year_axis(axes, 4)
    figure.supylabel(B_LABEL, size=8.5)
    legend_below(figure, *panels)
    return figure


def _matrix(projection: Projection) -> Figure:
    percent = np.array([whole_percent(forecast.p_green) for forecast in projection.scenarios])
    years, rows = projection.scenarios[0].year, np.arange(len(percent))
    figure, (axes,) = new_figure(height=0.9 + 0.26 * min(len(rows), 40))
    edges = [*MATRIX_SHADES, 101]
    shades = {"cmap": ListedColormap(list(MATRIX_SHADES.values())), "norm": BoundaryNorm(edges, len(edges) - 1)}
    mesh = axes.pcolormesh(np.append(years, years[-1] + 1) - 0.5, np.arange(len(rows) + 1) - 0.5, percent, **shades)  # type: ignore[arg-type]
    if max(percent.shape) <= MOST_LABELLED:
        mesh.set(edgecolor="white", linewidth=0.5)
        for (row, column), value in np.ndenumerate(percent):
            axes.text(int(years[column]), row, str(value), ha="center", va="center", size=7.5)
    else:
        figure.colorbar(mesh, ticks=edges[:-1])
    axes.set_yticks(rows, _names(projection, 28))
    axes.set(title=f"Probability (%) of {green_words(projection)}", ylim=(len(rows) - 0.5, -0.5))
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    year_axis(axes, 12)
    return figure


def project_figures(projection: Projection) -> list[Plot]:
    units = projection.assessment.units if projection.assessment else ""
    return [*projection_plots(projection, units, projection.past_years or PAST_YEARS), *matrix_plots(projection)]

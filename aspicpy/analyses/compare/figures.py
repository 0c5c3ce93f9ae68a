"""The figures of several runs side by side."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import cycle, product
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aspicpy.analyses.compare.index_figures import index_plots
from aspicpy.analyses.compare.result import LEVEL, Comparison
from aspicpy.analyses.compare.yield_curves import effort_and_catch, equilibrium_curve, fishery, has_curve, same_units
from aspicpy.model.fit import Fit
from aspicpy.render.figures.parts import largest, paged
from aspicpy.render.figures.style import (
    GREY,
    INK,
    PALETTE,
    Plot,
    legend_below,
    literal,
    new_figure,
    with_units,
    year_axis,
)
from aspicpy.runs.common.run import Run

#: More bands than this would hide one another.
MOST_BANDS = 3
#: An axis shows the bands up to this many times the largest estimate.
BAND_REACH = 1.5
PANELS_A_FIGURE = 6
#: The axes of effort and catch reach at most this many times the largest, wherever a curve peaks.
REACH = 3.0
LABEL_WIDTH = 45


class Line(NamedTuple):
    """A run, and how it is drawn."""

    label: str
    run: Run
    dashes: str
    colour: str


def compare_figures(comparison: Comparison) -> Iterator[Plot]:
    runs, styles = comparison.runs, cycle(product(("-", "--", ":"), PALETTE))
    labels = _labels(each.name for each in runs)
    lines = [Line(label, each.run, *style) for label, each, style in zip(labels, runs, styles, strict=False)]
    banded = 0 < sum(bool(each.reported.intervals) for each in runs) <= MOST_BANDS
    if any(each.run.history("b_bmsy") for each in runs):
        caption = "The stock's status in each run that has a trajectory." + f" Bands are {LEVEL}% intervals." * banded
        yield Plot("compare", partial(_trajectories, lines, banded), caption)
    looks = {each.name: (line.label, line.dashes, line.colour) for each, line in zip(runs, lines, strict=True)}
    yield from index_plots(comparison.fits, looks)
    panels: list[list[tuple[Line, Fit]]] = []
    for line in lines:  # they share a panel only if they agree on CPUE, since their efforts are then in the same units
        if (fit := line.run.optimum) and has_curve(fit):
            if (shared := next((panel for panel in panels if same_units(panel[0][1], fit)), None)) is None:
                panels.append(shared := [])
            shared.append((line, fit))
    caption = "Each year's catch and effort, and each run's yield at equilibrium, with a dot at its MSY."
    yield from paged("yield_effort", _yields, panels, PANELS_A_FIGURE, caption)


def _labels(names: Iterable[str]) -> list[str]:
    """Long names lose the words that they all start with, and are numbered if they would still look alike."""
    names = list(names)
    words = [name.split(" ") for name in names]
    shared = next((i for i, each in enumerate(zip(*words, strict=False)) if len(set(each)) > 1), 0)
    if shared and max(map(len, names)) > LABEL_WIDTH:
        names = [" ".join(["...", *each[shared:]]) for each in words]
    if len({literal(name, LABEL_WIDTH) for name in names}) < len(names):
        names = [f"{i + 1}: ...{name[-LABEL_WIDTH + 8 :]}" for i, name in enumerate(names)]
    return [literal(name, LABEL_WIDTH) for name in names]


def _trajectories(lines: Sequence[Line], banded: bool) -> Figure:
    figure, panels = new_figure(2, 2, 2.8)
    for axes, (name, axis) in zip(panels, (("b_bmsy", "B/Bmsy"), ("f_fmsy", "F/Fmsy")), strict=True):
        values = []
        for label, run, dashes, colour in lines:
            if path := run.history(name, [float(LEVEL)]):
                values.append(path.value)
                axes.plot(path.time, path.value, dashes, color=colour, label=label)
                if banded and path.intervals:
                    axes.fill_between(path.time, *path.intervals[LEVEL].T, color=colour, alpha=0.15, lw=0)
        axes.axhline(1.0, color=GREY, lw=0.8, zorder=0)
        axes.set(ylabel=axis, ylim=(0, min(axes.get_ylim()[1], BAND_REACH * largest(*values))))
        year_axis(axes)
    legend_below(figure, panels[0], columns=3)
    return figure


def _yields(groups: Sequence[Sequence[tuple[Line, Fit]]]) -> Figure:
    figure, panels = new_figure(len(groups), 2, 3.6 if len(groups) == 1 else 2.6)
    for axes, fits in zip(panels, groups, strict=True):
        _yield_panel(axes, fits)
    legend_below(figure, *panels, columns=4)
    return figure


def _yield_panel(axes: Axes, fits: Sequence[tuple[Line, Fit]]) -> None:
    years, peaks = [], []
    for (label, _, dashes, colour), fit in fits:
        years.append(np.column_stack(effort_and_catch(fit)))
        peaks.append((fit.estimates.effort_msy[fishery(fit)], fit.estimates.msy))
        axes.plot(*years[-1].T, "-", color=GREY, lw=0.4, zorder=1)
        axes.plot(*years[-1].T, "o", color=INK, mfc="white", ms=3, mew=0.7, label="Years, in order")
        axes.plot(*equilibrium_curve(fit, fishery(fit)), dashes, color=colour, label=label)
        axes.plot(*peaks[-1], "o", color=colour, ms=4.5)
    data = np.nanmax(np.concatenate(years), axis=0)
    right, top = 1.07 * np.clip(np.max(peaks, axis=0) * (1.5, 1.0), data, REACH * data)
    first = fits[0][1]
    effort = f"Effort: total catch over the CPUE of {literal(first.series[fishery(first)].name, 20)}"
    axes.set(xlim=(0, right), ylim=(0, top), xlabel=effort, ylabel=with_units("Catch", first.assessment.units))

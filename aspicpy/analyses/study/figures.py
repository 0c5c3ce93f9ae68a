"""Figures of a study: each estimator's errors as boxes, and one estimator against another."""

import itertools
import re
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aspicpy.analyses.simulate.report import label_of
from aspicpy.analyses.study.result import CellResult, Comparison, Study
from aspicpy.analyses.study.scores import PERCENTILES, median_abs_errors
from aspicpy.model.design import Quantity
from aspicpy.render.figures.parts import colours, paged
from aspicpy.render.figures.style import BLUE, GREY, Plot, legend_below, literal, log_ticks, new_figure

#: With more cells than this, they are pooled by the levels of each factor in turn.
MOST_CELLS = 20
#: An error of -100% is an estimate of zero. Long whiskers the other way are cut here, in percent, or past every box.
LARGEST_ERROR = 200.0
#: Percent. Median errors are drawn within these: a logarithmic axis has no zero, and one wild cell would fill it.
DRAWN_ERRORS = (0.01, 1000.0)
#: Boxes on one page, at most.
MOST_BOXES = 90

Group = tuple[str, Sequence[CellResult]]


def study_figures(study: Study) -> Iterator[Plot]:
    groups, size = list(_groups(study.cells)), max(1, MOST_BOXES // len(study.cells[0].estimators))
    for quantity in study.quantities:
        name = re.sub(r"[^\w.-]", "_", quantity)  # an area's name may hold what a file's cannot
        yield from paged(f"errors_{name}", partial(_boxes, quantity), groups, size, "")
    for i, pair in enumerate(itertools.combinations(study.cells[0].estimators, 2), 1):
        if comparisons := [c for c in study.comparisons if (c.first, c.second) == pair]:
            yield Plot(f"against_{i}", partial(_against, study.cells, comparisons))


def _groups(cells: Sequence[CellResult]) -> Iterator[Group]:
    def label(name: str, level: object) -> str:
        return level if isinstance(level, str) else f"{name.rpartition('.')[2]} {level}"

    if len(cells) <= MOST_CELLS:
        yield from ((", ".join(itertools.starmap(label, cell.factors.items())), [cell]) for cell in cells)
        return
    for name in cells[0].factors:
        for level in dict.fromkeys(cell.factors[name] for cell in cells):
            yield f"{label(name, level)} (pooled)", [cell for cell in cells if cell.factors[name] == level]


def _boxes(quantity: Quantity, groups: Sequence[Group]) -> Figure:
    names = list(groups[0][1][0].estimators)
    figure, (axes,) = new_figure(height=0.9 + 0.115 * len(groups) * (len(names) + 0.8))
    column = list(groups[0][1][0].estimators[names[0]].median_error).index(quantity)
    step, largest = 1.0 / (len(names) + 0.8), LARGEST_ERROR
    for row, (_, cells) in enumerate(groups):
        for i, (name, colour) in enumerate(zip(names, colours(len(names)), strict=True)):
            errors = np.concatenate([cell.estimators[name].errors[:, column] for cell in cells])
            place, percents = row + step * (i - (len(names) - 1) / 2), 100.0 * errors[~np.isnan(errors)]
            if len(percents):
                low, lower, median, upper, high = np.percentile(percents, PERCENTILES)
                largest = max(largest, 1.1 * upper)
                axes.plot([low, high], [place, place], color=colour, lw=0.8)
                axes.barh(place, upper - lower, 0.8 * step, lower, color=colour, label=literal(name, 24))
                axes.plot([median, median], [place - 0.4 * step, place + 0.4 * step], color="black", lw=1.0)
            share = sum(cell.estimators[name].succeeded for cell in cells) / len(errors)
            axes.text(1.01, place, f"{share:.0%}", transform=axes.get_yaxis_transform(), va="center", size=6.5)
    axes.text(1.01, 1.005, "Fitted", transform=axes.transAxes, size=6.5, va="bottom")
    axes.axvline(0.0, color=GREY, lw=0.8, ls="--", zorder=0)
    axes.set_yticks(range(len(groups)), [literal(label) for label, _ in groups])
    axes.use_sticky_edges = False
    low, high = axes.get_xlim()
    axes.set(xlim=(max(low, -102.0), min(high, largest)), ylim=(len(groups) - 0.5, -0.5))
    axes.set_xlabel(f"Error in {label_of(quantity)}, %: median, quartiles, and 5th to 95th percentiles")
    legend_below(figure, axes, columns=4)
    return figure


def _against(cells: Sequence[CellResult], comparisons: Sequence[Comparison]) -> Figure:
    columns = 2 if len(comparisons) in (1, 2, 4) else 3
    figure, panels = new_figure(len(comparisons), columns, 6.4 / columns + 0.2)
    for axes, comparison in zip(panels, comparisons, strict=True):
        _scatter(axes, cells, comparison)
    first, second = literal(comparisons[0].first, 24), literal(comparisons[0].second, 24)
    figure.supxlabel(f"Median absolute error of {first}, %. It is the better in cells above the line.", size=8.5)
    figure.supylabel(f"Median absolute error of {second}, %", size=8.5)
    return figure


def _scatter(axes: Axes, cells: Sequence[CellResult], comparison: Comparison) -> None:
    errors = (median_abs_errors(cells, name, comparison.quantity) for name in (comparison.first, comparison.second))
    x, y = (np.clip(100.0 * values, *DRAWN_ERRORS) for values in errors)
    ends = np.nanmin([x, y]) / 1.4, np.nanmax([x, y]) * 1.4
    axes.plot(ends, ends, color=GREY, lw=0.8, ls="--")
    axes.plot(x, y, "o", color=BLUE, alpha=0.6, mew=0, ms=4)
    axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends)
    above, below = comparison.first_lower, comparison.second_lower
    axes.set_title(f"{label_of(comparison.quantity)}: {above} above, {below} below", size=8)
    log_ticks(axes.xaxis)
    log_ticks(axes.yaxis)

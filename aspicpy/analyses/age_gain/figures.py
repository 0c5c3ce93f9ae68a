"""Walters' Figure 1, for each cell: the filter against each assessment, and each assessment against the truth."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aspicpy.analyses.age_gain.report import NAMES
from aspicpy.analyses.age_gain.result import AgeGain, CellGains, Rows
from aspicpy.analyses.gain.figures import draw_regression
from aspicpy.model.design import describe
from aspicpy.render.figures.style import BLUE, GREY, Plot, literal, log_ticks, new_figure

_POINTS: dict[str, Any] = {"alpha": 0.55, "mew": 0, "ms": 3.5}


def age_gain_figures(gains: AgeGain) -> Iterator[Plot]:
    for i, cell in enumerate(gains.cells, 1):
        yield Plot(f"gain_{i}" if len(gains.cells) > 1 else "gain", partial(_cell, cell, gains.design.scored_from - 1))


def _cell(cell: CellGains, first: int) -> Figure:
    count = len(cell.estimators)
    figure, panels = new_figure(3 * count, count, 2.4)
    for i, (name, mimic) in enumerate(cell.estimators.items()):
        rows, (fixed, absolute, truth) = mimic.rows.years(slice(first, None)), panels[i::count]
        views = (
            (fixed, "at a fixed q", mimic.fixed_q, rows.updated_at_fixed_q),
            (absolute, "absolute", mimic.regression, rows.updated),
        )
        for axes, view, fit, updated in views:
            innovation, correction = rows.direct - rows.predicted, updated - rows.predicted
            draw_regression(axes, f"{NAMES[name]}, {view}", fit, innovation, correction, **_POINTS)
        _against_truth(truth, rows)
        truth.set_title(f"{NAMES[name]}: median absolute error {mimic.biomass_error.median_abs:.0%}")
    limits = np.array([axes.get_ylim() for axes in panels[-count:]])
    for axes in panels[-count:]:
        axes.set_ylim(limits.min(), limits.max())
        log_ticks(axes.xaxis)
        log_ticks(axes.yaxis)
    figure.supxlabel(literal(describe(cell.factors), 100), size=8.5)
    return figure


def _against_truth(axes: Axes, rows: Rows) -> None:
    ends = rows.true.min(), rows.true.max()
    axes.plot(ends, ends, color=GREY, lw=0.8, ls="--")
    axes.plot(rows.true, rows.updated, "o", color=BLUE, **_POINTS)
    axes.set(xscale="log", yscale="log", xlabel="True biomass", ylabel="Updated biomass")

"""The figure of several fits side by side."""

from collections.abc import Iterator
from functools import partial
from itertools import cycle, product

from matplotlib.figure import Figure

from aspicpy.analyses.compare.result import Comparison
from aspicpy.render.figures.style import GREY, PALETTE, Plot, legend_below, literal, new_figure, year_axis


def compare_figures(found: Comparison) -> Iterator[Plot]:
    if any(run.fit.trajectory for run in found.runs):
        yield Plot("compare", partial(_trajectories, found), "The stock's status in each run that has a trajectory.")


def _trajectories(found: Comparison) -> Figure:
    figure, panels = new_figure(2, 2, 2.8)
    for axes, (name, label) in zip(panels, (("b_bmsy", "B/Bmsy"), ("f_fmsy", "F/Fmsy")), strict=True):
        for run, (dashes, colour) in zip(found.runs, cycle(product(("-", "--", ":"), PALETTE))):
            if path := run.fit.trajectory:
                axes.plot(path.year, getattr(path, name), dashes, color=colour, label=literal(run.name))
        axes.axhline(1.0, color=GREY, lw=0.8, zorder=0)
        axes.set(ylabel=label, ylim=(0, None))
        year_axis(axes)
    legend_below(figure, panels[0], columns=3)
    return figure

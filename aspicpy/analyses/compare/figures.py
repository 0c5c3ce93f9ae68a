"""The figures of several fits side by side."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import cycle, product

from matplotlib.figure import Figure

from aspicpy.analyses.compare.result import Comparison
from aspicpy.analyses.compare.yield_curves import Line, yield_plots
from aspicpy.render.figures.style import GREY, PALETTE, Plot, legend_below, literal, new_figure, year_axis


def compare_figures(found: Comparison) -> Iterator[Plot]:
    styles = cycle(product(("-", "--", ":"), PALETTE))
    lines = [Line(run.name, run.fit, *style) for run, style in zip(found.runs, styles, strict=False)]
    if any(run.fit.trajectory for run in found.runs):
        yield Plot("compare", partial(_trajectories, lines), "The stock's status in each run that has a trajectory.")
    yield from yield_plots(lines)


def _trajectories(lines: Sequence[Line]) -> Figure:
    figure, panels = new_figure(2, 2, 2.8)
    for axes, (name, label) in zip(panels, (("b_bmsy", "B/Bmsy"), ("f_fmsy", "F/Fmsy")), strict=True):
        for line in lines:
            if path := line.fit.trajectory:
                axes.plot(path.year, getattr(path, name), line.dashes, color=line.colour, label=literal(line.name))
        axes.axhline(1.0, color=GREY, lw=0.8, zorder=0)
        axes.set(ylabel=label, ylim=(0, None))
        year_axis(axes)
    legend_below(figure, panels[0], columns=3)
    return figure

"""The figures of several runs side by side."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import cycle, product

from matplotlib.figure import Figure

from aspicpy.analyses.compare.models import history
from aspicpy.analyses.compare.result import LEVEL, Comparison, Run
from aspicpy.analyses.compare.yield_curves import Line, yield_plots
from aspicpy.model.fit import Fit
from aspicpy.render.figures.parts import largest
from aspicpy.render.figures.style import GREY, PALETTE, Plot, legend_below, literal, new_figure, year_axis

#: More bands than this would hide one another.
MOST_BANDS = 3
#: An axis shows the bands up to this many times the largest estimate.
BAND_REACH = 1.5

Styled = tuple[Run, str, str]  # with its dashes and colour


def compare_figures(found: Comparison) -> Iterator[Plot]:
    styles = cycle(product(("-", "--", ":"), PALETTE))
    runs = [(run, *style) for run, style in zip(found.runs, styles, strict=False)]
    banded = 0 < sum(bool(run.reported.intervals) for run in found.runs) <= MOST_BANDS
    if any(run.fit.trajectory for run in found.runs):
        caption = "The stock's status in each run that has a trajectory." + f" Bands are {LEVEL}% intervals." * banded
        yield Plot("compare", partial(_trajectories, runs, banded), caption)
    if lines := [Line(run.name, run.fit, *style) for run, *style in runs if isinstance(run.fit, Fit)]:
        yield from yield_plots(lines)


def _trajectories(runs: Sequence[Styled], banded: bool) -> Figure:
    figure, panels = new_figure(2, 2, 2.8)
    for axes, (name, label) in zip(panels, (("b_bmsy", "B/Bmsy"), ("f_fmsy", "F/Fmsy")), strict=True):
        values = []
        for run, dashes, colour in runs:
            if path := history(run.fit, name):
                values.append(path.value)
                axes.plot(path.time, path.value, dashes, color=colour, label=literal(run.name))
                if banded and path.limits is not None:
                    axes.fill_between(path.time, *path.limits.T, color=colour, alpha=0.15, lw=0)
        axes.axhline(1.0, color=GREY, lw=0.8, zorder=0)
        axes.set(ylabel=label, ylim=(0, min(axes.get_ylim()[1], BAND_REACH * largest(*values))))
        year_axis(axes)
    legend_below(figure, panels[0], columns=3)
    return figure

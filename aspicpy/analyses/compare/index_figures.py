"""The figure of `index_fits`."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from matplotlib.figure import Figure

from aspicpy.analyses.compare.index_fits import IndexFit, by_index
from aspicpy.model.fit import Fit
from aspicpy.render.figures.parts import largest, paged
from aspicpy.render.figures.style import INK, Plot, legend_below, literal, new_figure, year_axis

PANELS_A_FIGURE = 6
#: An axis shows a fit up to this many times the largest observation.
REACH = 2.0

#: By the name of a run: its label, dashes and colour.
Styles = Mapping[str, tuple[str, str, str]]


def index_plots(fits: Mapping[str, Fit], styles: Styles) -> Iterator[Plot]:
    caption = "Each index, and each run's fit to it."
    if any(fit.assessment.fit.estimator == "process" for fit in fits.values()):
        caption += " The process-error estimator predicts each year from the year before, so its line lags the data."
    return paged("compare_indices", partial(_figure, styles), by_index(fits), PANELS_A_FIGURE, caption)


def _figure(styles: Styles, groups: Sequence[Sequence[IndexFit]]) -> Figure:
    figure, panels = new_figure(len(groups), 2, 3.6 if len(groups) == 1 else 2.6)
    for axes, group in zip(panels, groups, strict=True):
        for each in group:
            label, dashes, colour = styles[each.run]
            axes.plot(each.year, each.observed, "o", color=INK, mfc="white", ms=3.5, mew=0.8, label="Observed")
            axes.plot(each.year, each.predicted, dashes, color=colour, label=label, zorder=1.5)
        top = min(axes.get_ylim()[1], REACH * largest(*(each.observed for each in group)))
        axes.set(ylabel=literal(group[0].series, 30), ylim=(0, top))
        year_axis(axes)
    legend_below(figure, *panels, columns=4)
    return figure

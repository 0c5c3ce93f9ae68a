"""Figures of an ensemble: the pool, with each member beside it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from aspicpy.analyses.ensemble.result import Ensemble, Standing
from aspicpy.analyses.ensemble.sections import labels
from aspicpy.analyses.ensemble.tables import histories
from aspicpy.analyses.project.figures import matrix_plots, projection_plots
from aspicpy.render.figures.kobe import LARGEST_CLOUD, MOST_NAMED, Mark, Track, kobe_figure
from aspicpy.render.figures.parts import B_LABEL, F_LABEL, colours, from_zero, thresholds, usual_reach
from aspicpy.render.figures.style import (
    INK,
    SKY,
    Plot,
    distinct_labels,
    legend_below,
    new_figure,
    with_units,
    year_axis,
)
from aspicpy.runs.common.run import STATUS


def ensemble_figures(ensemble: Ensemble) -> list[Plot]:
    matrices = (replace(plot, name=f"ensemble_{plot.name}") for plot in matrix_plots(ensemble.projection))
    return [kobe_plot(ensemble), *member_plots(ensemble), *outlook_plots(ensemble), *matrices]


def kobe_plot(ensemble: Ensemble) -> Plot:
    caption = "Kobe plot of the pool. Each member has dots in proportion to its weight, and a mark at its median."
    return Plot("ensemble_kobe", partial(_kobe, ensemble), caption)


def member_plots(ensemble: Ensemble) -> Iterator[Plot]:
    yield Plot("ensemble_status", partial(_status, ensemble), "Medians and intervals, by member and pooled.")
    caption = "Median status by year. The pool covers the years that all members share."
    yield Plot("ensemble_trajectory", partial(_trajectories, ensemble), caption)


def outlook_plots(ensemble: Ensemble) -> Iterator[Plot]:
    for plot in projection_plots(ensemble.projection, ensemble.members[0].assessment.units):
        yield replace(plot, name=f"ensemble_{plot.name}")


def _kobe(ensemble: Ensemble) -> Figure:
    members = ensemble.members
    rows = [np.linspace(0, m.draws - 1, max(1, int(LARGEST_CLOUD * m.weight))).astype(int) for m in members]
    b, f = (np.concatenate([m.values[name][own] for m, own in zip(members, rows, strict=True)]) for name in STATUS)
    marks = [
        Mark(name, *(m.median[ratio] for ratio in STATUS)) for name, m in zip(labels(ensemble), members, strict=True)
    ]
    biomass, fishing = histories(ensemble).values()
    track = Track(fishing.time, biomass.value[1:], fishing.value)
    return kobe_figure(track, (b, f), "Pooled draws", ensemble.quadrants, marks, members[0].assessment.framework)


def _status(ensemble: Ensemble) -> Figure:
    runs: list[Standing] = [*ensemble.members, ensemble]
    framework = ensemble.members[0].assessment.framework
    figure, panels = new_figure(3, 3, 0.9 + 0.24 * min(len(runs), 40))
    titles = {"b_bmsy": B_LABEL, "f_fmsy": F_LABEL, "msy": with_units("MSY", ensemble.members[0].assessment.units)}
    for axes, (name, label) in zip(panels, titles.items(), strict=True):
        for row, (run, colour) in enumerate(zip(runs, [*colours(len(ensemble.members)), INK], strict=True)):
            for rank, (_, limits) in enumerate(sorted(run.intervals[name].items(), key=lambda item: -float(item[0]))):
                axes.plot(limits, [row, row], color=colour, lw=1.0 + 2.0 * rank, solid_capstyle="butt")
            axes.plot(run.median[name], row, "o", color=colour, mfc="white", ms=5)
        if name != "msy":
            axes.axvline(
                framework.overfished if name == "b_bmsy" else framework.overfishing, color=INK, lw=0.5, zorder=0
            )
        axes.set(xlabel=label, xlim=(0, None), ylim=(len(runs) - 0.5, -0.5), yticks=[])
    panels[0].set_yticks(range(len(runs)), [*distinct_labels(labels(ensemble), 34), "Pooled"])
    return figure


def _trajectories(ensemble: Ensemble) -> Figure:
    count = len(ensemble.members)
    named = count <= MOST_NAMED
    figure, panels = new_figure(2, 2, 2.6 + 0.17 * (count // 3) * named)
    names = distinct_labels(labels(ensemble), 34) if named else ["Each member"] * count
    for axes, name, label in zip(panels, STATUS, (B_LABEL, F_LABEL), strict=True):
        for member, words, colour in zip(
            ensemble.members, names, colours(count) if named else [SKY] * count, strict=True
        ):
            axes.plot(*histories(member)[name][:2], color=colour, lw=1.0, label=words)
        time, pooled, _ = histories(ensemble)[name]
        axes.plot(time, pooled, color=INK, lw=2.0, label="Pooled")
        thresholds(axes, ensemble.members[0].assessment.framework, name)
        axes.set_ylabel(label)
        from_zero(axes, 2.5 * usual_reach(pooled))
        year_axis(axes)
    legend_below(figure, panels[0], columns=4)
    return figure

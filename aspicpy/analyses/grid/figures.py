"""The figures of a grid."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from aspicpy.analyses.assess.outcome import ANSWERS
from aspicpy.analyses.ensemble.figures import ensemble_figures
from aspicpy.analyses.grid.compute import Grid
from aspicpy.analyses.grid.inputs import level_text
from aspicpy.render.figures.style import BLUE, GREY, INK, Plot, legend_below, literal, new_figure, with_units


def grid_figures(grid: Grid) -> list[Plot]:
    return [*(ensemble_figures(grid.ensemble) if grid.ensemble else ()), *[factor_plot(grid)] * bool(grid.effects)]


def factor_plot(grid: Grid) -> Plot:
    caption = "The runs at each level of each factor. The factors that move status most come first."
    return Plot("factors", partial(_factors, grid), caption)


def _factors(grid: Grid) -> Figure:
    rows = [(effect.factor, level) for effect in grid.effects for level in effect.levels]
    factors = [effect.factor for effect in grid.effects]
    heights = [-(i + 0.6 * factors.index(factor)) for i, (factor, _) in enumerate(rows)]
    figure, panels = new_figure(len(ANSWERS), len(ANSWERS), height=min(8.5, 0.9 - 0.24 * heights[-1]))
    assessment, usable = grid.runs[0].assessment, [run for run in grid.runs if run.outcome.has_status]
    thresholds = {"b_bmsy": assessment.framework.overfished, "f_fmsy": assessment.framework.overfishing}
    for axes, (name, label) in zip(panels, ANSWERS.items(), strict=True):
        for height, (factor, level) in zip(heights, rows, strict=True):
            values = [run.outcome.answer(name) for run in usable if run.levels[factor] == level.level]
            axes.plot(values, np.full(len(values), height), "o", color=BLUE, alpha=0.45, mew=0, ms=4.5, label="A run")
            axes.plot(level.mean[name], height, "|", color=INK, ms=11, mew=1.6, label="The level's weighted mean")
        if name in thresholds:
            axes.axvline(thresholds[name], color=GREY, lw=0.8, ls="--", zorder=1)
        axes.set(xlabel=label if name in thresholds else with_units(label, assessment.units), yticks=[])
        axes.set_ylim(heights[-1] - 0.7, 0.7)
        axes.locator_params(axis="x", nbins=3)
        axes.margins(x=0.12)
    labels = [f"{literal(factor, 22)}: {literal(level_text(level.level), 22)}" for factor, level in rows]
    panels[0].set_yticks(heights, labels)
    legend_below(figure, panels[0])
    return figure

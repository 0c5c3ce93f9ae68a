"""The figures of a bridge."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from aspicpy.analyses.assess.outcome import ANSWERS
from aspicpy.analyses.bridge.compute import Bridge
from aspicpy.render.figures.parts import colours, from_zero, reference
from aspicpy.render.figures.style import (
    BLUE,
    GREY,
    INK,
    VERMILION,
    Plot,
    legend_below,
    literal,
    new_figure,
    with_units,
    year_axis,
)
from aspicpy.runs.common.run import STATUS


def bridge_figures(bridge: Bridge) -> list[Plot]:
    return [
        Plot("bridge", partial(_steps, bridge), "What each change did. A bar runs from the step before to the dot."),
        Plot("bridge_history", partial(_histories, bridge), "The stock's history as each step estimates it."),
    ]


def _steps(bridge: Bridge) -> Figure:
    made = {i: step for i, step in enumerate(bridge.steps) if not step.outcome.error}
    heights = -np.arange(len(made))
    figure, panels = new_figure(len(ANSWERS), len(ANSWERS), height=min(8.5, 0.7 + 0.28 * len(made)))
    for axes, (name, label) in zip(panels, ANSWERS.items(), strict=True):
        values = np.array([step.outcome.answer(name) for step in made.values()])
        moves = np.diff(values)
        axes.barh(heights[1:], moves, 0.55, values[:-1], color=[BLUE if move > 0 else VERMILION for move in moves])
        axes.vlines(values[:-1], heights[1:], heights[:-1], color=GREY, lw=0.6)
        axes.plot(values, heights, "o", color=INK, ms=4)
        axes.set(xlabel=label if name in STATUS else with_units(label, bridge.assessment.units), yticks=[])
        axes.set_ylim(heights[-1] - 0.6, 0.6)
        axes.use_sticky_edges = False
        axes.locator_params(axis="x", nbins=3)
        axes.margins(x=0.12)
    panels[0].set_yticks(heights, [f"{i} {literal(step.name, 30)}" for i, step in made.items()])
    return figure


def _histories(bridge: Bridge) -> Figure:
    drawn = {i: step for i, step in enumerate(bridge.steps) if step.histories}
    figure, panels = new_figure(2, 2, height=2.7 + 0.17 * (len(drawn) // 3))
    framework = bridge.assessment.framework
    for axes, name, threshold in zip(panels, STATUS, (framework.overfished, framework.overfishing), strict=True):
        for (i, step), colour in zip(drawn.items(), colours(len(drawn), ordered=True)[::-1], strict=True):
            history, width = step.histories[name], 1.8 if i in (min(drawn), max(drawn)) else 0.9
            axes.plot(history.time, history.value, color=colour, lw=width, label=f"{i} {literal(step.name, 30)}")
        reference(axes, threshold)
        from_zero(axes)
        year_axis(axes)
        axes.set_ylabel(ANSWERS[name])
    legend_below(figure, panels[0], columns=4)
    return figure

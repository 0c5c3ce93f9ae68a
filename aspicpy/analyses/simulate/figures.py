"""Figures of simulated data and of closed loops."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from aspicpy.analyses.evaluate.compute import Evaluation, Performance
from aspicpy.analyses.evaluate.report import TERM_LABELS, terms
from aspicpy.analyses.simulate.compute import Simulation
from aspicpy.render.figures.parts import B_LABEL, F_LABEL, from_zero, paged, reference
from aspicpy.render.figures.style import BLUE, GREY, INK, Plot, legend_below, literal, new_figure, with_units, year_axis

#: More data sets than this would hide one another.
MOST_DRAWN = 20
#: F/Fmsy above this belongs to a stock that is being fished out, and would flatten the rest of its panel.
LARGEST_F = 4.0


def simulation_plots(found: Simulation) -> Iterator[Plot]:
    yield Plot("simulated", partial(_data_sets, found))


def evaluation_plots(found: Evaluation) -> Iterator[Plot]:
    yield from paged("closed_loop", partial(_trajectories, found), found.rules, 4, "")
    yield from paged("assessment_error", partial(_errors, found), found.rules, 6, "")


def _data_sets(found: Simulation) -> Figure:
    figure, panels = new_figure(4, 2, 2.1)
    labels = (
        B_LABEL,
        F_LABEL,
        with_units("Catch", found.design.units),
        f"Index: {literal(found.stock.indices[0].name, 20)}",
    )
    shown = found.data_sets[:MOST_DRAWN]
    for data_set in reversed(shown):
        assessment, true, first = data_set.assessment, data_set.truth, data_set.replicate == 1
        index = assessment.observed(assessment.series[0])
        paths = data_set.biomass / true["bmsy"], data_set.f / true["fmsy"], assessment.total_catch, index
        colour, width, label = (BLUE, 1.4, "Data set 1") if first else (GREY, 0.4, f"Data sets 2 to {len(shown)}")
        for axes, path in zip(panels, paths, strict=True):
            marker = "o" if first and path is index else ""
            axes.plot(
                assessment.years[0] + np.arange(len(path)), path, color=colour, lw=width, marker=marker, label=label
            )
    for axes, label in zip(panels, labels, strict=True):
        if label in (B_LABEL, F_LABEL):
            reference(axes)
        axes.set_ylabel(label)
        from_zero(axes)
        year_axis(axes)
    legend_below(figure, *panels)
    return figure


def _trajectories(found: Evaluation, rules: Sequence[Performance]) -> Figure:
    figure, panels = new_figure(3 * len(rules), 3, 1.9)
    labels = {"b_bmsy": B_LABEL, "f_fmsy": F_LABEL, "catch": with_units("Catch", found.design.units)}
    for column, (name, label) in enumerate(labels.items()):
        top = max(1.0 if name != "catch" else 0.0, *(rule.trajectory[name]["95"].max() for rule in found.rules))
        for rule, axes in zip(rules, panels[column::3], strict=True):
            low, median, high = rule.trajectory[name].values()
            axes.fill_between(found.year, low, high, color=BLUE, alpha=0.2, lw=0, label="90% of replicates")
            axes.plot(found.year, median, color=BLUE, label="Median")
            if name != "catch":
                reference(axes)
            if name == "b_bmsy":
                axes.axhline(found.management.limit, color=INK, lw=0.8, ls=":", label="Limit")
                axes.set_title(literal(rule.name, 30))
            axes.set(ylabel=label, ylim=(0.0, 1.07 * (min(top, LARGEST_F) if name == "f_fmsy" else top or 1.0)))
            year_axis(axes, 4)
    legend_below(figure, *panels)
    return figure


def _errors(found: Evaluation, rules: Sequence[Performance]) -> Figure:
    figure, panels = new_figure(len(rules), 2, 2.5)
    for rule, axes in zip(rules, panels, strict=True):
        if axes is not panels[0]:
            axes.sharey(panels[0])
        reference(axes, 0.0)
        for term in terms(found):
            colour, width = (INK, 2.0) if term == "total" else (None, 1.1)
            axes.plot(
                found.year, 100.0 * rule.error[term].mean_by_year, color=colour, lw=width, label=TERM_LABELS[term]
            )
        axes.set(title=literal(rule.name), ylabel="Mean error in biomass, % of Bmsy")
        year_axis(axes)
    legend_below(figure, *panels, columns=6)
    return figure

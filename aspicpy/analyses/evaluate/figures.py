"""Figures of closed loops."""

from collections.abc import Iterator, Sequence
from functools import partial

from matplotlib.figure import Figure

from aspicpy.analyses.evaluate.report import TERM_LABELS, terms
from aspicpy.analyses.evaluate.result import Evaluation, Performance
from aspicpy.render.figures.parts import B_LABEL, F_LABEL, paged, reference
from aspicpy.render.figures.style import BLUE, INK, Plot, legend_below, literal, new_figure, with_units, year_axis

#: F/Fmsy above this belongs to a stock that is being fished out, and would flatten the rest of its panel.
LARGEST_F = 4.0


def evaluate_figures(found: Evaluation) -> Iterator[Plot]:
    yield from paged("closed_loop", partial(_trajectories, found), found.rules, 4, "")
    yield from paged("assessment_error", partial(_errors, found), found.rules, 6, "")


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

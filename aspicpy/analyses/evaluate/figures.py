"""Figures of closed loops."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aspicpy.analyses.evaluate.report import TERM_LABELS, assessed, terms
from aspicpy.analyses.evaluate.result import Evaluation, Past, Performance
from aspicpy.model.assessment import Array, Years
from aspicpy.render.figures.parts import B_LABEL, F_LABEL, colours, from_zero, paged, reference
from aspicpy.render.figures.style import BLUE, INK, Plot, legend_below, literal, new_figure, with_units, year_axis

#: F/Fmsy above this belongs to a stock that is being fished out, and would flatten the rest of its panel.
LARGEST_F = 4.0


def evaluate_figures(evaluation: Evaluation) -> Iterator[Plot]:
    yield from paged("closed_loop", partial(_trajectories, evaluation), evaluation.rules, 4, "")
    yield from paged("assessment_error", partial(_errors, evaluation), assessed(evaluation), 6, "")
    yield Plot("trade_off", partial(_trade_off, evaluation))
    if evaluation.past:
        yield Plot("past", partial(_past, evaluation.past))


def _trade_off(evaluation: Evaluation) -> Figure:
    figure, panels = new_figure(2, 2, 2.8)
    risk = f"Later years below {evaluation.management.limit:g} Bmsy, %"
    for axes, (measure, label) in zip(
        panels, (("later_risk", risk), ("catch_variation", "Yearly change in catch, %")), strict=True
    ):
        for rule, colour in zip(evaluation.rules, colours(len(evaluation.rules)), strict=True):
            x, y = (100.0 * getattr(rule, name) for name in (measure, "catch_msy"))
            across, up = (200.0 * rule.standard_error[name] for name in (measure, "catch_msy"))
            axes.errorbar(x, y, up, across, "o", color=colour, lw=1, ms=5, label=literal(rule.name))
        axes.set(xlabel=label, ylabel="Mean catch, % of MSY")
        axes.set_xlim(-0.03 * (right := max(axes.get_xlim()[1], 10.0)), right)
        from_zero(axes)
    panels[0].set_title("Bars are two Monte Carlo standard errors")
    if evaluation.tuning:
        panels[0].axvline(100.0 * evaluation.tuning.risk, color=INK, lw=0.8, ls=":", label="Risk tuned to")
    legend_below(figure, *panels, columns=3)
    return figure


def _band(axes: Axes, years: Years, percentiles: Mapping[str, Array]) -> None:
    low, median, high = percentiles.values()
    drawn = ~np.isnan(median)
    axes.fill_between(years[drawn], low[drawn], high[drawn], color=BLUE, alpha=0.2, lw=0, label="90% of replicates")
    axes.plot(years[drawn], median[drawn], color=BLUE, label="Median")


def _past(past: Past) -> Figure:
    figure, panels = new_figure(len(past.indices) + 2, 3, 2.2)
    for index, axes in zip(past.indices, panels, strict=False):
        _band(axes, past.year, index.predicted)
        axes.plot(past.year, index.observed, "o", color=INK, ms=2.5, label="Observed")
        axes.set(title=literal(index.name, 30), ylabel="Index")
    for axes, label, values in zip(panels[-2:], (B_LABEL, F_LABEL), (past.b_bmsy, past.f_fmsy), strict=True):
        _band(axes, past.year, values)
        reference(axes)
        axes.set_ylabel(label)
    for axes in panels:
        from_zero(axes)
        year_axis(axes, 4)
    legend_below(figure, *panels)
    return figure


def _trajectories(evaluation: Evaluation, rules: Sequence[Performance]) -> Figure:
    figure, panels = new_figure(3 * len(rules), 3, 1.9)
    labels = {"b_bmsy": B_LABEL, "f_fmsy": F_LABEL, "catch": with_units("Catch", evaluation.design.units)}
    for column, (name, label) in enumerate(labels.items()):
        top = max(1.0 if name != "catch" else 0.0, *(rule.trajectory[name]["95"].max() for rule in evaluation.rules))
        for rule, axes in zip(rules, panels[column::3], strict=True):
            _band(axes, evaluation.year, rule.trajectory[name])
            if name != "catch":
                reference(axes)
            if name == "b_bmsy":
                axes.axhline(evaluation.management.limit, color=INK, lw=0.8, ls=":", label="Limit")
                axes.set_title(literal(rule.name, 30))
            axes.set(ylabel=label, ylim=(0.0, 1.07 * (min(top, LARGEST_F) if name == "f_fmsy" else top or 1.0)))
            year_axis(axes, 4)
    legend_below(figure, *panels)
    return figure


def _errors(evaluation: Evaluation, rules: Sequence[Performance]) -> Figure:
    figure, panels = new_figure(len(rules), 2, 2.5)
    for rule, axes in zip(rules, panels, strict=True):
        if axes is not panels[0]:
            axes.sharey(panels[0])
        reference(axes, 0.0)
        for term in terms(evaluation):
            colour, width = (INK, 2.0) if term == "total" else (None, 1.1)
            axes.plot(
                evaluation.year, 100.0 * rule.error[term].mean_by_year, color=colour, lw=width, label=TERM_LABELS[term]
            )
        axes.set(title=literal(rule.name), ylabel="Mean error in biomass, % of Bmsy")
        year_axis(axes)
    legend_below(figure, *panels, columns=6)
    return figure

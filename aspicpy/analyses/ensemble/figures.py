"""Figures of an ensemble: the pool, with each member beside it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from aspicpy.analyses.ensemble.result import Ensemble, Standing
from aspicpy.analyses.project.figures import matrix_plots, projection_plots
from aspicpy.model.assessment import Array
from aspicpy.render.figures.parts import B_LABEL, F_LABEL, colours, from_zero, reference
from aspicpy.render.figures.style import INK, Plot, legend_below, literal, new_figure, with_units, year_axis
from aspicpy.runs.fit.status_figures import LARGEST_CLOUD, kobe_figure


def ensemble_figures(found: Ensemble) -> list[Plot]:
    matrices = (replace(plot, name=f"ensemble_{plot.name}") for plot in matrix_plots(found.projection))
    return [kobe_plot(found), *member_plots(found), *outlook_plots(found), *matrices]


def kobe_plot(found: Ensemble) -> Plot:
    caption = "Kobe plot of the pool. Each member has dots in proportion to its weight, and a mark at its median."
    return Plot("ensemble_kobe", partial(_kobe, found), caption)


def member_plots(found: Ensemble) -> Iterator[Plot]:
    yield Plot("ensemble_status", partial(_status, found), "Medians and intervals, by member and pooled.")
    caption = "Median status by year. The pool covers the years that all members share."
    yield Plot("ensemble_trajectory", partial(_trajectories, found), caption)


def outlook_plots(found: Ensemble) -> Iterator[Plot]:
    for plot in projection_plots(found.projection, found.members[0].assessment.units):
        yield replace(plot, name=f"ensemble_{plot.name}")


def _ratios(run: Standing) -> tuple[Array, Array]:
    """B/Bmsy and F/Fmsy by year, with a row for the year after the data."""
    path = run.path
    return path.biomass[0] / path.bmsy[0], np.append(path.f[0] / path.fmsy[0], np.nan)


def _kobe(found: Ensemble) -> Figure:
    rows = [np.linspace(0, m.draws - 1, max(1, round(LARGEST_CLOUD * m.weight))).astype(int) for m in found.members]
    b, f = (
        np.concatenate([member.values[name][own] for member, own in zip(found.members, rows, strict=True)])
        for name in ("b_bmsy", "f_fmsy")
    )
    palette = colours(len(found.members))
    marks = [
        (literal(member.name, 24), member.median["b_bmsy"], member.median["f_fmsy"], colour)
        for member, colour in zip(found.members, palette, strict=True)
    ]
    years = np.append(found.path.years, found.path.years[-1] + 1)
    return kobe_figure(years, *_ratios(found), (b, f), "Pooled draws", found.quadrants, marks)


def _status(found: Ensemble) -> Figure:
    runs: list[Standing] = [*found.members, found]
    figure, panels = new_figure(3, 3, 0.9 + 0.24 * min(len(runs), 40))
    labels = {"b_bmsy": B_LABEL, "f_fmsy": F_LABEL, "msy": with_units("MSY", found.members[0].assessment.units)}
    for axes, (name, label) in zip(panels, labels.items(), strict=True):
        for row, (run, colour) in enumerate(zip(runs, [*colours(len(found.members)), INK], strict=True)):
            for rank, (_, limits) in enumerate(sorted(run.intervals[name].items(), key=lambda item: -float(item[0]))):
                axes.plot(limits, [row, row], color=colour, lw=1.0 + 2.0 * rank, solid_capstyle="butt")
            axes.plot(run.median[name], row, "o", color=colour, mfc="white", ms=5)
        if name != "msy":
            axes.axvline(1.0, color=INK, lw=0.5, zorder=0)
        axes.set(xlabel=label, xlim=(0, None), ylim=(len(runs) - 0.5, -0.5), yticks=[])
    panels[0].set_yticks(range(len(runs)), [*(literal(member.name, 28) for member in found.members), "Pooled"])
    return figure


def _trajectories(found: Ensemble) -> Figure:
    figure, panels = new_figure(2, 2, 2.8)
    names, palette = [literal(member.name, 28) for member in found.members], colours(len(found.members))
    for i, (axes, label) in enumerate(zip(panels, (B_LABEL, F_LABEL), strict=True)):
        for run, name, colour in zip([*found.members, found], [*names, "Pooled"], [*palette, INK], strict=True):
            years = np.append(run.path.years, run.path.years[-1] + 1)
            axes.plot(years, _ratios(run)[i], color=colour, lw=2.0 if run is found else 1.0, label=name)
        reference(axes)
        axes.set_ylabel(label)
        from_zero(axes)
        year_axis(axes)
    legend_below(figure, panels[0], columns=4)
    return figure

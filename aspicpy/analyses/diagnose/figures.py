"""Figures of the residual tests, the retrospective, the hindcast and influence."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aspicpy.analyses.diagnose.diffusion_figures import one_step_plots, peeled_paths
from aspicpy.model.assessment import Array, Years
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.render.figures.parts import B_LABEL, F_LABEL, bands, colours, from_zero, largest, paged, reference
from aspicpy.render.figures.style import (
    BLUE,
    GREY,
    INK,
    VERMILION,
    WIDTH,
    Plot,
    legend_below,
    literal,
    new_figure,
    year_axis,
)
from aspicpy.runs.common.findings import Diagnostics, Findings, ResidualTests
from aspicpy.runs.fit.figures import index_plots

STATUS = {"b_bmsy": B_LABEL, "f_fmsy": F_LABEL}
PANELS_A_FIGURE = 9
MOST_IN_LEGEND = 12
RETROSPECTIVE_WORDS = "The stock's history as estimated with the last years left out. A dot ends each peel."
_MARKERS = "os^Dv<"


class History(NamedTuple):
    year: Years
    b_bmsy: Array
    f_fmsy: Array


def normality_plots(found: Findings) -> Iterator[Plot]:
    tested = [tests for tests in found.residuals if not math.isnan(tests.shapiro_p)]
    caption = "Normal quantile plots. Residuals that are normal lie along the line."
    return paged("normality", _quantiles, tested, PANELS_A_FIGURE, caption)


def retrospective_plots(found: Diagnostics) -> Iterator[Plot]:
    if any(peel.fit for peel in found.retrospective.peels):
        fit = found.fit
        draw = partial(peeled_paths, found, fit) if isinstance(fit, DiffusionFit) else partial(_retrospective, found)
        yield Plot("retrospective", draw, RETROSPECTIVE_WORDS)


def hindcast_plots(found: Findings, limits: Array | None = None) -> Iterator[Plot]:
    scored = [j for j, count in enumerate(found.hindcast.predictions) if count]
    caption = "Each prediction is from the peel whose index ends the year before, with the real catch."
    caption += " Bars are 95% predictive intervals." * (limits is not None)
    return paged("hindcast", partial(_hindcast, found, limits), scored, PANELS_A_FIGURE, caption)


def influence_plots(found: Findings) -> Iterator[Plot]:
    if any(left.outcome != "failed" for left in found.influence.observations):
        caption = "How much the final status changes when the observation of one year is left out."
        yield Plot("influence", partial(_influence, found), caption)


def _small_panels(count: int) -> tuple[Figure, list[Axes]]:
    return new_figure(count, 2 if count == 4 else 3, 2.3 if count < 3 else 1.9, 4.2 if count == 1 else WIDTH)


def _quantiles(tested: Sequence[ResidualTests]) -> Figure:
    figure, panels = _small_panels(len(tested))
    for axes, tests in zip(panels, tested, strict=True):
        values = np.sort(tests.residual[~np.isnan(tests.residual)])
        expected = [NormalDist().inv_cdf((rank + 0.625) / (len(values) + 0.25)) for rank in range(len(values))]
        axes.axline((0, 0), slope=1, color=GREY, lw=0.8)
        axes.plot(expected, (values - values.mean()) / values.std(ddof=1), "o", color=BLUE, ms=3)
        axes.set_title(literal(tests.name, 26))
    figure.supxlabel("Normal quantile", size=8.5)
    figure.supylabel("Standardized residual", size=8.5)
    return figure


def _retrospective(found: Diagnostics) -> Figure:
    paths = (fit.trajectory if fit else None for fit in (found.fit, *(peel.fit for peel in found.retrospective.peels)))
    full, *peeled = (History(path.year, path.b_bmsy, path.f_fmsy) if path else None for path in paths)
    assert full is not None
    return retrospective_figure(found, full, peeled)


def retrospective_figure(
    found: Findings, full: History, peeled: Sequence[History | None], limits: Mapping[str, Array] | None = None
) -> Figure:
    """`limits` are the 95% intervals of the full run, by the names in `STATUS`."""
    figure, panels = new_figure(2, 2)
    peels = found.retrospective.peels
    for axes, (name, label) in zip(panels, STATUS.items(), strict=True):
        axes.plot(full.year, getattr(full, name), color=INK, lw=1.8, label="All data")
        bands(axes, full.year, {"95": limits[name]} if limits else {})
        for peel, path, colour in zip(peels, peeled, colours(len(peels) + 1, ordered=True)[1:], strict=True):
            if path:
                end = len(path.year) - (1 if name == "b_bmsy" else 2)
                suspect = peel.outcome == "suspect"
                words = f"To {peel.last_year}" + " (suspect)" * suspect if len(peels) <= MOST_IN_LEGEND else None
                style = "o--" if suspect else "o-"
                axes.plot(path.year, getattr(path, name), style, color=colour, lw=1, markevery=[end], label=words)
        reference(axes)
        rho = found.retrospective.mohn_rho[name]
        axes.set(ylabel=label, title="" if math.isnan(rho) else f"Mohn's rho {rho:+z.2f}")
        from_zero(axes, (2.5 if limits else 5.0) * largest(getattr(full, name)))
        year_axis(axes)
    legend_below(figure, *panels, columns=4 if limits or any(peel.outcome == "suspect" for peel in peels) else 6)
    return figure


def _hindcast(found: Findings, limits: Array | None, positions: Sequence[int]) -> Figure:
    figure, panels = _small_panels(len(positions))
    cast = found.hindcast
    for axes, j in zip(panels, positions, strict=True):
        years, observed = found.observations[j]
        shown = years >= cast.year.min() - 5
        axes.plot(years[shown], observed[shown], "o-", color=INK, lw=0.6, ms=3, label="Observed")
        ahead = cast.year + cast.lead[j]
        axes.plot(ahead, cast.predicted[j], "D", color=VERMILION, ms=4, label="Predicted a year ahead")
        if limits is not None:
            axes.plot(np.repeat(ahead, 3), np.insert(limits[j], 2, np.nan, axis=1).ravel(), color=VERMILION, lw=0.8)
        skill = "" if math.isnan(cast.mase[j]) else f"\nMASE {cast.mase[j]:.2f}"
        axes.set_title(literal(found.names[j], 26) + skill)
        from_zero(axes)
        year_axis(axes, 4 if len(positions) > 2 else 6)
    figure.supylabel("Index", size=8.5)
    legend_below(figure, *panels)
    return figure


def _influence(found: Findings) -> Figure:
    figure, panels = new_figure(2, 2, 2.3)
    tried = found.influence.observations
    positions = sorted({left.series for left in tried})
    for axes, (name, label) in zip(panels, STATUS.items(), strict=True):
        axes.axhline(0.0, color=GREY, lw=0.6)
        for rank, (j, colour) in enumerate(zip(positions, colours(len(positions)), strict=True)):
            years, changes = zip(
                *((left.year, 100 * left.change[name]) for left in tried if left.series == j), strict=True
            )
            words = literal(found.names[j], 22) if 1 < len(positions) <= MOST_IN_LEGEND else None
            axes.plot(years, changes, _MARKERS[rank % len(_MARKERS)], color=colour, ms=3, label=words)
        axes.set(ylabel=f"Change in {label} (%)", xlabel="Year left out")
        year_axis(axes)
    legend_below(figure, *panels, columns=3 if len(positions) > 4 else 4)
    return figure


def diagnose_figures(found: Diagnostics) -> list[Plot]:
    kinds = (normality_plots, retrospective_plots, hindcast_plots, influence_plots)
    first = one_step_plots(found) if isinstance(found.fit, DiffusionFit) else index_plots(found.fit)
    return [*first, *(plot for kind in kinds for plot in kind(found))]

"""Figures of the residual tests, the retrospective, the hindcast and influence."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from statistics import NormalDist

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aspicpy.analyses.diagnose.sections import diagnostic_sections
from aspicpy.render.document import Section
from aspicpy.render.figures.parts import B_LABEL, F_LABEL, bands, colours, from_zero, largest, paged, reference, stems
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
from aspicpy.runs.common.checks import SIGNIFICANCE
from aspicpy.runs.common.findings import Diagnostics, OneStepTests, ResidualTests

STATUS = {"b_bmsy": B_LABEL, "f_fmsy": F_LABEL}
PANELS_A_FIGURE = 9
MOST_IN_LEGEND = 12
_MARKERS = "os^Dv<"


def diagnose_figures(diagnostics: Diagnostics) -> list[Plot]:
    from aspicpy.runs.common.figures import index_plots, process_plots

    own = (plot for section in illustrated_sections(diagnostics).values() for plot in section.plots)
    return [*index_plots(diagnostics.run), *process_plots(diagnostics.run), *own]


def illustrated_sections(diagnostics: Diagnostics) -> dict[str, Section]:
    """The sections of the report, each with its figures."""
    plots = {
        "residuals": list(_residual_plots(diagnostics)),
        "process": list(paged("process_residuals", _residuals, diagnostics.process_residuals, 2, "By year.")),
        "retrospective": list(_retrospective_plots(diagnostics)),
        "hindcast": list(_hindcast_plots(diagnostics)),
        "influence": list(_influence_plots(diagnostics)),
    }
    return {name: replace(each, plots=plots.get(name, ())) for name, each in diagnostic_sections(diagnostics).items()}


def _residual_plots(diagnostics: Diagnostics) -> Iterator[Plot]:
    tested = [tests for tests in diagnostics.residuals if tests.observations]
    if any(isinstance(tests, OneStepTests) for tests in tested):
        name, caption = "one_step", "Each observation against its prediction from earlier ones, in standard errors."
    else:
        name, caption = "runs", "The residuals that are tested."
    caption += f" A series is orange if it fails the runs test, with p < {SIGNIFICANCE}."
    yield from paged(name, _residuals, tested, PANELS_A_FIGURE - 1, caption)
    tested = [tests for tests in tested if not math.isnan(tests.shapiro_p)]
    caption = "Normal quantile plots. Residuals that are normal lie along the line."
    yield from paged("normality", _quantiles, tested, PANELS_A_FIGURE, caption)


def _retrospective_plots(diagnostics: Diagnostics) -> Iterator[Plot]:
    if any(peel.histories for peel in diagnostics.retrospective.peels):
        caption = "The stock's history as estimated with the last years left out. A dot ends each peel."
        yield Plot("retrospective", partial(_retrospective, diagnostics), caption)


def _hindcast_plots(diagnostics: Diagnostics) -> Iterator[Plot]:
    scored = [j for j, count in enumerate(diagnostics.hindcast.predictions) if count]
    caption = "Each prediction is from the peel whose index ends the year before, with the real catch."
    caption += " Bars are 95% predictive intervals." * bool(np.isfinite(diagnostics.hindcast.interval).any())
    return paged("hindcast", partial(_hindcast, diagnostics), scored, PANELS_A_FIGURE, caption)


def _influence_plots(diagnostics: Diagnostics) -> Iterator[Plot]:
    if any(left.outcome != "failed" for left in diagnostics.influence.observations):
        caption = "How much the final status changes when the observation of one year is left out."
        yield Plot("influence", partial(_influence, diagnostics), caption)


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


def _residuals(tested: Sequence[ResidualTests]) -> Figure:
    figure, panels = new_figure(len(tested), 2, 2.2 if len(tested) < 3 else 1.7)
    for axes, tests in zip(panels, tested, strict=True):
        stems(axes, tests.time, tests.residual, "Residual", VERMILION if tests.runs_p < SIGNIFICANCE else BLUE)
        axes.set_title(literal(tests.name))
        year_axis(axes)
    return figure


def _retrospective(diagnostics: Diagnostics) -> Figure:
    figure, panels = new_figure(2, 2)
    peels = diagnostics.retrospective.peels
    for axes, (name, label) in zip(panels, STATUS.items(), strict=True):
        full = diagnostics.run.history(name)
        assert full is not None
        axes.plot(full.time, full.value, color=INK, lw=1.8, label="All data")
        bands(axes, full.time, {level: full.intervals[level] for level in sorted(full.intervals, key=float)[-1:]})
        for peel, colour in zip(peels, colours(len(peels) + 1, ordered=True)[1:], strict=True):
            if path := peel.histories.get(name):
                suspect = peel.outcome == "suspect"
                words = f"To {peel.last_year}" + " (suspect)" * suspect if len(peels) <= MOST_IN_LEGEND else None
                axes.plot(*path[:2], "o--" if suspect else "o-", color=colour, lw=1, markevery=[-1], label=words)
        reference(axes)
        rho = diagnostics.retrospective.mohn_rho[name]
        axes.set(ylabel=label, title="" if math.isnan(rho) else f"Mohn's rho {rho:+z.2f}")
        from_zero(axes, (2.5 if full.intervals else 5.0) * largest(full.value))
        year_axis(axes)
    legend_below(figure, *panels, columns=4)
    return figure


def _hindcast(diagnostics: Diagnostics, positions: Sequence[int]) -> Figure:
    figure, panels = _small_panels(len(positions))
    cast = diagnostics.hindcast
    for axes, j in zip(panels, positions, strict=True):
        observed = diagnostics.run.diagnoser.observed[j]
        years = diagnostics.assessment.years[0] + np.arange(len(observed))
        shown = (years >= cast.year.min() - 5) & ~np.isnan(observed)
        axes.plot(years[shown], observed[shown], "o-", color=INK, lw=0.6, ms=3, label="Observed")
        ahead = cast.year + cast.lead[j]
        axes.plot(ahead, cast.predicted[j], "D", color=VERMILION, ms=4, label="Predicted a year ahead")
        axes.plot(np.repeat(ahead, 3), np.insert(cast.interval[j], 2, np.nan, axis=1).ravel(), color=VERMILION, lw=0.8)
        skill = "" if math.isnan(cast.mase[j]) else f"\nMASE {cast.mase[j]:.2f}"
        axes.set_title(literal(diagnostics.names[j], 26) + skill)
        from_zero(axes)
        year_axis(axes, 4 if len(positions) > 2 else 6)
    figure.supylabel("Index", size=8.5)
    legend_below(figure, *panels)
    return figure


def _influence(diagnostics: Diagnostics) -> Figure:
    figure, panels = new_figure(2, 2, 2.3)
    tried = diagnostics.influence.observations
    positions = sorted({left.series for left in tried})
    for axes, (name, label) in zip(panels, STATUS.items(), strict=True):
        axes.axhline(0.0, color=GREY, lw=0.6)
        for rank, (j, colour) in enumerate(zip(positions, colours(len(positions)), strict=True)):
            years, changes = zip(
                *((left.year, 100 * left.change[name]) for left in tried if left.series == j), strict=True
            )
            words = literal(diagnostics.names[j], 22) if 1 < len(positions) <= MOST_IN_LEGEND else None
            axes.plot(years, changes, _MARKERS[rank % len(_MARKERS)], color=colour, ms=3, label=words)
        axes.set(ylabel=f"Change in {label} (%)", xlabel="Year left out")
        year_axis(axes)
    legend_below(figure, *panels, columns=3 if len(positions) > 4 else 4)
    return figure

"""Figures of a posterior's diagnostics."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from aspicpy.analyses.diagnose import figures as common
from aspicpy.analyses.diagnose.posterior.result import PosteriorDiagnostics, PosteriorPeel
from aspicpy.estimators.posterior.bands import band
from aspicpy.estimators.posterior.result import Path
from aspicpy.model.assessment import Years
from aspicpy.render.figures.parts import paged
from aspicpy.render.figures.style import BLUE, GREY, VERMILION, Plot, literal, new_figure, year_axis
from aspicpy.runs.common.findings import ResidualTests
from aspicpy.runs.fit.checklist import SIGNIFICANCE
from aspicpy.runs.posterior.figures import index_plots, process_plots

RUNS_A_FIGURE = 8


def diagnose_posterior_figures(found: PosteriorDiagnostics) -> list[Plot]:
    return [
        *index_plots(found.posterior),
        *runs_plots(found),
        *common.normality_plots(found),
        *process_plots(found.posterior),
        *retrospective_plots(found),
        *common.hindcast_plots(found, found.hindcast.interval),
        *common.influence_plots(found),
    ]


def runs_plots(found: PosteriorDiagnostics) -> Iterator[Plot]:
    tested = [tests for tests in found.residuals if tests.observations]
    caption = f"Standardized residuals. A series is orange if it fails the runs test, with p < {SIGNIFICANCE}."
    return paged("runs", partial(_runs, found.posterior.trajectory.year), tested, RUNS_A_FIGURE, caption)


def _runs(years: Years, tested: Sequence[ResidualTests]) -> Figure:
    figure, panels = new_figure(len(tested), 2, 2.2 if len(tested) < 3 else 1.7)
    for axes, tests in zip(panels, tested, strict=True):
        seen, colour = ~np.isnan(tests.residual), VERMILION if tests.runs_p < SIGNIFICANCE else BLUE
        axes.axhline(0.0, color=GREY, lw=0.6)
        axes.vlines(years[seen], 0.0, tests.residual[seen], color=colour, lw=0.8)
        axes.plot(years[seen], tests.residual[seen], "o", color=colour, ms=3)
        axes.set(title=literal(tests.name), ylabel="Residual", xlim=(years[seen][0] - 1, years[seen][-1] + 1))
        year_axis(axes)
    return figure


def retrospective_plots(found: PosteriorDiagnostics) -> Iterator[Plot]:
    paths = [peel.path for peel in found.retrospective.peels if isinstance(peel, PosteriorPeel)]
    if any(paths):
        yield Plot("retrospective", partial(_retrospective, found, paths), common.RETROSPECTIVE_WORDS)


def _retrospective(found: PosteriorDiagnostics, paths: Sequence[Path | None]) -> Figure:
    stocks, full = found.posterior.stocks, found.posterior.trajectory
    draws = {"b_bmsy": stocks.biomass / stocks.bmsy[:, None], "f_fmsy": stocks.f / stocks.fmsy[:, None]}
    limits = {name: band(values, [95.0], len(full.year)).intervals["95"] for name, values in draws.items()}
    peeled = [_medians(path) if path else None for path in paths]
    return common.retrospective_figure(found, _medians(full), peeled, limits)


def _medians(path: Path) -> common.History:
    return common.History(path.year, path.b_bmsy.median, path.f_fmsy.median)

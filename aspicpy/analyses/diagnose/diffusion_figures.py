"""The diagnostic figures that are a diffusion fit's own: one-step-ahead residuals, and the retrospective."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.figure import Figure

from aspicpy.estimators.diffusion.uncertainty import limits
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.render.figures.parts import B_LABEL, F_LABEL, bands, colours, from_zero, largest, paged, reference
from aspicpy.render.figures.style import INK, Plot, legend_below, literal, new_figure, year_axis
from aspicpy.runs.common.findings import Diagnostics, OneStepTests
from aspicpy.runs.diffusion.figures import stems

PANELS_A_FIGURE, MOST_IN_LEGEND = 8, 12


def one_step_plots(found: Diagnostics) -> Iterator[Plot]:
    tested = [tests for tests in found.residuals if isinstance(tests, OneStepTests) and tests.observations]
    caption = (
        "Each observation against its prediction from earlier ones. They should be independent and standard normal."
    )
    return paged("one_step", _one_step, tested, PANELS_A_FIGURE, caption)


def _one_step(tested: Sequence[OneStepTests]) -> Figure:
    figure, panels = new_figure(len(tested), 2, 1.9)
    for axes, tests in zip(panels, tested, strict=True):
        stems(axes, tests.time, tests.residual, "One-step residual")
        axes.set_title(literal(tests.name))
        year_axis(axes)
    return figure


def peeled_paths(found: Diagnostics, fit: DiffusionFit) -> Figure:
    figure, panels = new_figure(2, 2)
    peels = found.retrospective.peels
    for axes, name, label in zip(panels, ("b_bmsy", "f_fmsy"), (B_LABEL, F_LABEL), strict=True):
        values = getattr(fit.path, name)
        axes.plot(fit.path.time, values, color=INK, lw=1.8, label="All data")
        bands(axes, fit.path.time, {"95": limits(np.log(values), fit.path.log_se[name], 95.0)})
        for peel, colour in zip(peels, colours(len(peels) + 1, ordered=True)[1:], strict=True):
            if isinstance(peel.fit, DiffusionFit):
                path, suspect = peel.fit.path, peel.outcome == "suspect"
                seen = path.time <= peel.fit.latest.time
                words = f"To {peel.last_year}" + " (suspect)" * suspect if len(peels) <= MOST_IN_LEGEND else None
                line = path.time[seen], getattr(path, name)[seen], "o--" if suspect else "o-"
                axes.plot(*line, color=colour, lw=1, markevery=[-1], label=words)
        reference(axes)
        rho = found.retrospective.mohn_rho[name]
        axes.set(ylabel=label, title="" if math.isnan(rho) else f"Mohn's rho {rho:+z.2f}")
        from_zero(axes, 2.5 * largest(values))
        year_axis(axes)
    legend_below(figure, *panels, columns=4)
    return figure

"""The figure that only a diffusion fit has: its seasons."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.render.figures.parts import from_zero, reference
from aspicpy.render.figures.style import BLUE, Plot, new_figure


def season_plots(fit: DiffusionFit) -> Iterator[Plot]:
    if np.ptp(fit.path.season) > 0:
        caption = "The seasonal pattern, by which F is multiplied. Other figures give F without it."
        yield Plot("season", partial(_season, fit), caption)


def _season(fit: DiffusionFit) -> Figure:
    figure, (axes,) = new_figure(height=2.2, width=5.4)
    steps = fit.statistics.grid_points
    months, factor = 12.0 * (fit.path.time[:steps].round(6) % 1.0), fit.path.season[:steps]
    order = months.argsort()
    axes.stairs(factor[order], np.append(months[order], 12.0), color=BLUE, lw=1.4, baseline=None)
    reference(axes)
    axes.set_xticks(np.arange(12) + 0.5, list("JFMAMJJASOND"))
    axes.set(xlim=(0, 12), ylabel="F over the year's mean")
    from_zero(axes)
    return figure

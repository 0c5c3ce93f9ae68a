"""The distributions of a bootstrap's trials."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from aspicpy.model.trials import Bootstrap
from aspicpy.render.figures.parts import LOG_RATIO, axis_label
from aspicpy.render.figures.style import (
    INK,
    SKY,
    Plot,
    legend_below,
    log_ticks,
    new_figure,
)

DISTRIBUTIONS = ("b_bmsy", "f_fmsy", "msy", "k", "bmsy", "fmsy", "b1_k", "phi", "sigma_process")


def distribution_plots(bootstrap: Bootstrap) -> Iterator[Plot]:
    values = bootstrap.values
    names = [*DISTRIBUTIONS, *(name for name in values if name.startswith("effort_msy") and not bootstrap.stocks)]
    names += [name for name in bootstrap.fit.estimates.areas if not name.startswith(("msy.", "k."))]
    if np.ptp(values["phi"]) == 0:
        names.remove("bmsy")  # it would only repeat K
    if varying := [name for name in names if name in values and np.ptp(values[name]) > 1e-6 * abs(values[name][0])]:
        caption = f"The {bootstrap.trials:,} bootstrap trials. A quantity that ranges widely has a logarithmic axis."
        yield Plot("distributions", partial(_distributions, bootstrap, varying), caption)


def _distributions(bootstrap: Bootstrap, names: list[str]) -> Figure:
    figure, panels = new_figure(len(names), 3, 1.65)
    for axes, name in zip(panels, names, strict=True):
        values = bootstrap.values[name]
        low, high = values.min(), values.max()
        logged = low > 0 and high > LOG_RATIO * low
        counts, edges = np.histogram(values, (np.geomspace if logged else np.linspace)(low, high, 31))
        axes.stairs(counts, edges, fill=True, color=SKY, lw=0, label="Trials")
        axes.axvline(values[0], color=INK, lw=1.2, label="Estimate")
        level = max(bootstrap.intervals[name], key=float)
        for limit in bootstrap.intervals[name][level]:
            axes.axvline(limit, color=INK, lw=0.7, ls="--", label=f"{level}% limits")
        if logged:
            axes.set_xscale("log")
            log_ticks(axes.xaxis)
        else:
            axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))
        axes.set(xlabel=axis_label(bootstrap.fit.assessment, name), yticks=[])
        axes.spines["left"].set_visible(False)
    legend_below(figure, *panels)
    return figure

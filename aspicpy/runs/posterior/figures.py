"""The figures that only a posterior has: its distributions over its priors, and its chains."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from aspicpy.estimators.posterior.result import Posterior
from aspicpy.render.figures.parts import axis_label, colours, paged
from aspicpy.render.figures.style import (
    INK,
    SKY,
    VERMILION,
    Plot,
    legend_below,
    log_ticks,
    new_figure,
)
from aspicpy.runs.posterior.tables import densities, main_quantities, with_priors

PANELS_A_FIGURE = 12
#: A longer chain is thinned to this in its trace.
LONGEST_TRACE = 250


def trace_plots(posterior: Posterior) -> Iterator[Plot]:
    caption = "Each chain's draws, of status, MSY and the parameter that mixes worst. The chains should look alike."
    yield Plot("posterior_traces", partial(_traces, posterior), caption)


def distribution_plots(posterior: Posterior) -> Iterator[Plot]:
    caption = (
        "The posterior over its priors, on logarithmic axes. A solid line is a prior as stated, and a dashed one is "
        "what all the priors and the catches imply without the indices."
    )
    draw = partial(_distributions, posterior)
    return paged("posterior_priors", draw, with_priors(posterior), PANELS_A_FIGURE, caption)


def _distributions(posterior: Posterior, names: Sequence[str]) -> Figure:
    figure, panels = new_figure(len(names), 3, 1.65)
    for axes, name in zip(panels, names, strict=True):
        for kind, (edges, heights) in densities(posterior, name).items():
            if kind == "posterior":
                axes.stairs(heights, edges, fill=True, color=SKY, lw=0, label="Posterior")
            elif kind == "prior":
                axes.plot(np.sqrt(edges[:-1] * edges[1:]), heights, color=INK, lw=1, label="Prior")
            else:
                axes.stairs(heights, edges, color=VERMILION, ls="--", baseline=None, label="Without the indices")
        axes.set(xscale="log", xlabel=axis_label(posterior.assessment, name), yticks=[], ylim=(0, None))
        axes.spines["left"].set_visible(False)
        _plain_ticks(axes)
    legend_below(figure, *panels)
    return figure


def _plain_ticks(axes: Axes) -> None:
    log_ticks(axes.xaxis)
    low, high = axes.get_xlim()
    if high < 4.0 * low:
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    elif high > 1e5 and len(ticks := [tick for tick in axes.get_xticks() if low <= tick <= high]) > 3:
        axes.set_xticks(ticks[::2])


def _traces(posterior: Posterior) -> Figure:
    names = main_quantities(posterior)
    names = names[:3] + sorted(names[3:], key=posterior.r_hat.__getitem__)[-1:]
    figure, panels = new_figure(max(1, len(names)), 2, 1.5)
    for axes, name in zip(panels, names, strict=False):
        chains = posterior.values[name].reshape(posterior.chains, -1)
        draws = np.arange(0, chains.shape[1], -(-chains.shape[1] // LONGEST_TRACE))
        for c, colour in enumerate(colours(posterior.chains)):
            label = f"Chain {c + 1}" if posterior.chains <= 6 else None
            axes.plot(draws + 1, chains[c, draws], color=colour, lw=0.4, alpha=0.8, label=label)
        axes.set_title(f"{axis_label(posterior.assessment, name)}: R-hat {posterior.r_hat[name]:.3f}")
    legend_below(figure, *panels, columns=6)
    return figure

"""Figures of where the stock stands: the Kobe plot and the production curve."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from aspicpy.estimators.definition import estimator_of
from aspicpy.kernels.dynamics.stocks import Stocks
from aspicpy.model.assessment import Array, Years
from aspicpy.model.fit import Fit, Trajectory
from aspicpy.model.quadrants import QUADRANTS, share_text, shares_of
from aspicpy.model.trials import Bootstrap
from aspicpy.render.figures.parts import B_LABEL, f_axis, from_zero, largest
from aspicpy.render.figures.style import (
    BLUE,
    GREY,
    INK,
    VERMILION,
    Plot,
    legend_below,
    new_figure,
    with_units,
)

#: More points than this would make the cloud no clearer, and the file larger.
LARGEST_CLOUD = 2000
_FILLS = {"green": "#A8DBA8", "yellow": "#FBF0A0", "orange": "#FBCB8B", "red": "#F2A29B"}


def kobe_plots(fit: Fit, bootstrap: Bootstrap | None = None) -> Iterator[Plot]:
    if fit.trajectory is not None:
        caption = "Kobe plot. Each year's F is set against the biomass at that year's end."
        if bootstrap and bootstrap.trials > 1:
            caption += " Percentages are the shares of all bootstrap trials in each quadrant."
        path = fit.trajectory
        cloud = (bootstrap.values["b_bmsy"], bootstrap.values["f_fmsy"]) if bootstrap and bootstrap.trials > 1 else None
        yield Plot(
            "kobe", partial(kobe_figure, path.year, path.b_bmsy, path.f_fmsy, cloud, "Bootstrap trials"), caption
        )


def production_plots(fit: Fit) -> Iterator[Plot]:
    if fit.trajectory is not None:
        caption = "Surplus production against biomass. In a year whose catch lies above the curve, the stock declines."
        yield Plot("production", partial(_production, fit, fit.trajectory), caption)


def kobe_figure(
    years: Years,
    b_bmsy: Array,
    f_fmsy: Array,
    cloud: tuple[Array, Array] | None,
    label: str,
    shares: Mapping[str, float] | None = None,
    marks: Sequence[tuple[str, float, float, Any]] = (),
) -> Figure:
    """The path has a row for the year after the data. `cloud` is the last B/Bmsy and F/Fmsy of each trial or draw.

    `shares` are the quadrants', if not the cloud's own. Each of `marks` has a name, a place and a colour.
    """
    figure, (axes,) = new_figure(height=4.0, width=5.4)
    b, f = b_bmsy[1:], f_fmsy[:-1]
    right, top = largest(b, 1.8, *(mark[1] for mark in marks)), largest(f, 1.8, *(mark[2] for mark in marks))
    if cloud:
        right, top = largest(right, np.quantile(cloud[0], 0.995)), largest(top, np.quantile(cloud[1], 0.995))
        dots = {"color": BLUE, "alpha": 0.25, "ms": 3, "mew": 0}
        axes.plot(cloud[0][:LARGEST_CLOUD], cloud[1][:LARGEST_CLOUD], "o", **dots)  # type: ignore[arg-type]
        axes.plot([], [], "o", color=BLUE, alpha=0.6, mew=0, label=label)
        shares = shares or shares_of(*cloud)
    right, top = 1.1 * right, 1.12 * top
    for colour, (high_b, high_f) in QUADRANTS.items():
        corner, size = (float(high_b), float(high_f)), (right - 1 if high_b else 1, top - 1 if high_f else 1)
        axes.add_patch(Rectangle(corner, *size, color=_FILLS[colour], lw=0, zorder=0))
        if shares:
            place = (0.985 if high_b else 0.015, 0.98 if high_f else 0.015)
            sides = {"ha": "right" if high_b else "left", "va": "top" if high_f else "bottom"}
            axes.text(*place, share_text(shares[colour]), sides, transform=axes.transAxes, weight="bold")
    axes.axvline(1.0, color=GREY, lw=0.6)
    axes.axhline(1.0, color=GREY, lw=0.6)
    axes.plot(b, f, "o-", color=INK, lw=0.8, ms=2.5, label="Each year")
    _mark_ends(axes, b, f, years)
    for name, x, y, fill in marks:
        axes.plot(x, y, "^", ms=7, mfc=fill, mec="white", label=name, zorder=6)
    axes.set(xlim=(0, right), xlabel=B_LABEL)
    f_axis(axes, top)
    legend_below(figure, axes, columns=4 if marks else 5)
    return figure


def _mark_ends(axes: Axes, x: Array, y: Array, years: Years) -> None:
    known = np.flatnonzero(np.isfinite(x + y))
    for t, marker, fill in zip(known[:1].tolist() + known[-1:].tolist(), "sD", ("white", VERMILION), strict=False):
        halo = [patheffects.withStroke(linewidth=2.5, foreground="white")]
        axes.plot(x[t], y[t], marker, ms=6, mfc=fill, mec=INK, path_effects=halo, label=str(years[t]), zorder=5)


def _production(fit: Fit, path: Trajectory) -> Figure:
    figure, (axes,) = new_figure(height=3.0, width=5.4)
    found, assessment = fit.estimates, fit.assessment
    biomass = np.linspace(0.0, found.k, 201)
    growth = Stocks(found.k, found.fmsy, found.n, discrete=True).fish(biomass, 0.0).end - biomass
    axes.plot(biomass, growth, color=BLUE, lw=1.8, label="Production")
    axes.plot([found.bmsy, found.bmsy, 0], [0, found.msy, found.msy], "--", color=GREY, lw=0.8, label="MSY and Bmsy")
    level = (path.biomass if estimator_of(assessment).discrete else path.mean_biomass)[:-1]
    axes.plot(level, path.catch[:-1], "o-", color=INK, lw=0.6, ms=2.5, label="Catch")
    _mark_ends(axes, level, path.catch[:-1], path.year)
    axes.set(xlabel=with_units("Biomass", assessment.units), ylabel=with_units("Production or catch", assessment.units))
    axes.set_xlim(left=0.0)
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    from_zero(axes)
    legend_below(figure, axes)
    return figure

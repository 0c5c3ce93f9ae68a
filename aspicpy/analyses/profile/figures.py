"""Figures of likelihood profiles and joint regions."""

from collections.abc import Iterator, Sequence
from functools import partial
from statistics import NormalDist

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from aspicpy.analyses.profile.result import Profiles, Region
from aspicpy.model.assessment import Array
from aspicpy.render.figures.parts import LOG_RATIO, axis_label, paged, tint
from aspicpy.render.figures.style import BLUE, GREY, INK, VERMILION, Plot, legend_below, log_ticks, new_figure

_DASHES = ("--", ":", "-.")


def profile_figures(profiles: Profiles) -> Iterator[Plot]:
    caption = (
        "How far the negative log likelihood rises when a quantity is held and the rest are refitted. An interval "
        "holds the values at which the curve lies below its line."
    )
    yield from paged("profile", partial(_curves, profiles), list(profiles.profiles), 8, caption)
    if profiles.region:
        yield Plot("region", partial(_region, profiles, profiles.region), "The joint confidence region.")


def _curves(profiles: Profiles, names: Sequence[str]) -> Figure:
    figure, panels = new_figure(len(names), 2, 2.0, 4.2 if len(names) == 1 else 7.2)
    for position, (axes, name) in enumerate(zip(panels, names, strict=True)):
        profile = profiles.profiles[name]
        rises = {level: NormalDist().inv_cdf(0.5 + float(level) / 200) ** 2 / 2 for level in profile.intervals}
        top = 1.5 * max(rises.values())
        axes.plot(profile.values, profile.rise, color=BLUE)
        axes.plot(profile.estimate, 0.0, "D", color=VERMILION, clip_on=False, zorder=5, label="Estimate")
        for rank, level in enumerate(sorted(rises, key=float, reverse=True)):
            axes.axhline(rises[level], color=GREY, lw=0.8, ls=_DASHES[rank % len(_DASHES)], label=f"{level}% limit")
        near = np.convolve(profile.rise <= top, [1, 1, 1])[1:-1] > 0  # and one point more on each side
        _fit_axis(axes, "x", np.append(profile.values[near], profile.estimate))
        axes.set(xlabel=axis_label(profiles.fit.assessment, name), ylim=(min(0.0, *profile.rise[near]), top))
        axes.set_ylabel("" if position % 2 else "Rise in -ln(likelihood)")
        below, above = profile.open[max(rises, key=float)]
        if below or above:
            side = "on both sides" if below and above else "below" if below else "above"
            axes.set_title(f"Open {side}: a bound ends it, not the data", size=8)
    legend_below(figure, *panels)
    return figure


def _region(profiles: Profiles, region: Region) -> Figure:
    figure, (axes,) = new_figure(height=3.6, width=5.0)
    known = np.isfinite(region.x + region.y + region.rise)
    x, y = (
        np.where(known, values, estimate)
        for values, estimate in zip((region.x, region.y), region.estimate, strict=True)
    )
    rise = np.ma.masked_where(~known, np.sqrt(np.where(known, region.rise, 0.0).clip(0.0)))  # nearly a cone
    for rank, level in enumerate(sorted(region.thresholds, key=float, reverse=True)):
        edge = np.sqrt(region.thresholds[level])
        axes.contourf(x, y, rise, [-1.0, edge], colors=[tint(rank)])
        axes.fill([], [], color=tint(rank), lw=0, label=f"{level}% region" + " (open)" * region.open[level])
    axes.plot(*region.estimate, "D", mfc=VERMILION, mec=INK, ms=5, label="Estimate")
    inside = known & (region.rise <= 1.6 * max(region.thresholds.values()))
    axes.use_sticky_edges = False
    _fit_axis(axes, "x", np.append(x[inside], region.estimate[0]))
    _fit_axis(axes, "y", np.append(y[inside], region.estimate[1]))
    axes.set(
        **{
            f"{side}label": axis_label(profiles.fit.assessment, name)
            for side, name in zip("xy", region.of, strict=True)
        }
    )
    legend_below(figure, axes)
    return figure


def _fit_axis(axes: Axes, side: str, values: Array) -> None:
    low, high, axis = np.nanmin(values), np.nanmax(values), getattr(axes, f"{side}axis")
    if low > 0 and high > LOG_RATIO * low:
        axes.set(**{f"{side}scale": "log", f"{side}lim": (low / 1.1, high * 1.1)})
        log_ticks(axis)
    elif high > low:
        axes.set(**{f"{side}lim": (low - 0.04 * (high - low), high + 0.04 * (high - low))})
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))

"""The Kobe plot, of one stock's history, of pooled runs, or of many stocks."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from aspicpy.model.assessment import Array, Years
from aspicpy.model.framework import KOBE, QUADRANTS, Framework, share_text
from aspicpy.render.figures.parts import B_LABEL, colours, f_axis, largest, usual_reach
from aspicpy.render.figures.style import BLUE, GREY, INK, VERMILION, distinct_labels, legend_below, new_figure

#: More points than this would make the cloud no clearer, and the file larger.
LARGEST_CLOUD = 1000
MOST_NAMED = 12
_FILLS = {"green": "#A8DBA8", "yellow": "#FBF0A0", "orange": "#FBCB8B", "red": "#F2A29B"}
_MARKERS = "^sPXvD"


class Track(NamedTuple):
    year: Years | Array
    b_bmsy: Array
    f_fmsy: Array


class Mark(NamedTuple):
    """One run or stock."""

    name: str
    b_bmsy: float
    f_fmsy: float


def kobe_figure(
    track: Track | None = None,
    cloud: tuple[Array, Array] | None = None,
    label: str = "Draws",
    shares: Mapping[str, float] | None = None,
    marks: Sequence[Mark] = (),
    framework: Framework = KOBE,
) -> Figure:
    """`cloud` is the latest B/Bmsy and F/Fmsy of each draw, and `label` its name in the legend.

    The corners give `shares`; or else the cloud's own; or else, of more marks than can be named, how many lie there.
    """
    named = len(marks) <= MOST_NAMED
    figure, (axes,) = new_figure(height=3.9 + 0.17 * (len(marks) // 3) * named, width=5.4)
    path = np.array(track[1:]) if track else np.empty((2, 0))
    places = np.array([mark[1:] for mark in marks]).reshape(-1, 2).T
    least = 1.8 * max(1.0, framework.overfished, framework.overfishing)
    ends = [largest(usual_reach(path[i]), usual_reach(places[i]), path[i, -1:], least) for i in (0, 1)]
    if cloud:
        ends = [max(end, min(np.quantile(draws, 0.99), 2.0 * end)) for end, draws in zip(ends, cloud, strict=True)]
        shown = slice(None, None, -(-len(cloud[0]) // LARGEST_CLOUD))
        axes.plot(cloud[0][shown], cloud[1][shown], "o", color=BLUE, alpha=0.3, ms=3, mew=0)
        axes.plot([], [], "o", color=BLUE, alpha=0.6, mew=0, label=label)
        shares = shares or framework.quadrants(*cloud)
    corners = {colour: share_text(share) for colour, share in (shares or {}).items()}
    if not named and not corners and np.isfinite(places.sum(axis=0)).any():
        judged = places[:, np.isfinite(places).all(axis=0)]
        corners = {colour: f"{share * judged.shape[1]:,.0f}" for colour, share in framework.quadrants(*judged).items()}
    right, top = 1.1 * ends[0], 1.12 * ends[1]
    _quadrants(axes, framework, right, top, corners)
    edge = np.array([[0.985 * right], [0.98 * top]])
    if track:
        b, f = np.minimum(path, edge)
        axes.plot(b, f, "o-", color=INK, lw=0.8, ms=2.5, label="Each year")
        mark_ends(axes, b, f, track.year)
    if named:
        names = distinct_labels([mark.name for mark in marks], 30)
        for i, (place, colour) in enumerate(zip(np.minimum(places, edge).T, colours(len(marks)), strict=True)):
            axes.plot(*place, _MARKERS[i % len(_MARKERS)], ms=7, mfc=colour, mec="white", label=names[i], zorder=6)
    else:
        axes.plot(*np.minimum(places, edge), "o", color=INK, ms=4, mec="white", mew=0.4, zorder=6)
    _off_the_scale(axes, np.hstack([path, places]), edge)
    axes.set(xlim=(0, right), xlabel=B_LABEL)
    f_axis(axes, top)
    legend_below(figure, axes, columns=4)
    return figure


def _quadrants(axes: Axes, framework: Framework, right: float, top: float, corners: Mapping[str, str]) -> None:
    b, f = framework.overfished, framework.overfishing
    for colour, (high_b, high_f) in QUADRANTS.items():
        corner, size = (b * high_b, f * high_f), (right - b if high_b else b, top - f if high_f else f)
        axes.add_patch(Rectangle(corner, *size, color=_FILLS[colour], lw=0, zorder=0))
        if corners:
            # Not at the foot, where a collapsed stock or an unfished one would lie under them.
            place = (0.97 * right if high_b else 0.015 * right, 0.97 * top if high_f else 0.95 * f)
            axes.text(*place, corners[colour], ha="right" if high_b else "left", va="top", weight="bold", zorder=7)
    axes.axhline(f, color=GREY, lw=0.6)
    for label, level in framework.biomass_lines.items():
        axes.axvline(level, color=GREY, lw=0.6, ls="-" if level == b else "--")
        if level != 1.0:
            axes.text(
                level, 0.88, label, size=7, rotation=90, ha="right", va="top", transform=axes.get_xaxis_transform()
            )


def _off_the_scale(axes: Axes, points: Array, edge: Array) -> None:
    for i, marker in enumerate(">^"):
        if (far := points[i] > edge[i]).any():
            words = f"Off the scale, to {points[i].max(where=far, initial=0.0):.3g}"
            axes.plot(*np.minimum(points[:, far], edge), marker, ms=6, mfc="white", mec=INK, label=words, zorder=6.5)


def mark_ends(axes: Axes, x: Array, y: Array, year: Years | Array) -> None:
    """The first and last points of a path."""
    drawn = np.flatnonzero(np.isfinite(x + y)).tolist()
    for t, marker, fill in zip(drawn[:1] + drawn[-1:], "sD", ("white", VERMILION), strict=False):
        axes.plot(x[t], y[t], marker, ms=6, mfc=fill, mec=INK, label=f"{round(float(year[t]), 2):g}", zorder=6.8)

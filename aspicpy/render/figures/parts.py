"""Pieces that several figures draw in the same way."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from aspicpy.model.areas import area_label, area_quantities
from aspicpy.model.assessment import Array, Assessment, Years
from aspicpy.model.framework import Framework
from aspicpy.render.figures.style import BLUE, GREY, PALETTE, Plot, literal, with_units

Item = TypeVar("Item")

B_LABEL, F_LABEL = "B/Bmsy", "F/Fmsy"
#: An axis is logarithmic if its largest value is this many times its smallest.
LOG_RATIO = 20.0
TALL_F = 8.0
_LABELS = {
    "msy": "MSY",
    "k": "K",
    "bmsy": "Bmsy",
    "fmsy": "Fmsy",
    "b1": "B1",
    "b1_k": "B1/K",
    "phi": "Bmsy/K",
    "b_bmsy": B_LABEL,
    "f_fmsy": F_LABEL,
    "depletion": "B/K",
    "equilibrium_yield": "Equilibrium yield",
    "yield_at_fmsy": "Yield at Fmsy",
    "sigma_process": "Process sigma",
    "sigma_observation": "Observation sigma",
    "effort_msy": "Effort at MSY",
}
_IN_CATCH_UNITS = ("msy", "k", "bmsy", "b1", "equilibrium_yield", "yield_at_fmsy", "fished_msy")


def axis_label(assessment: Assessment, name: str) -> str:
    """For a quantity named as in a bootstrap or a profile."""
    kind, _, series = name.partition(".")
    if name in area_quantities(assessment.model):
        return with_units(literal(area_label(name)), assessment.units if kind in _IN_CATCH_UNITS else "")
    if series.isdigit():
        return f"{_LABELS.get(kind, kind)}, {literal(assessment.series[int(series)].name, 20)}"
    return with_units(_LABELS.get(name, literal(name)), assessment.units if name in _IN_CATCH_UNITS else "")


def paged(
    name: str, draw: Callable[[Sequence[Item]], Figure], items: Sequence[Item], size: int, caption: str
) -> Iterator[Plot]:
    """As many figures as it takes for each to fit on a page, and evenly filled."""
    pages = -(-len(items) // size)
    for page in range(pages):
        part = items[page * len(items) // pages : (page + 1) * len(items) // pages]
        yield Plot(f"{name}_{page + 1}" if page else name, partial(draw, part), "Continued." if page else caption)


def colours(count: int, ordered: bool = False) -> list[Any]:
    """Distinct colours, or a ramp where the lines have an order or are too many for the palette."""
    if count <= len(PALETTE) and not ordered:
        return list(PALETTE[:count])
    return list(colormaps["viridis"](np.linspace(0.0, 0.88, count)))


def tint(rank: int) -> tuple[float, float, float]:
    """A pale blue, darker with each rank. It is opaque, so that a legend matches where bands overlap."""
    red, green, blue = 1.0 - min(0.7, 0.17 + 0.2 * rank) * (1.0 - np.array(to_rgb(BLUE)))
    return red, green, blue


def bands(axes: Axes, years: Years | Array, limits: Mapping[str, Array]) -> None:
    """Intervals by level, each (years, 2). The narrower are darker."""
    for rank, level in enumerate(sorted(limits, key=float, reverse=True)):
        if np.isfinite(limits[level]).any():
            axes.fill_between(years, *limits[level].T, color=tint(rank), lw=0, label=f"{level}% interval")


def reference(axes: Axes, value: float = 1.0, label: str | None = None) -> None:
    axes.axhline(value, color=GREY, lw=0.8, ls="--", label=label, zorder=1.5)


def thresholds(axes: Axes, framework: Framework, name: str) -> None:
    """The lines by which `b_bmsy` or `f_fmsy` is judged. Any but the MSY level is named."""
    for label, level in (
        framework.biomass_lines if name == "b_bmsy" else {framework.f_name: framework.overfishing}
    ).items():
        reference(axes, level)
        if level != 1.0:
            axes.text(0.01, level, label, color=GREY, size=7, va="bottom", transform=axes.get_yaxis_transform())


def from_zero(axes: Axes, most: float = np.inf) -> None:
    top = axes.dataLim.y1
    axes.set_ylim(0.0, min(1.07 * top, most) if 0 < top < np.inf else 1.0)


def f_axis(axes: Axes, top: float) -> None:
    """From zero to `top`, for F/Fmsy. A tall axis is logarithmic above 1, or all that matters would be at its foot."""
    if top > TALL_F:
        axes.set_yscale("symlog", linthresh=1.0, linscale=0.5)
        rounds = [step * 10**power for power in range(7) for step in ((1, 2, 5) if top < 200 else (1,))]
        ticks = [0, *(tick for tick in rounds if tick <= top)]
        axes.set_yticks(ticks, list(map(str, ticks)))
    axes.set(ylim=(0.0, top), ylabel=f"{F_LABEL} (log scale above 1)" if top > TALL_F else F_LABEL)


def largest(*values: Array | float) -> float:
    """Of those that are finite, or 1 if none is larger."""
    every = np.concatenate([np.ravel(value) for value in values])
    return float(every[np.isfinite(every)].max(initial=1.0))


def usual_reach(values: Array) -> float:
    """The largest value, but for any few that lie so far beyond the rest that they would crush them."""
    finite = values[np.isfinite(values)]
    usual = largest(finite[finite <= 2.0 * max(1.5, np.quantile(finite, 0.85))]) if len(finite) else 1.0
    return largest(finite[finite <= 1.3 * usual])


def stems(axes: Axes, time: Years | Array, values: Array, label: str, colour: str = BLUE) -> None:
    """Residuals or deviations, about zero."""
    axes.axhline(0.0, color=GREY, lw=0.6)
    heights = np.outer(values, [0.0, 1.0, np.nan]).ravel()  # as one broken line, which is far quicker than `vlines`
    axes.plot(np.repeat(time, 3), heights, color=colour, lw=0.9, solid_capstyle="butt")
    axes.plot(time, values, "o", color=colour, ms=3 if len(time) < 60 else 2)
    reach = 1.12 * np.abs(values[np.isfinite(values)]).max(initial=0.01)
    axes.set(ylabel=label, ylim=(-reach, reach))

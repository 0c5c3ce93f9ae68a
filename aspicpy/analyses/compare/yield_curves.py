"""Catch against effort, with each run's equilibrium curve (Polacheck, Hilborn and Punt 1993, Fig. 2)."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aspicpy.kernels.dynamics.stocks import Stocks
from aspicpy.model.assessment import Array
from aspicpy.model.fit import Fit
from aspicpy.render.figures.parts import paged
from aspicpy.render.figures.style import GREY, INK, Plot, legend_below, literal, new_figure, with_units

PANELS_A_FIGURE = 6
#: The axes reach at most this many times the largest effort and catch, wherever a curve peaks.
REACH = 3.0


class Line(NamedTuple):
    """A run, and how it is drawn."""

    name: str
    fit: Fit
    dashes: str
    colour: str


def equilibrium_curve(fit: Fit, j: int) -> tuple[Array, Array]:
    """Effort in the units of series `j`, and yield: Y = q E K (1 - p q E/r)^(1/p), from an unfished stock to none."""
    found = fit.estimates
    b_k = np.union1d(np.linspace(0.0, 1.0, 400)[1:], [found.phi, 1e-4])[::-1]
    f_fmsy = Stocks(1.0, 1.0, found.n, discrete=True).fish(b_k, 0.0).end / b_k - 1.0  # the F that takes all production
    b_bmsy, power = b_k / found.phi, found.coefficients.get(f"q.{j}.density", 1.0)
    return found.effort_msy[j] * f_fmsy * b_bmsy ** (1.0 - power), found.msy * f_fmsy * b_bmsy


def yield_plots(lines: Sequence[Line]) -> Iterator[Plot]:
    """Runs share a panel only if they agree on CPUE, since their efforts are then in the same units.

    A stock in two areas has no one curve, since its yield depends on where the effort goes.
    """
    panels: list[list[Line]] = []
    for line in (line for line in lines if np.isfinite(line.fit.estimates.effort_msy).any() and not line.fit.areas):
        shared = next((panel for panel in panels if _same_units(panel[0].fit, line.fit)), None)
        if shared is None:
            panels.append(shared := [])
        shared.append(line)
    caption = "Each year's catch and effort, and each run's yield at equilibrium, with a dot at its MSY."
    return paged("yield_effort", partial(_figure, lines[0].fit.assessment.units), panels, PANELS_A_FIGURE, caption)


def _fishery(fit: Fit) -> int:
    """The first series that has an effort at MSY."""
    return int(np.isfinite(fit.estimates.effort_msy).argmax())


def _cpue(fit: Fit) -> Array:
    return fit.series[_fishery(fit)].observed[: len(fit.assessment.years)]


def _same_units(first: Fit, second: Fit) -> bool:
    _, here, there = np.intersect1d(first.assessment.years, second.assessment.years, return_indices=True)
    ratio = _cpue(first)[here] / _cpue(second)[there]
    known = ratio[~np.isnan(ratio)]
    return bool(len(known)) and np.allclose(known, 1.0, rtol=1e-3)


def _figure(_: str, groups: Sequence[Sequence[Line]]) -> Figure:
    figure, panels = new_figure(len(groups), 2, 3.6 if len(groups) == 1 else 2.6)
    for axes, lines in zip(panels, groups, strict=True):
        _panel(axes, lines)
    legend_below(figure, *panels, columns=4)
    return figure


def _panel(axes: Axes, lines: Sequence[Line]) -> None:
    seen, peaks = [], []
    for name, fit, dashes, colour in lines:
        catch, j = fit.assessment.total_catch, _fishery(fit)
        seen.append(np.column_stack([catch / _cpue(fit), catch]))
        peaks.append((fit.estimates.effort_msy[j], fit.estimates.msy))
        axes.plot(*seen[-1].T, "-", color=GREY, lw=0.4, zorder=1)
        axes.plot(*seen[-1].T, "o", color=INK, mfc="white", ms=3, mew=0.7, label="Years, in order")
        axes.plot(*equilibrium_curve(fit, j), dashes, color=colour, label=literal(name, 28))
        axes.plot(*peaks[-1], "o", color=colour, ms=4.5)
    data = np.nanmax(np.concatenate(seen), axis=0)
    right, top = 1.07 * np.clip(np.max(peaks, axis=0) * (1.5, 1.0), data, REACH * data)
    first = lines[0].fit
    effort = f"Effort: total catch over the CPUE of {literal(first.series[_fishery(first)].name, 20)}"
    axes.set(xlim=(0, right), ylim=(0, top), xlabel=effort, ylabel=with_units("Catch", first.assessment.units))

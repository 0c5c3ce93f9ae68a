"""Figures of a diffusion fit: each kind of observation, the stock's path with its intervals, and the seasons."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aspicpy.estimators.diffusion.uncertainty import limits
from aspicpy.model.assessment import Array
from aspicpy.model.diffusion_fit import DiffusionFit, Observed
from aspicpy.render.figures.parts import B_LABEL, F_LABEL, bands, from_zero, largest, paged, reference
from aspicpy.render.figures.style import BLUE, GREY, INK, Plot, legend_below, literal, new_figure, with_units, year_axis
from aspicpy.runs.diffusion.report import latest_draws
from aspicpy.runs.fit.status_figures import kobe_figure, production_plots

STREAMS_A_FIGURE = 4


def observation_plots(fit: DiffusionFit) -> Iterator[Plot]:
    caption = (
        "The catch and each series against the model (left), and ln(observed/predicted) (right). The states follow the "
        "observations, so these residuals are smaller than the errors: tests use the one-step-ahead ones."
    )
    return paged("indices", _observations, fit.observations, STREAMS_A_FIGURE, caption)


def path_plots(fit: DiffusionFit) -> Iterator[Plot]:
    caption = "The stock's history. F is without any seasonal pattern, and dashed lines mark the MSY levels."
    yield Plot("trajectory", partial(_history, fit), caption)
    if np.ptp(fit.path.season) > 0:
        yield Plot("season", partial(_season, fit), "The seasonal pattern, by which F is multiplied.")


def status_plots(fit: DiffusionFit) -> Iterator[Plot]:
    path = fit.path
    points = np.arange(np.searchsorted(path.time, fit.latest.time), -1, -fit.statistics.grid_points)[::-1]
    times = np.append(path.time[points].round(2), np.nan)
    b_bmsy, f_fmsy = np.append(np.nan, path.b_bmsy[points]), np.append(path.f_fmsy[points], np.nan)
    caption = "Kobe plot, at yearly steps up to the latest status. Percentages are of draws from its joint error."
    yield Plot("kobe", lambda: kobe_figure(times, b_bmsy, f_fmsy, latest_draws(fit), "Draws"), caption)
    yield from production_plots(fit)


def diffusion_figures(fit: DiffusionFit) -> list[Plot]:
    if not np.isfinite(fit.path.biomass).all():  # no mode was found, so there is nothing to draw
        return []
    return [*observation_plots(fit), *path_plots(fit), *status_plots(fit)]


def middle(seen: Observed) -> Array:
    return seen.time + seen.duration / 2.0


def stems(axes: Axes, time: Array, values: Array, label: str) -> None:
    axes.axhline(0.0, color=GREY, lw=0.6)
    axes.vlines(time, 0.0, np.nan_to_num(values), color=BLUE, lw=0.9)
    axes.plot(time, values, "o", color=BLUE, ms=3 if len(time) < 60 else 2)
    reach = 1.12 * np.abs(values[np.isfinite(values)]).max(initial=0.01)
    axes.set(ylabel=label, ylim=(-reach, reach))


def _observations(shown: Sequence[Observed]) -> Figure:
    figure, panels = new_figure(2 * len(shown), 2, 1.8)
    for seen, left, right in zip(shown, panels[::2], panels[1::2], strict=True):
        left.plot(middle(seen), seen.predicted, color=BLUE, lw=1.0, label="Predicted")
        left.plot(middle(seen), seen.observed, "o", color=INK, ms=3 if len(seen.time) < 60 else 2, label="Observed")
        left.set(ylabel=seen.measure.capitalize(), title="Total catch" if seen.series is None else literal(seen.name))
        from_zero(left)
        stems(right, middle(seen), seen.residual, "Log residual")
        year_axis(left)
        year_axis(right)
    legend_below(figure, *panels)
    return figure


def _history(fit: DiffusionFit) -> Figure:
    figure, panels = new_figure(4, 2, 2.25)
    path, levels = fit.path, fit.latest.intervals["b_bmsy"]
    labels = {"b_bmsy": B_LABEL, "f_fmsy": F_LABEL, "biomass": with_units("Biomass", fit.assessment.units), "f": "F"}
    references = (1.0, 1.0, fit.stochastic.bmsy, fit.stochastic.fmsy)
    for axes, (name, label), level in zip(panels, labels.items(), references, strict=True):
        values = getattr(path, name)
        axes.plot(path.time, values, color=BLUE, label="Estimate")
        bands(axes, path.time, {key: limits(np.log(values), path.log_se[name], float(key)) for key in levels})
        axes.plot(fit.latest.time, getattr(fit.latest, name), "o", color=INK, label="Latest")
        reference(axes, level)
        axes.set_ylabel(label)
        from_zero(axes, 3.0 * level * largest(values / level))
        year_axis(axes)
    legend_below(figure, *panels)
    return figure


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

"""Figures of a posterior."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from aspicpy.estimators.posterior.priors import curve_of, logs_of
from aspicpy.estimators.posterior.result import Band, Posterior, SeriesPrediction
from aspicpy.model.assessment import Array, Years
from aspicpy.render.figures.parts import axis_label, bands, colours, f_axis, from_zero, paged, reference, tint
from aspicpy.render.figures.style import (
    BLUE,
    GREY,
    INK,
    SKY,
    VERMILION,
    Plot,
    legend_below,
    literal,
    log_ticks,
    new_figure,
    with_units,
    year_axis,
)
from aspicpy.runs.fit.status_figures import kobe_figure

PANELS_A_FIGURE, SERIES_A_FIGURE = 12, 8
#: A longer chain is thinned to this in its trace.
LONGEST_TRACE = 500
_SHOWN = ("b_bmsy", "f_fmsy", "msy", "k", "r", "b1_k", "sigma_process")


def posterior_figures(posterior: Posterior) -> list[Plot]:
    """Their names differ from a fit's, so that both can lie in one folder."""
    kinds = (distribution_plots, history_plots, index_plots, process_plots, kobe_plots, trace_plots)
    return [plot for kind in kinds for plot in kind(posterior)]


def history_plots(posterior: Posterior) -> Iterator[Plot]:
    caption = "Medians and intervals. Biomass is at the start of each year, and dashed lines mark the MSY levels."
    yield Plot("posterior_trajectory", partial(_history, posterior), caption)


def index_plots(posterior: Posterior) -> Iterator[Plot]:
    caption = "Each series, with the median prediction and the intervals in which an observation should fall."
    return paged("posterior_indices", partial(_indices, posterior), posterior.series, SERIES_A_FIGURE, caption)


def process_plots(posterior: Posterior) -> Iterator[Plot]:
    if posterior.values["sigma_process"].any():
        caption = "Process deviations: ln(biomass at the end of the year / what the production model predicts)."
        yield Plot("posterior_process", partial(_deviations, posterior), caption)


def kobe_plots(posterior: Posterior) -> Iterator[Plot]:
    path, cloud = posterior.trajectory, (posterior.values["b_bmsy"], posterior.values["f_fmsy"])
    draw = partial(kobe_figure, path.year, path.b_bmsy.median, path.f_fmsy.median, cloud, "Posterior draws")
    caption = "Kobe plot of the medians. Percentages are the probability of each quadrant in the last year."
    yield Plot("posterior_kobe", draw, caption)


def trace_plots(posterior: Posterior) -> Iterator[Plot]:
    yield Plot("posterior_traces", partial(_traces, posterior), "Each chain's draws in order. They should look alike.")


def _varying(posterior: Posterior) -> list[str]:
    return [name for name in (*_SHOWN, "phi") if name in posterior.ess]


def distribution_plots(posterior: Posterior) -> Iterator[Plot]:
    priors = [each.name for each in posterior.priors if each.prior and not each.year]
    others = [name for name in priors if name in posterior.ess and not name.startswith("q.")]
    caption = (
        "The posterior over its priors, on logarithmic axes. A solid line is a prior as stated, and a dashed one is "
        "what all the priors and the catches imply without the indices."
    )
    names = list(dict.fromkeys([*_varying(posterior), *others]))
    return paged("posterior_priors", partial(_distributions, posterior), names, PANELS_A_FIGURE, caption)


def _distributions(posterior: Posterior, names: Sequence[str]) -> Figure:
    figure, panels = new_figure(len(names), 3, 1.65)
    stated = {each.name: each for each in posterior.priors if each.prior and not each.year}
    for axes, name in zip(panels, names, strict=True):
        logs, each = np.log(posterior.values[name]), stated.get(name)
        reach, prior = list(np.quantile(logs, [0.001, 0.999])), None
        if each and each.prior:
            curve = curve_of(each.prior)
            reach += list(curve.quantiles(np.array([0.05, 0.95]), each))
        elif posterior.series and name in posterior.prior_values:
            prior = np.log(posterior.prior_values[name])
            reach += list(np.quantile(prior, [0.05, 0.95]))
        _histogram(axes, logs, np.linspace(reach[0], reach[1], 36), fill=True, color=SKY, lw=0, label="Posterior")
        edges = np.linspace(min(reach), max(reach), 101)
        if each and each.prior:
            low, high = map(curve.below, logs_of(each.bounds or each.soft_bounds))
            shares = np.diff(np.interp(edges, curve.logs, curve.cumulative).clip(low, high)) / (high - low)
            axes.plot(np.exp(edges[:-1] + np.diff(edges) / 2), shares / np.diff(edges), color=INK, lw=1, label="Prior")
        elif prior is not None:
            _histogram(axes, prior, edges[::5], color=VERMILION, ls="--", baseline=None, label="Without the indices")
        axes.set(xscale="log", xlabel=axis_label(posterior.assessment, name), yticks=[], ylim=(0, None))
        axes.spines["left"].set_visible(False)
        _plain_ticks(axes)
    legend_below(figure, *panels)
    return figure


def _histogram(axes: Axes, logs: Array, edges: Array, **style: object) -> None:
    heights = np.histogram(logs, edges)[0] / (len(logs) * np.diff(edges))
    axes.stairs(heights, np.exp(edges), **style)  # type: ignore[arg-type]


def _plain_ticks(axes: Axes) -> None:
    log_ticks(axes.xaxis)
    low, high = axes.get_xlim()
    if high < 4.0 * low:
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    elif high > 1e5 and len(ticks := [tick for tick in axes.get_xticks() if low <= tick <= high]) > 3:
        axes.set_xticks(ticks[::2])


def _band(axes: Axes, years: Years, band: Band) -> None:
    bands(axes, years, band.intervals)
    axes.plot(years, band.median, color=BLUE, label="Median")
    axes.set_xlim(years[0] - 1, years[-1] + 1)
    year_axis(axes)


def _history(posterior: Posterior) -> Figure:
    figure, panels = new_figure(4, 2, 2.25)
    assessment, path = posterior.assessment, posterior.trajectory
    parts = (
        (path.b_bmsy, "B/Bmsy", 1.0),
        (path.f_fmsy, "F/Fmsy", 1.0),
        (path.biomass, with_units("Biomass", assessment.units), np.median(posterior.values["bmsy"])),
        (path.catch, with_units("Catch", assessment.units), np.median(posterior.values["msy"])),
    )
    for axes, (band, label, level) in zip(panels, parts, strict=True):
        _band(axes, path.year, band)
        reference(axes, float(level))
        axes.set_ylabel(label)
        from_zero(axes)
    f_axis(panels[1], panels[1].get_ylim()[1])
    legend_below(figure, *panels)
    return figure


def _indices(posterior: Posterior, shown: Sequence[SeriesPrediction]) -> Figure:
    figure, panels = new_figure(len(shown), 2, 2.6 if len(shown) < 3 else 1.8)
    for axes, series in zip(panels, shown, strict=True):
        seen = np.isfinite(series.observed)
        years, limits = posterior.trajectory.year[seen], series.predictive.intervals
        if len(years) > 1:
            bands(axes, years, {level: ends[seen] for level, ends in limits.items()})
        else:
            axes.vlines(years, *limits[max(limits, key=float)][seen].T, color=tint(1), lw=6)
        axes.plot(years, series.predicted.median[seen], color=BLUE, label="Median")
        axes.plot(years, series.observed[seen], "o", color=INK, ms=3, label="Observed")
        axes.set(title=literal(series.name), xlim=(years[0] - 1, years[-1] + 1))
        from_zero(axes, 2.5 * series.observed[seen].max())
        year_axis(axes)
    legend_below(figure, *panels)
    return figure


def _deviations(posterior: Posterior) -> Figure:
    figure, (axes,) = new_figure(height=2.2)
    _band(axes, posterior.trajectory.year, posterior.trajectory.process_deviation)
    axes.axhline(0.0, color=GREY, lw=0.6)
    axes.set_ylabel("Process deviation")
    legend_below(figure, axes)
    return figure


def _traces(posterior: Posterior) -> Figure:
    names = _varying(posterior)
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

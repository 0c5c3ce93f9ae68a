"""Figures of a fit through time: the indices, the stock's history and its process deviations."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aspicpy.model.assessment import Array, Years
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.model.fit import BiomassDistribution, Fit, Trajectory
from aspicpy.model.trials import Bootstrap
from aspicpy.render.figures.parts import B_LABEL, F_LABEL, bands, f_axis, from_zero, paged, reference, tint
from aspicpy.render.figures.style import (
    BLUE,
    GREY,
    INK,
    PALETTE,
    VERMILION,
    Plot,
    legend_below,
    literal,
    new_figure,
    with_units,
    year_axis,
)
from aspicpy.runs.diffusion.figures import diffusion_figures
from aspicpy.runs.fit.area_figures import area_plots
from aspicpy.runs.fit.status_figures import kobe_plots, production_plots

SERIES_A_FIGURE = 4
#: For the fisheries' catches. Blue is kept for the estimates.
CATCH_COLOURS = PALETTE[1:]


def index_plots(fit: Fit) -> Iterator[Plot]:
    seen = [j for j, series in enumerate(fit.series) if np.isfinite(series.observed).any()]
    caption = "Each series against the model (left), and its residuals, ln(observed/predicted) (right)."
    return paged("indices", partial(_indices, fit), seen, SERIES_A_FIGURE, caption)


def history_plots(fit: Fit, bootstrap: Bootstrap | None = None) -> Iterator[Plot]:
    if (path := fit.trajectory) is None:
        return
    caption = "The stock's history. Biomass is at the start of each year, and dashed lines mark the MSY levels."
    yield Plot("trajectory", partial(_history, fit, path, bootstrap), caption)
    yield from area_plots(fit, bootstrap)
    if np.isfinite(path.process_deviation).any():
        caption = "Process deviations: ln(biomass at the end of the year / what the production model predicts)."
        yield Plot("process", partial(_deviations, path), caption)
    if grid := fit.biomass_distribution:
        caption = "Biomass at the start of the first year and of the year after the data, given the parameters."
        yield Plot("biomass_distribution", partial(_distributions, grid, fit.assessment.units), caption)


def _indices(fit: Fit, positions: Sequence[int]) -> Figure:
    figure, panels = new_figure(2 * len(positions), 2, 2.4 if len(positions) == 1 else 1.8)
    years = fit.series_years
    for j, left, right in zip(positions, panels[::2], panels[1::2], strict=True):
        series, given = fit.series[j], fit.assessment.series[j]
        used = series.weight > 0
        left.plot(years, series.predicted, color=BLUE, label="Predicted")
        left.plot(years[used], series.observed[used], "o", color=INK, ms=3, label="Observed")
        if np.isfinite(series.observed[~used]).any():
            left.plot(years[~used], series.observed[~used], "o", color=GREY, mfc="none", label="Given no weight")
        measure = "CPUE" if given.is_fishery else "Index"
        left.set_ylabel(measure if given.biomass is None else with_units("Biomass", fit.assessment.units))
        left.set_title(literal(series.name))
        from_zero(left)
        _stems(right, years, series.residual, "Log residual")
        for axes in (left, right):
            axes.set_xlim(years[0] - 1, years[-1] + 1)
            year_axis(axes)
    legend_below(figure, *panels)
    return figure


def _stems(axes: Axes, years: Years, values: Array, label: str) -> None:
    known = np.isfinite(values)
    axes.axhline(0.0, color=GREY, lw=0.6)
    heights = np.outer(values, [0.0, 1.0, np.nan]).ravel()  # as one broken line, which is far quicker than `vlines`
    axes.plot(np.repeat(years, 3), heights, color=BLUE, lw=0.9, solid_capstyle="butt")
    axes.plot(years, values, "o", color=BLUE, ms=3)
    reach = 1.12 * max(0.01, np.abs(values[known]).max(initial=0.0))
    axes.set(ylabel=label, ylim=(-reach, reach))


def _history(fit: Fit, path: Trajectory, bootstrap: Bootstrap | None) -> Figure:
    figure, panels = new_figure(4, 2, 2.25)
    labels = {"b_bmsy": B_LABEL, "f_fmsy": F_LABEL, "biomass": with_units("Biomass", fit.assessment.units)}
    for axes, (name, label) in zip(panels, labels.items(), strict=False):
        values = getattr(path, name)
        axes.plot(path.year, values, color=BLUE, label="Estimate")
        if bootstrap:
            bands(axes, path.year, bootstrap.trajectory[name])
        elif name != "f_fmsy" and np.isfinite(path.biomass_low).any():
            low, high = (values * limit / path.biomass for limit in (path.biomass_low, path.biomass_high))
            axes.fill_between(path.year, low, high, color=BLUE, alpha=0.2, lw=0, label="95%, given the parameters")
        reference(axes, fit.estimates.bmsy if name == "biomass" else 1.0)
        axes.set_ylabel(label)
        from_zero(axes)
    f_axis(panels[1], panels[1].get_ylim()[1])
    _catches(panels[3], fit, path)
    for axes in panels:
        axes.set_xlim(path.year[0] - 1, path.year[-1] + 1)
        year_axis(axes)
    legend_below(figure, *panels)
    return figure


def _catches(axes: Axes, fit: Fit, path: Trajectory) -> None:
    assessment = fit.assessment
    parts = [(literal(s.name, 16), np.nan_to_num(s.catch)) for s in assessment.series if s.catch is not None]
    if not 1 < len(parts) <= len(CATCH_COLOURS):
        parts = [("Catch", np.sum([catch for _, catch in parts], axis=0))]
    base, edges = np.zeros(len(assessment.years)), path.year - 0.5
    for (name, catch), colour in zip(parts, CATCH_COLOURS if len(parts) > 1 else ["#A9A9A9"], strict=False):
        axes.stairs(base + catch, edges, baseline=base, fill=True, color=colour, lw=0, label=name)
        base = base + catch
    if not np.allclose(path.catch[:-1], base, rtol=1e-6, atol=0.0, equal_nan=False) and np.isfinite(path.catch[0]):
        axes.plot(path.year, path.catch, color=INK, lw=1, label="Model's catch")
    reference(axes, fit.estimates.msy)
    axes.set_ylabel(with_units("Catch", assessment.units))
    from_zero(axes, 5.0 * base.max())


def _deviations(path: Trajectory) -> Figure:
    figure, (axes,) = new_figure(height=1.9)
    _stems(axes, path.year, path.process_deviation, "Process deviation")
    year_axis(axes, 10)
    return figure


def _distributions(grid: BiomassDistribution, units: str) -> Figure:
    figure, panels = new_figure(2, 2, 2.3)
    for axes, t, found in zip(panels, (0, -1), (grid.first, grid.last), strict=True):
        shown = found.density > 1e-3 * found.density.max()
        axes.fill_between(found.biomass[shown], found.density[shown], color=tint(1), lw=0)
        axes.axvline(grid.median[t], color=INK, lw=1, label="Median")
        axes.axvline(grid.mean[t], color=VERMILION, lw=1, ls="--", label="Mean")
        axes.set_title(f"Start of {found.year}, taking the parameters as known")
        axes.set(xlabel=with_units("Biomass", units), yticks=[], ylim=(0, None))
        axes.locator_params(axis="x", nbins=5)
    panels[0].set_ylabel("Probability density")
    legend_below(figure, *panels)
    return figure


def fit_figures(fit: Fit, bootstrap: Bootstrap | None = None) -> list[Plot]:
    if isinstance(fit, DiffusionFit):
        return diffusion_figures(fit)
    return [*index_plots(fit), *history_plots(fit, bootstrap), *kobe_plots(fit, bootstrap), *production_plots(fit)]

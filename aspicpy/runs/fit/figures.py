"""The figures that only a classical fit has: its two areas, and the distribution of its biomass."""

from collections.abc import Iterator
from functools import partial

from matplotlib.figure import Figure

from aspicpy.model.fit import BiomassDistribution, Fit, Trajectory
from aspicpy.model.trials import Bootstrap
from aspicpy.render.figures.parts import B_LABEL, F_LABEL, f_axis, from_zero, reference, tint
from aspicpy.render.figures.style import (
    BLUE,
    INK,
    VERMILION,
    Plot,
    legend_below,
    literal,
    new_figure,
    with_units,
    year_axis,
)


def biomass_plots(fit: Fit) -> Iterator[Plot]:
    if grid := fit.biomass_distribution:
        caption = "Biomass at the start of the first year and of the year after the data, given the parameters."
        yield Plot("biomass_distribution", partial(_distributions, grid, fit.assessment.units), caption)


def area_plots(fit: Fit, bootstrap: Bootstrap | None = None) -> Iterator[Plot]:
    if fit.areas and fit.trajectory:
        caption = "The stock's history by area. An area's Bmsy is its share of the whole."
        yield Plot("areas", partial(_by_area, fit, fit.trajectory, bootstrap), caption)


def _by_area(fit: Fit, total: Trajectory, bootstrap: Bootstrap | None) -> Figure:
    figure, panels = new_figure(4, 2, 2.25)
    units = fit.assessment.units
    labels = {"b_bmsy": B_LABEL, "f_fmsy": F_LABEL, "biomass": with_units("Biomass", units)}
    labels |= (
        {"share": "Share of the range"} if fit.assessment.model.fished_area else {"catch": with_units("Catch", units)}
    )
    for axes, (name, label) in zip(panels, labels.items(), strict=True):
        if name != "share":
            axes.plot(total.year, getattr(total, name), color=INK, lw=0.9, label="Whole stock")
        for area, colour in zip(fit.areas, (BLUE, VERMILION), strict=True):
            axes.plot(area.year, getattr(area, name), color=colour, label=literal(area.name, 20))
            if bootstrap and bootstrap.trials > 1 and (limits := bootstrap.trajectory.get(f"{name}.{area.name}")):
                level = max(limits, key=float)
                shading = f"{level}% interval, {literal(area.name, 20)}"
                axes.fill_between(area.year, *limits[level].T, color=colour, alpha=0.2, lw=0, label=shading)
        if label in (B_LABEL, F_LABEL):
            reference(axes)
        axes.set(ylabel=label, xlim=(total.year[0] - 1, total.year[-1] + 1))
        from_zero(axes)
        year_axis(axes)
    f_axis(panels[1], panels[1].get_ylim()[1])
    legend_below(figure, *panels)
    return figure


def _distributions(grid: BiomassDistribution, units: str) -> Figure:
    figure, panels = new_figure(2, 2, 2.3)
    for axes, t, end in zip(panels, (0, -1), (grid.first, grid.last), strict=True):
        shown = end.density > 1e-3 * end.density.max()
        axes.fill_between(end.biomass[shown], end.density[shown], color=tint(1), lw=0)
        axes.axvline(grid.median[t], color=INK, lw=1, label="Median")
        axes.axvline(grid.mean[t], color=VERMILION, lw=1, ls="--", label="Mean")
        axes.set_title(f"Start of {end.year}, taking the parameters as known")
        axes.set(xlabel=with_units("Biomass", units), yticks=[], ylim=(0, None))
        axes.locator_params(axis="x", nbins=5)
    panels[0].set_ylabel("Probability density")
    legend_below(figure, *panels)
    return figure

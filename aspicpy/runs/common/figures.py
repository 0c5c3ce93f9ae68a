"""The figures that every run has: its fit to the data, its history, its Kobe plot and its production curve."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from aspicpy.model.evidence import unknown_status
from aspicpy.render.figures import parts
from aspicpy.render.figures.kobe import Track, kobe_figure, mark_ends
from aspicpy.render.figures.parts import B_LABEL, F_LABEL, bands, from_zero, paged, reference, stems, tint
from aspicpy.render.figures.style import (
    BLUE,
    GREY,
    INK,
    PALETTE,
    Plot,
    distinct_labels,
    legend_below,
    literal,
    new_figure,
    with_units,
    year_axis,
)
from aspicpy.runs.common.presentation import IndexFit
from aspicpy.runs.common.run import History, Run
from aspicpy.runs.common.tables import catch_by_biomass, kobe_track, production_curve

PANELS_A_FIGURE = 8
#: For the fisheries' catches. Blue is kept for the estimates.
CATCH_COLOURS = PALETTE[1:]
#: A point is drawn hollow if it has less than this share of the full weight in its series.
DOWN_WEIGHTED = 0.75


def index_plots(run: Run) -> Iterator[Plot]:
    own = run.presentation
    size = PANELS_A_FIGURE // (1 + own.residual_panels)
    return paged(f"{own.prefix}indices", partial(_indices, run), own.index_fits(), size, own.index_caption)


def history_plots(run: Run) -> Iterator[Plot]:
    if run.presentation.has_history:
        caption = "The stock's history. Dashed lines mark the reference points."
        caption += " Biomass is at the start of each year." * (len(set(run.status_times)) > 1)
        yield Plot(f"{run.presentation.prefix}trajectory", partial(_history, run), caption)
        yield from run.presentation.history_plots()


def process_plots(run: Run) -> Iterator[Plot]:
    if deviations := run.presentation.yearly("process_deviation"):
        caption = "Process deviations: ln(biomass at the end of the year / what the production model predicts)."
        yield Plot(f"{run.presentation.prefix}process", partial(_deviations, deviations), caption)


def kobe_plots(run: Run) -> Iterator[Plot]:
    own = run.presentation
    if own.has_history:
        draws, framework = run.status_draws(), run.assessment.framework
        caption = "Kobe plot."
        caption += " Each year's F is set against the biomass at that year's end." * (len(set(run.status_times)) > 1)
        caption += " Percentages are the model's own probability of each quadrant now." * bool(draws)
        caption += " With data so thin, they follow mostly from the priors." * bool(unknown_status(run.assessment))
        draw = partial(kobe_figure, Track(*kobe_track(run)), draws, own.draws_name, framework=framework)
        yield Plot(f"{own.prefix}kobe", draw, caption)


def production_plots(run: Run) -> Iterator[Plot]:
    if run.presentation.has_history:
        caption = "Surplus production against biomass. In a year whose catch lies above the curve, the stock declines."
        caption += " The curve is that of the last regime." * bool(run.assessment.model.regimes)
        yield Plot(f"{run.presentation.prefix}production", partial(_production, run), caption)


def _indices(run: Run, fits: Sequence[IndexFit]) -> Figure:
    across = 1 + run.presentation.residual_panels
    figure, panels = new_figure(across * len(fits), 2, 2.4 if across * len(fits) < 3 else 1.8)
    weights = {series.name: series.weight for series in run.assessment.series if series.weight != 1.0}
    for i, fit in enumerate(fits):
        axes, time, observed = panels[across * i], fit.predicted.time, np.isfinite(fit.observed)
        _band(axes, fit.predicted, "Predicted")
        full = (fit.weight >= DOWN_WEIGHTED * np.quantile(fit.weight[observed], 0.9)) & np.logical_not(fit.outlier)
        for label, chosen, marker, colour, fill in (
            ("Observed", full & (fit.weight > 0), "o", INK, INK),
            ("Down-weighted", ~full & (fit.weight > 0), "o", INK, "white"),
            ("Given no weight", fit.weight == 0, "x", GREY, GREY),
        ):
            if (chosen := chosen & observed).any():
                size = 3.2 if len(time) < 60 else 2.4
                axes.plot(time[chosen], fit.observed[chosen], marker, mec=colour, mfc=fill, ms=size, label=label)
        measure = "CPUE" if fit.measure == "cpue" else fit.measure.capitalize()
        axes.set_ylabel(with_units(measure, run.assessment.units if fit.measure == "biomass" else ""))
        axes.set_title(literal(fit.name, 36) + (f" (weight {weights[fit.name]:.3g})" if fit.name in weights else ""))
        from_zero(axes, 2.5 * fit.observed[observed].max())
        if across > 1:
            stems(panels[across * i + 1], time, np.where(fit.weight > 0, fit.residual, np.nan), "Log residual")
        for axes in panels[across * i : across * (i + 1)]:
            axes.set_xlim(time[0] - 1, time[-1] + 1)
            year_axis(axes)
    legend_below(figure, *panels)
    return figure


def _band(axes: Axes, history: History, label: str) -> None:
    time, value, intervals = history
    if len(time) == 1:  # given some width, or nothing would show
        time, value = time + np.array([-0.3, 0.3]), value[[0, 0]]
        intervals = {level: ends[[0, 0]] for level, ends in intervals.items()}
    axes.plot(time, value, color=BLUE, label=label)
    bands(axes, time, intervals)


def _history(run: Run) -> Figure:
    figure, panels = new_figure(4, 2, 2.25)
    assessment, estimates = run.assessment, run.estimates()
    labels = {"b_bmsy": B_LABEL, "f_fmsy": F_LABEL, "biomass": with_units("Biomass", assessment.units)}
    for axes, (name, label) in zip(panels, labels.items(), strict=False):
        history = run.history(name)
        assert history is not None
        _band(axes, history, "Estimate")
        if not history.intervals and (limits := run.presentation.conditional_limits(name)) is not None:
            axes.fill_between(history.time, *limits.T, color=tint(0), lw=0, label="95%, given the parameters")
        unit = estimates["bmsy"].value if name == "biomass" else 1.0
        if name == "biomass":
            reference(axes, unit)
        else:
            parts.thresholds(axes, assessment.framework, name)
        axes.set_ylabel(label)
        from_zero(axes, 2.0 * unit * max(parts.usual_reach(history.value / unit), history.value[-1] / unit))
    parts.f_axis(panels[1], panels[1].get_ylim()[1])
    _catches(panels[3], run)
    reference(panels[3], estimates["msy"].value)
    for axes in panels:
        axes.set_xlim(assessment.years[0] - 1, assessment.years[-1] + 2)
        year_axis(axes)
    legend_below(figure, *panels)
    return figure


def _catches(axes: Axes, run: Run) -> None:
    assessment, modelled = run.assessment, run.presentation.yearly("catch")
    catches = {series.name: np.nan_to_num(series.catch) for series in assessment.series if series.catch is not None}
    if not 1 < len(catches) <= len(CATCH_COLOURS):
        catches = {"Catch": np.sum(list(catches.values()), axis=0)}
    base, edges = np.zeros(len(assessment.years)), np.append(assessment.years, assessment.years[-1] + 1) - 0.5
    colours = CATCH_COLOURS if len(catches) > 1 else ["#A9A9A9"]
    for name, catch, colour in zip(distinct_labels(list(catches), 20), catches.values(), colours, strict=False):
        axes.stairs(base + catch, edges, baseline=base, fill=True, color=colour, lw=0, label=name)
        base = base + catch
    if modelled and not np.allclose(modelled.value, base, rtol=1e-6, atol=0.0) and np.isfinite(modelled.value[0]):
        axes.plot(modelled.time, modelled.value, color=INK, lw=1, label="Model's catch")
    axes.update_datalim([(edges[0], run.estimates()["msy"].value)])
    axes.set_ylabel(with_units("Catch", assessment.units))
    from_zero(axes, 5.0 * base.max())


def _deviations(deviations: History) -> Figure:
    figure, (axes,) = new_figure(height=2.0)
    if deviations.intervals:
        _band(axes, deviations, "Median")
        axes.axhline(0.0, color=GREY, lw=0.6)
        axes.set_ylabel("Process deviation")
    else:
        stems(axes, deviations.time, deviations.value, "Process deviation")
    year_axis(axes, 10)
    legend_below(figure, axes)
    return figure


def _production(run: Run) -> Figure:
    figure, (axes,) = new_figure(height=2.8, width=5.4)
    curve, units, (biomass, catch) = run.presentation.curve(), run.assessment.units, catch_by_biomass(run)
    axes.plot(*production_curve(run), color=BLUE, lw=1.8, label="Production")
    axes.plot([curve.bmsy, curve.bmsy, 0], [0, curve.msy, curve.msy], "--", color=GREY, lw=0.8, label="Its peak")
    axes.plot(biomass, catch, "o-", color=INK, lw=0.6, ms=2.5, label="Catch")
    mark_ends(axes, biomass, catch, run.assessment.years)
    axes.set(xlabel=with_units("Biomass", units), ylabel=with_units("Production or catch", units))
    axes.set_xlim(0.0, 1.05 * curve.k * parts.usual_reach(biomass / curve.k))
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    from_zero(axes)
    legend_below(figure, axes)
    return figure

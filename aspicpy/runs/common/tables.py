"""The tidy tables that have the same columns from every model. They hold the numbers in a run's figures."""

from collections.abc import Iterator

import numpy as np

from aspicpy.model.assessment import Array
from aspicpy.model.intervals import level_name
from aspicpy.render.document import Cell, Table
from aspicpy.render.tidy import band_rows, by_column, limit_columns
from aspicpy.runs.common.run import HISTORIES, STATUS, History, Run

_BY_SERIES = ("q", "q_ratio", "sigma_observation", "effort_msy")


def tidy_tables(run: Run) -> Iterator[Table]:
    yield quantity_table(run)
    if run.presentation.has_history:
        yield from (history_table(run), index_table(run), production_table(run))
        yield by_column("kobe", dict(zip(("year", *STATUS), kobe_track(run), strict=True)))
    if draws := run.status_draws():
        yield by_column(
            "kobe_draws", {"draw": np.arange(1, len(draws[0]) + 1), **dict(zip(STATUS, draws, strict=True))}
        )


def quantity_table(run: Run) -> Table:
    rows: list[list[Cell]] = []
    for name, estimate in run.estimates().items():
        kind, _, position = name.partition(".")
        keys = (kind, run.assessment.series[int(position)].name) if kind in _BY_SERIES and position.isdigit() else None
        limits = (end for level in run.levels for end in estimate.limits(level_name(level)))
        rows.append([*(keys or (name, None)), estimate.value, *limits])
    return Table(["quantity", "series", "estimate", *limit_columns(run.levels)], rows, name="quantities")


def history_table(run: Run) -> Table:
    """`series` is given only for the observed catch."""
    histories = {name: run.history(name) for name in HISTORIES}
    histories |= {name: run.presentation.yearly(name) for name in ("catch", "process_deviation")}
    rows = [row for name, each in histories.items() if each for row in band_rows((name, None), each, run.levels)]
    for series in run.assessment.series:
        if series.catch is not None:
            catch = History(run.assessment.years, series.catch, {})
            rows += band_rows(("observed_catch", series.name), catch, run.levels)
    return Table(["quantity", "series", "year", "estimate", *limit_columns(run.levels)], rows, name="history")


def index_table(run: Run) -> Table:
    rows = [
        [*row, *observation]
        for fit in run.presentation.index_fits()
        for row, observation in zip(
            band_rows((fit.name, fit.measure), fit.predicted, run.levels),
            np.column_stack([fit.observed, fit.residual, fit.weight]).tolist(),
            strict=True,
        )
    ]
    columns = ["series", "measure", "year", "estimate", *limit_columns(run.levels), "observed", "residual", "weight"]
    return Table(columns, rows, name="index_fits")


def production_table(run: Run) -> Table:
    """The curve, and then a row for each year's catch."""
    (biomass, production), (fished, catch) = production_curve(run), catch_by_biomass(run)
    rows: list[tuple[Cell, ...]] = [(None, *row, None) for row in np.column_stack([biomass, production]).tolist()]
    years = zip(run.assessment.years.tolist(), fished.tolist(), catch.tolist(), strict=True)
    rows += [(year, size, None, taken) for year, size, taken in years]
    return Table(["year", "biomass", "production", "catch"], rows, name="production")


def kobe_track(run: Run) -> tuple[Array, Array, Array]:
    """The year, B/Bmsy and F/Fmsy, at yearly steps that end at the latest status."""
    (b_time, f_time), biomass, fishing = run.status_times, run.history("b_bmsy"), run.history("f_fmsy")
    assert biomass and fishing
    years = f_time - np.arange(int(f_time - fishing.time[0] + 1e-9), -1.0, -1.0)
    b_bmsy = np.interp(years + (b_time - f_time), biomass.time, biomass.value)
    return years.astype(fishing.time.dtype), b_bmsy, np.interp(years, fishing.time, fishing.value)


def production_curve(run: Run) -> tuple[Array, Array]:
    curve = run.presentation.curve()
    biomass = np.linspace(0.0, curve.k, 101)
    return biomass, curve.production(biomass)


def catch_by_biomass(run: Run) -> tuple[Array, Array]:
    """Each year's biomass, at its start in discrete time and otherwise at its middle, and the model's catch."""
    biomass, catch = run.history("biomass"), run.presentation.yearly("catch")
    assert biomass and catch
    return np.interp(catch.time + (0.0 if run.discrete else 0.5), biomass.time, biomass.value), catch.value

"""The tidy tables that `--csv` writes for a fit. Columns are named as in the JSON result."""

import math
from collections.abc import Iterator
from dataclasses import astuple, fields

import numpy as np

from aspicpy.estimators.latest import extended
from aspicpy.model.fit import Fit, FreedEffort
from aspicpy.model.trials import Bootstrap
from aspicpy.render.document import Cell, Table
from aspicpy.render.tidy import by_column
from aspicpy.runs import run_of
from aspicpy.runs.common.tables import tidy_tables
from aspicpy.runs.fit.areas import area_tables
from aspicpy.runs.fit.summary import SCALARS

BY_SERIES = ("q", "effort_msy", "sigma_observation")
SERIES_COLUMNS = ("observed", "predicted", "residual", "weight", "one_step_residual", "catchability", "predicted_catch")


def fit_tables(fit: Fit, bootstrap: Bootstrap | None = None) -> Iterator[Table]:
    run, estimates, assessment = run_of(bootstrap or fit), fit.estimates, fit.assessment
    reported = vars(estimates) | {name: estimate.value for name, estimate in run.estimates().items()}
    rows: list[tuple[Cell, ...]] = [(name, None, reported[name]) for name in SCALARS]
    for name in BY_SERIES:
        rows += [(name, series.name, value) for series, value in zip(fit.series, getattr(estimates, name), strict=True)]
    others = {**estimates.coefficients, **estimates.areas, "objective": fit.objective}
    rows += [(name, None, value) for name, value in others.items()]
    yield Table(["quantity", "series", "estimate"], rows, name="estimates")

    if path := fit.trajectory:
        columns = {field.name: getattr(path, field.name) for field in fields(path)}
        yield by_column("trajectory", {**columns, "observed_catch": np.append(assessment.total_catch, np.nan)})

    rows = []
    for series, result in zip(extended(assessment).series, fit.series, strict=True):
        catch = np.full(len(fit.series_years), math.nan) if series.catch is None else series.catch
        arrays = (fit.series_years, *(getattr(result, name) for name in SERIES_COLUMNS), catch)
        rows += [(series.name, *row) for row in zip(*(array.tolist() for array in arrays), strict=True)]
    yield Table(["series", "year", *SERIES_COLUMNS, "observed_catch"], rows, name="series")

    if parts := fit.by_period:
        yield by_column("periods", {name: getattr(parts, name) for name in ("time", "biomass", "f", "catch")})
        rows = [
            (series.name, *row)
            for series, observed, predicted in zip(fit.series, parts.observed, parts.predicted, strict=True)
            for row in np.column_stack([parts.time, observed, predicted])[~np.isnan(observed)].tolist()
        ]
        yield Table(["series", "time", "observed", "predicted"], rows, name="period_series")
    yield from area_tables(fit)
    if (grid := fit.biomass_distribution) and path:
        yield by_column("biomass_distribution", {"year": path.year, "mean": grid.mean, "median": grid.median})
        ends = [
            (end.year, *row) for end in (grid.first, grid.last) for row in zip(end.biomass, end.density, strict=True)
        ]
        yield Table(["year", "biomass", "density"], ends, name="biomass_density")

    if fit.effort_jackknife:
        names = [field.name for field in fields(FreedEffort)]
        yield Table(names, [astuple(refit) for refit in fit.effort_jackknife], name="effort_jackknife")
    yield from tidy_tables(run)

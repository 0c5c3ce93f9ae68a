"""The tidy tables that `--csv` writes for a posterior. Columns are named as in the JSON result."""

from collections.abc import Iterator
from dataclasses import astuple, fields

import numpy as np

from aspicpy.estimators.posterior.result import Band, Posterior, Sensitivity
from aspicpy.model.assessment import Array
from aspicpy.render.document import Cell, Table
from aspicpy.runs.fit.tables import by_column


def posterior_tables(posterior: Posterior) -> Iterator[Table]:
    chain, draw = np.divmod(np.arange(posterior.draws), posterior.draws // posterior.chains)
    yield by_column("draws", {"chain": chain + 1, "draw": draw + 1, **posterior.values})

    limits = [f"{side}_{level}" for level in posterior.intervals["msy"] for side in ("low", "high")]
    rows: list[tuple[Cell, ...]] = [
        (
            name,
            float(np.median(posterior.values[name])),
            *(limit for ends in by_level.values() for limit in ends),
            *(each.get(name) for each in (posterior.ess, posterior.ess_tail, posterior.r_hat)),
        )
        for name, by_level in posterior.intervals.items()
    ]
    yield Table(["quantity", "median", *limits, "ess", "ess_tail", "r_hat"], rows, name="posterior_estimates")

    path, years = posterior.trajectory, posterior.trajectory.year.tolist()
    rows = [
        (field.name, year, *row)
        for field in fields(path)[1:]
        for year, row in zip(years, _columns(getattr(path, field.name)).tolist(), strict=True)
    ]
    yield Table(["quantity", "year", "median", *limits], rows, name="posterior_trajectory")

    rows = []
    for series in posterior.series:
        columns = np.column_stack([series.observed, _columns(series.predicted), _columns(series.predictive)[:, 1:]])
        rows += [(series.name, year, *row) for year, row in zip(years, columns.tolist(), strict=True)]
    predictive = [f"predictive_{limit}" for limit in limits]
    yield Table(["series", "year", "observed", "predicted", *limits, *predictive], rows, name="posterior_series")

    names = [field.name for field in fields(Sensitivity)]
    yield Table(names, [astuple(each) for each in posterior.sensitivity], name="sensitivity")


def _columns(band: Band) -> Array:
    return np.column_stack([band.median, *band.intervals.values()])

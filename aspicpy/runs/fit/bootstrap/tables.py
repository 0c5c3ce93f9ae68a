"""The tidy tables that `--csv` writes for a bootstrap. Columns are named as in the JSON result."""

from collections.abc import Iterator
from dataclasses import astuple, fields

import numpy as np

from aspicpy.model.trials import Bootstrap, Spread
from aspicpy.render.document import Cell, Table
from aspicpy.render.tidy import by_column
from aspicpy.runs.fit.areas import by_year
from aspicpy.runs.fit.tables import fit_tables


def bootstrap_tables(bootstrap: Bootstrap) -> Iterator[Table]:
    fit = bootstrap.fit
    yield from fit_tables(fit, bootstrap)
    rows: list[tuple[Cell, ...]] = [
        (name, float(level), *limits, *astuple(bootstrap.spread[name]))
        for name, by_level in bootstrap.intervals.items()
        for level, limits in by_level.items()
    ]
    yield Table(["quantity", "level", "low", "high", *(f.name for f in fields(Spread))], rows, name="intervals")
    if path := fit.trajectory:
        rows = [
            (name, year, float(level), *limits, estimate)
            for name, by_level in bootstrap.trajectory.items()
            for level, ends in by_level.items()
            for year, limits, estimate in zip(path.year.tolist(), ends.tolist(), by_year(fit, name), strict=True)
        ]
        yield Table(["quantity", "year", "level", "low", "high", "estimate"], rows, name="trajectory_intervals")
    yield by_column("trials", {"trial": np.arange(1, bootstrap.trials + 1), **bootstrap.values})

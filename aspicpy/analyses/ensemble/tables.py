"""The tidy tables that `--csv` writes for an ensemble. The pool's rows have no `member`."""

from collections.abc import Iterator

import numpy as np

from aspicpy.analyses.ensemble.result import QUANTITIES, Ensemble, Member, Standing
from aspicpy.analyses.project.tables import projection_tables
from aspicpy.render.document import Cell, Table
from aspicpy.render.tidy import band_rows, limit_columns
from aspicpy.runs.common.run import STATUS, History


def ensemble_tables(ensemble: Ensemble) -> Iterator[Table]:
    runs: list[tuple[str | None, float, Ensemble | Member]] = [(None, 1.0, ensemble)]
    runs += [(member.name, member.weight, member) for member in ensemble.members]
    rows: list[list[Cell]] = [
        [name, weight, quantity, run.median[quantity], float(level), *limits]
        for name, weight, run in runs
        for quantity in QUANTITIES
        for level, limits in run.intervals[quantity].items()
    ]
    yield Table(["member", "weight", "quantity", "median", "level", "low", "high"], rows, name="ensemble_status")
    for tables in zip(*(projection_tables(run.projection) for _, _, run in runs), strict=False):
        rows = [[name, *row] for (name, _, _), table in zip(runs, tables, strict=True) for row in table.rows]
        yield Table(["member", *tables[0].columns], rows, name=f"ensemble_{tables[0].name}")
    levels = [float(level) for level in ensemble.intervals["msy"]]
    rows = [
        row
        for name, _, run in runs
        for quantity, history in histories(run).items()
        for row in band_rows((name, quantity, None), history, levels)
    ]
    columns = ["member", "quantity", "series", "year", "estimate", *limit_columns(levels)]
    yield Table(columns, rows, name="ensemble_history")
    rows = [
        [member.name, draw, *ratios, member.weight / member.draws]
        for member in ensemble.members
        for draw, ratios in enumerate(np.column_stack([member.values[name] for name in STATUS]).tolist(), 1)
    ]
    yield Table(["member", "draw", *STATUS, "weight"], rows, name="ensemble_kobe_draws")


def histories(run: Standing) -> dict[str, History]:
    """The median B/Bmsy and F/Fmsy by year."""
    years = np.append(run.path.years, run.path.years[-1] + 1)
    medians = {name: run.path.path(name)[0] for name in STATUS}
    return {name: History(years[: len(values)], values, {}) for name, values in medians.items()}

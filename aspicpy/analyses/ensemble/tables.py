"""The tidy tables that `--csv` writes for an ensemble. The pool's rows have no `member`."""

from collections.abc import Iterator

from aspicpy.analyses.ensemble.result import QUANTITIES, Ensemble, Member
from aspicpy.analyses.project.tables import projection_tables
from aspicpy.render.document import Cell, Table


def ensemble_tables(found: Ensemble) -> Iterator[Table]:
    runs: list[tuple[str | None, float, Ensemble | Member]] = [(None, 1.0, found)]
    runs += [(member.name, member.weight, member) for member in found.members]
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

"""The tidy tables that `--csv` writes for projections. Columns are named as in the JSON result."""

from collections.abc import Iterator

from aspicpy.analyses.project.result import PROJECTED, Projection
from aspicpy.render.document import Cell, Table

_SHARES = ("p_green", "p_not_overfishing", "p_not_overfished", "p_cut", "p_collapsed")


def projection_tables(found: Projection) -> Iterator[Table]:
    years = [(f, t, year) for f in found.scenarios for t, year in enumerate(f.year.tolist())]
    rows: list[list[Cell]] = [
        [f.name, year, name, f.point[name][t], f.median[name][t], float(level), *limits[t]]
        for f, t, year in years
        for name in PROJECTED
        for level, limits in f.intervals[name].items()
    ]
    yield Table(["scenario", "year", "quantity", "point", "median", "level", "low", "high"], rows, name="projection")
    rows = [[f.name, year, *(getattr(f, name)[t] for name in _SHARES)] for f, t, year in years]
    yield Table(["scenario", "year", *_SHARES], rows, name="kobe_matrix")

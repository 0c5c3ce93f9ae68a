"""The tidy tables that `--csv` writes for projections. Columns are named as in the JSON result."""

from collections.abc import Iterator, Sequence

from aspicpy.analyses.project.result import PROJECTED, AdvisedForecast, Forecast, Projection
from aspicpy.render.document import Cell, Table

_SHARES = ("p_green", "p_not_overfishing", "p_not_overfished", "p_cut", "p_collapsed")


def projection_tables(found: Projection) -> Iterator[Table]:
    yield from _tables(found.scenarios)
    by_area = {area: list(_tables(forecasts)) for area, forecasts in found.area_scenarios.items()}
    for tables in zip(*by_area.values(), strict=True):
        rows = [[area, *row] for area, table in zip(by_area, tables, strict=True) for row in table.rows]
        yield Table(["area", *tables[0].columns], rows, name=f"area_{tables[0].name}")


def _tables(forecasts: Sequence[Forecast]) -> Iterator[Table]:
    years = [(f, t, year) for f in forecasts for t, year in enumerate(f.year.tolist())]
    rows: list[list[Cell]] = [
        [f.name, year, name, f.point[name][t], f.median[name][t], float(level), *limits[t]]
        for f, t, year in years
        for name in PROJECTED
        for level, limits in f.intervals[name].items()
    ]
    yield Table(["scenario", "year", "quantity", "point", "median", "level", "low", "high"], rows, name="projection")
    rows = [[f.name, year, *(getattr(f, name)[t] for name in _SHARES)] for f, t, year in years]
    yield Table(["scenario", "year", *_SHARES], rows, name="kobe_matrix")
    if tacs := [(f.name, f.tac_year, f.tac, f.tac_percentile) for f in forecasts if isinstance(f, AdvisedForecast)]:
        yield Table(["scenario", "tac_year", "tac", "tac_percentile"], tacs, name="tac")

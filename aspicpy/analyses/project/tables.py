"""The tidy tables that `--csv` writes for projections. Columns are named as in the JSON result."""

from collections.abc import Iterator, Sequence

import numpy as np

from aspicpy.analyses.project.advice_report import advice_tables
from aspicpy.analyses.project.result import AdvisedForecast, Projection
from aspicpy.model.assessment import Array
from aspicpy.render.document import Cell, Table
from aspicpy.render.tidy import by_column, stacked
from aspicpy.runs.common.futures import PROJECTED, Forecast

_SHARES = ("p_green", "p_not_overfishing", "p_not_overfished", "p_cut", "p_collapsed", "p_below_limit")


def projection_tables(projection: Projection) -> Iterator[Table]:
    yield from _tables(projection.scenarios)
    yield by_column("projection_past", {"year": projection.stocks.years, **past(projection)})
    yield from advice_tables(projection)
    by_area = {area: list(_tables(forecasts)) for area, forecasts in projection.area_scenarios.items()}
    for tables in zip(*by_area.values(), strict=True):
        yield stacked("area", dict(zip(by_area, tables, strict=True)), f"area_{tables[0].name}")
    if projection.fit and (areas := projection.fit.areas):
        ends = {area.name: by_column("", {"year": area.year[:-1], "b_bmsy": area.b_bmsy[1:]}) for area in areas}
        yield stacked("area", ends, "area_projection_past")


def past(projection: Projection) -> dict[str, Array]:
    """What leads up to the projections. As in them, biomass is at the year's end. Only the last catch is kept."""
    stocks = projection.stocks
    catch = np.append(np.full(len(stocks.years) - 1, np.nan), stocks.last_catch)
    return {"b_bmsy": stocks.biomass[0, 1:] / stocks.bmsy[0], "f_fmsy": stocks.f[0] / stocks.fmsy[0], "catch": catch}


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

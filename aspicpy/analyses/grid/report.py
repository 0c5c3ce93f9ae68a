"""The output of `assess` for a grid."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from aspicpy.analyses.assess.outcome import ANSWERS
from aspicpy.analyses.ensemble.report import ensemble_output
from aspicpy.analyses.ensemble.tables import ensemble_tables
from aspicpy.analyses.grid.compute import Grid, GridRun
from aspicpy.analyses.grid.inputs import level_text
from aspicpy.analyses.grid.page import page, summary
from aspicpy.formats import settings
from aspicpy.render.csv_tables import render_csv
from aspicpy.render.document import Cell, Table
from aspicpy.render.json_result import envelope, plain
from aspicpy.render.output import Output, document_output

#: Written without --csv, which adds the others.
MAIN_TABLES = ("runs", "factors", "ensemble_kobe_matrix")


def grid_output(grid: Grid) -> Output:
    result = dict(ensemble_output(grid.ensemble).result) if grid.ensemble else envelope(grid.source)
    result |= plain({"status": grid.status, "runs": [_run_keys(run) for run in grid.runs], "factors": grid.effects})
    document = page(grid)
    files = {f".{table.name}.csv": render_csv(table) for table in _tables(grid) if table.name in MAIN_TABLES}
    output = document_output("assess", result, document, summary(grid), grid.status, files)
    return replace(output, tables=lambda: _tables(grid), pages={"": document})


def _run_keys(run: GridRun) -> dict[str, Any]:
    named = {"name": run.name, "levels": run.levels, "weight": run.weight}
    return {**named, **run.outcome.keys(True), "series": list(_by_series(run)), "settings": settings(run.assessment)}


def _by_series(run: GridRun) -> Iterator[dict[str, Cell]]:
    if diagnostics := run.diagnostics:
        mase = dict(zip(diagnostics.names, diagnostics.hindcast.mase, strict=False))
        for tests in diagnostics.residuals:
            yield {"series": tests.name, "rmse": tests.rmse, "runs_p": tests.runs_p, "mase": mase.get(tests.name)}


def _tables(grid: Grid) -> Iterator[Table]:
    own = ["name", "weight", *grid.runs[0].outcome.cells(True)]
    factors = ["level_" * (factor in own) + factor for factor in grid.runs[0].levels]
    rows: list[list[Cell]] = [
        [run.name, *map(level_text, run.levels.values()), run.weight, *run.outcome.cells(True).values()]
        for run in grid.runs
    ]
    yield Table([own[0], *factors, *own[1:]], rows, name="runs")
    rows = [[run.name, *series.values()] for run in grid.runs for series in _by_series(run)]
    yield Table(["name", "series", "rmse", "runs_p", "mase"], rows, name="run_series")
    rows = [
        [effect.factor, level_text(level.level), level.runs, name, level.mean[name], effect.spread[name]]
        for effect in grid.effects
        for level in effect.levels
        for name in ANSWERS
    ]
    yield Table(["factor", "level", "runs", "quantity", "mean", "spread"], rows, name="factors")
    yield from ensemble_tables(grid.ensemble) if grid.ensemble else ()

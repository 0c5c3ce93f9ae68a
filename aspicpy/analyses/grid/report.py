"""The output of `assess` for a grid."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from aspicpy.analyses.assess.outcome import ANSWERS, RUNS_TEST_LEVEL, Tests
from aspicpy.analyses.ensemble import figures as pooled_figures
from aspicpy.analyses.ensemble import sections as pooled
from aspicpy.analyses.ensemble.report import ensemble_output
from aspicpy.analyses.ensemble.tables import ensemble_tables
from aspicpy.analyses.grid.compute import Grid, GridRun
from aspicpy.analyses.grid.figures import factor_plot
from aspicpy.analyses.grid.inputs import level_text
from aspicpy.analyses.project import report as advice
from aspicpy.formats import settings
from aspicpy.model.version import __version__
from aspicpy.render.csv_tables import render_csv
from aspicpy.render.document import Cell, Document, Numeral, Paragraph, Section, Table
from aspicpy.render.json_result import envelope, plain
from aspicpy.render.numerals import fixed
from aspicpy.render.output import Output, document_output

#: Written without --csv, which adds the others.
MAIN_TABLES = ("runs", "factors", "ensemble_kobe_matrix")
#: The terminal lists the runs if there are no more than this.
MOST_ON_SCREEN = 24


def grid_output(grid: Grid) -> Output:
    result = dict(ensemble_output(grid.ensemble).result) if grid.ensemble else envelope(grid.source)
    result |= plain({"status": grid.status, "runs": [_run_keys(run) for run in grid.runs], "factors": grid.effects})
    blocks = [*_status(grid), *[_runs_table(grid)] * (len(grid.runs) <= MOST_ON_SCREEN), *_effects(grid)]
    summary = Document(_title(grid), [Section("", [*blocks, _next_step(grid)])])
    page = grid_page(grid)
    files = {f".{table.name}.csv": render_csv(table) for table in _tables(grid) if table.name in MAIN_TABLES}
    output = document_output("assess", result, page, summary, grid.status, files)
    return replace(output, tables=lambda: _tables(grid), pages={"": page})


def _title(grid: Grid) -> str:
    return f"{grid.title}: a grid of {len(grid.runs)} runs"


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


def grid_page(grid: Grid) -> Document:
    pool, units, source = grid.ensemble, grid.runs[0].assessment.units, grid.source
    warnings = [Paragraph(warning.message, "warning") for warning in grid.status.warnings]
    sections = [
        Section("Status", [*_status(grid), *warnings], [pooled_figures.kobe_plot(pool)] if pool else []),
        Section("What moves the answer", list(_effects(grid)), [factor_plot(grid)] if grid.effects else []),
        Section("The runs", [_runs_table(grid)], list(pooled_figures.member_plots(pool)) if pool else []),
    ]
    if pool:
        outlook = replace(
            advice.outlook_section(pool.projection, units), plots=list(pooled_figures.outlook_plots(pool))
        )
        sections += [
            outlook,
            advice.matrix_section(pool.projection),
            replace(pooled.member_matrix(pool), appendix=True),
        ]
    checksum = f" (SHA-256 {source.sha256})" if source.sha256 else ""
    made = Paragraph(f"Made by aspicpy {__version__} from {source.name}{checksum}.")
    failed = [
        (run.name, tests.failed_checks) for run in grid.runs if (tests := run.outcome.tests) and tests.failed_checks
    ]
    checks = [Table(["Run", "Checks that failed"], [(name, codes.replace(" ", ", ")) for name, codes in failed])]
    sections += [Section("Checklists", checks, appendix=True)] * bool(failed) + [
        Section("Inputs", [made], appendix=True)
    ]
    return Document(_title(grid), [section for section in sections if section.blocks])


def _status(grid: Grid) -> Iterator[Paragraph | Table]:
    if not grid.ensemble:
        verdicts = {run.outcome.stock_status for run in grid.runs if run.outcome.has_status}
        words = "The runs disagree on the stock's status." if verdicts else "The stock's status is unknown."
        if len(verdicts) == 1:
            words = f"In every run that shows its status, the stock is {verdicts.pop()}."
        yield Paragraph(f"{words} The runs are not pooled: see the warnings.", "headline")
        return
    pool = replace(grid.ensemble, status=grid.status)
    yield pooled.headline(pool)
    yield pooled.estimates_table(pool)
    yield from advice.advice(pool.projection, pooled.units(pool))


def _runs_table(grid: Grid) -> Table:
    rows: list[list[Cell]] = []
    for run in grid.runs:
        each, tests = run.outcome, run.outcome.tests or Tests()
        state = "not converged" if not each.converged else "suspect" if each.suspect else "converged"
        rows.append(
            [
                run.name,
                fixed(run.weight),
                *(fixed(each.answer(name)) for name in ("b_bmsy", "f_fmsy")),
                each.msy.estimate,
                each.advice,
                *(fixed(rho, sign="+") for rho in (tests.mohn_rho_b_bmsy, tests.mohn_rho_f_fmsy)),
                fixed(tests.mase),
                Numeral(f"{tests.runs_tests_passed}/{tests.runs_tests}" if tests.runs_tests else ""),
                "failed" if each.error else state if each.has_status else "status unknown",
            ]
        )
    caption = (
        "Each run alone. Rho is Mohn's, for B/Bmsy and F/Fmsy. MASE is the median over series; below 1 it beats no "
        f"change. Runs counts the series that pass the runs test at {RUNS_TEST_LEVEL:.0%}."
    )
    return Table(["Run", "Weight", *ANSWERS.values(), "Rho B", "Rho F", "MASE", "Runs", "Outcome"], rows, caption)


def _effects(grid: Grid) -> Iterator[Paragraph | Table]:
    judged = [effect for effect in grid.effects if not math.isnan(effect.size)]
    if len(judged) > 1:
        on_advice = max(judged, key=lambda effect: effect.spread["advice"])
        words = f"The factor that moves status most is {judged[0].factor}"
        if on_advice.spread["advice"] > 0:
            words += (
                ", as it does the advice" if on_advice is judged[0] else f"; for the advice it is {on_advice.factor}"
            )
        yield Paragraph(f"{words}.", "headline")
    if judged:
        rows: list[list[Cell]] = [
            [effect.factor, *(Numeral("" if math.isnan(x) else f"{x:.0%}") for x in effect.spread.values())]
            for effect in grid.effects
        ]
        caption = "The range among runs that differ in one factor alone, as a share of their mean."
        yield Table(["Factor", *ANSWERS.values()], rows, caption)


def _next_step(grid: Grid) -> Paragraph:
    if grid.status.suspect or not grid.ensemble:
        return Paragraph("Next: follow the warnings, or `skip` the runs that have them in `cases`.")
    return Paragraph("Next: weigh the diagnostics. A run counts by its weight alone, however well it fits.")

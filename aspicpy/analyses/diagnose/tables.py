"""The tidy tables that `--csv` writes for diagnostics. Columns are named as in the JSON result."""

from collections.abc import Iterator, Mapping

import numpy as np

from aspicpy.render.document import Cell, Table
from aspicpy.render.tidy import band_rows, limit_columns
from aspicpy.runs.common.findings import COMPARED, DISCREPANCIES, Diagnostics, OneStepTests, Refit
from aspicpy.runs.common.run import History

_TESTS = ("kind", "observations", "rmse", "runs", "runs_p", "autocorrelation", "ljung_box_p", "shapiro_p")
_REFIT = ("outcome", *COMPARED, *(f"{name}_change" for name in COMPARED), "notes")


def _refit(refit: Refit) -> list[Cell]:
    return [refit.outcome, *refit.estimates.values(), *refit.change.values(), " ".join(refit.notes)]


def diagnostic_tables(diagnostics: Diagnostics) -> Iterator[Table]:
    names, cast = diagnostics.names, diagnostics.hindcast
    rows: list[list[Cell]] = [
        [c.code, None if c.passed is None else str(c.passed).upper(), c.finding, c.advice]
        for c in diagnostics.checklist
    ]
    yield Table(["code", "passed", "finding", "advice"], rows, name="checklist")
    dated = [tests for tests in diagnostics.residuals if isinstance(tests, OneStepTests)]
    columns = [*_TESTS, *["bias", "bias_p"] * bool(dated)]
    rows = [[tests.name, *(getattr(tests, name) for name in columns)] for tests in diagnostics.residuals]
    yield Table(["series", *columns], rows, name="residual_tests")
    series = [
        (t.name, *row) for t in diagnostics.residuals for row in zip(t.time.tolist(), t.residual.tolist(), strict=True)
    ]
    if dated:
        yield Table(["series", "time", "residual"], series, name="one_step")
    yield Table(["series", "year", "residual"], [row for row in series if np.isfinite(row[2])], name="residuals")
    if process := diagnostics.process_residuals:
        rows = [[t.name, *row] for t in process for row in zip(t.time.tolist(), t.residual.tolist(), strict=True)]
        yield Table(["series", "year", "residual"], rows, name="process_residuals")
    rows = [[*(names[j] for j in pair.series), pair.years, pair.correlation] for pair in diagnostics.correlations]
    yield Table(["series", "other_series", "years", "correlation"], rows, name="correlations")
    yield Table(
        ["last_year", *_REFIT], [[p.last_year, *_refit(p)] for p in diagnostics.retrospective.peels], name="peels"
    )
    yield _peel_history(diagnostics)
    rows = [
        [
            name,
            year + cast.lead[j],
            cast.observed[j, i],
            cast.predicted[j, i],
            cast.naive[j, i],
            cast.mase[j],
            *cast.interval[j, i],
        ]
        for j, name in enumerate(names)
        for i, year in enumerate(cast.year.tolist())
    ]
    yield Table(
        ["series", "year", "observed", "predicted", "naive", "mase", "low_95", "high_95"], rows, name="hindcast"
    )
    rows = [
        [names[r.series], r.year, *_refit(r)]
        for r in (*diagnostics.influence.series, *diagnostics.influence.observations)
    ]
    yield Table(["series", "year", *_REFIT], rows, name="influence")
    if diagnostics.restarts:
        starts = [f"{name}_start" for name in diagnostics.restarts[0].start]
        rows = [[*r.start.values(), r.outcome, r.rise, *r.estimates.values()] for r in diagnostics.restarts]
        yield Table([*starts, "outcome", "rise", *COMPARED], rows, name="restarts")
    else:
        rows = [[check.name, check.count, *check.p.values(), check.outlier_year] for check in diagnostics.predictive]
        columns = ["errors", "count", *(f"{name}_p" for name in DISCREPANCIES), "outlier_year"]
        yield Table(columns, rows, name="predictive")


def _peel_history(diagnostics: Diagnostics) -> Table:
    """The full run is the one with the latest `last_year`."""
    run = diagnostics.run
    runs: dict[int, Mapping[str, History]] = {int(run.assessment.years[-1]): run.diagnoser.histories}
    runs |= {peel.last_year: peel.histories for peel in diagnostics.retrospective.peels}
    rows = [
        row
        for last_year, histories in runs.items()
        for name, history in histories.items()
        for row in band_rows((last_year, name), history, run.levels)
    ]
    return Table(["last_year", "quantity", "year", "estimate", *limit_columns(run.levels)], rows, name="peel_history")

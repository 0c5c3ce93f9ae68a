"""The tidy tables that `--csv` writes for diagnostics. Columns are named as in the JSON result."""

from collections.abc import Iterator

from aspicpy.render.document import Cell, Table
from aspicpy.runs.common.findings import Diagnostics, Findings, OneStepTests, Refit

_TESTS = ("kind", "observations", "rmse", "runs", "runs_p", "autocorrelation", "ljung_box_p", "shapiro_p")
_ESTIMATES = ("msy", "b_bmsy", "f_fmsy")
_REFIT = ("outcome", *_ESTIMATES, *(f"{name}_change" for name in _ESTIMATES), "notes")


def _refit(refit: Refit) -> list[Cell]:
    return [refit.outcome, *refit.estimates.values(), *refit.change.values(), " ".join(refit.notes)]


def common_tables(found: Findings) -> Iterator[Table]:
    names, cast = found.names, found.hindcast
    rows: list[list[Cell]] = [
        [c.code, None if c.passed is None else str(c.passed).upper(), c.finding, c.advice] for c in found.checklist
    ]
    yield Table(["code", "passed", "finding", "advice"], rows, name="checklist")
    dated = [tests for tests in found.residuals if isinstance(tests, OneStepTests)]
    columns = [*_TESTS, *["bias", "bias_p"] * bool(dated)]
    rows = [[tests.name, *(getattr(tests, name) for name in columns)] for tests in found.residuals]
    yield Table(["series", *columns], rows, name="residual_tests")
    if rows := [[t.name, *row] for t in dated for row in zip(t.time.tolist(), t.residual.tolist(), strict=True)]:
        yield Table(["series", "time", "residual"], rows, name="one_step")
    rows = [[*(names[j] for j in pair.series), pair.years, pair.correlation] for pair in found.correlations]
    yield Table(["series", "other_series", "years", "correlation"], rows, name="correlations")
    yield Table(["last_year", *_REFIT], [[p.last_year, *_refit(p)] for p in found.retrospective.peels], name="peels")
    rows = [
        [name, year + cast.lead[j], cast.observed[j, i], cast.predicted[j, i], cast.naive[j, i], cast.mase[j]]
        for j, name in enumerate(names)
        for i, year in enumerate(cast.year.tolist())
    ]
    yield Table(["series", "year", "observed", "predicted", "naive", "mase"], rows, name="hindcast")
    rows = [[names[r.series], r.year, *_refit(r)] for r in (*found.influence.series, *found.influence.observations)]
    yield Table(["series", "year", *_REFIT], rows, name="influence")


def diagnostic_tables(found: Diagnostics) -> Iterator[Table]:
    yield from common_tables(found)
    starts = [f"{name}_start" for restart in found.restarts[:1] for name in restart.start]
    rows = [[*r.start.values(), r.outcome, r.rise, *r.estimates.values()] for r in found.restarts]
    yield Table([*starts, "outcome", "rise", *_ESTIMATES], rows, name="restarts")

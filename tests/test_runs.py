"""What every model promises behind `Run`, and in the Python API. A new model joins by a line in `MODELS`."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from conftest import SAMPLES

import aspicpy
from aspicpy import formats, runs
from aspicpy.analyses.diagnose.compute import diagnose
from aspicpy.analyses.presenting import output_of
from aspicpy.estimators.subsets import peel
from aspicpy.render.document import Table
from aspicpy.runs.common.run import HISTORIES, QUANTITIES, STATUS

MODELS = {
    "fit": {"bootstrap.trials": 200, "bootstrap.intervals": "percentile"},
    "posterior": {"projection.uncertainty": "posterior"},
    "diffusion": {"fit.estimator": "diffusion", "fit.steps": 4},
}
COLUMNS = ["estimate", "low_80", "high_80", "low_95", "high_95"]


@pytest.fixture(scope="module", params=MODELS)
def run(request):
    chosen = runs.run(formats.read(SAMPLES / "hake.csv", {"title": "<hake>", **MODELS[request.param]}, "advice"))
    assert chosen.name == request.param
    return chosen


def test_estimates_lie_in_nested_intervals(run):
    estimates = run.estimates([50, 80, 95])
    assert tuple(estimates)[: len(QUANTITIES)] == QUANTITIES
    for name in (*STATUS, "msy", "k"):
        (a, f), (b, e), (c, d) = (estimates[name].limits(level) for level in ("95", "80", "50"))
        assert a < b < c < d < e < f and b < estimates[name].value < e
    assert estimates["msy"].value == pytest.approx(265, rel=0.12)  # Polacheck and others give 263 for this stock


def test_a_history_ends_at_the_status(run):
    estimates = run.estimates()
    for name, time in zip(STATUS, run.status_times, strict=True):
        history = run.history(name)
        assert (history.time[-1], history.value[-1]) == (time, pytest.approx(estimates[name].value))
        assert tuple(history.intervals["80"][-1]) == pytest.approx(estimates[name].limits("80"), rel=1e-6)
    assert all(np.isfinite(run.history(name).value).all() for name in HISTORIES)


def test_draws_agree_with_the_intervals(run):
    for name, draws in zip(STATUS, run.status_draws(), strict=True):
        low, high = run.estimates()[name].limits("80")
        assert np.mean((low < draws) & (draws < high)) == pytest.approx(0.8, abs=0.06)  # two errors of 200 trials


def test_a_refit_is_a_run_of_the_same_model(run):
    shorter = run.refit(peel(run.assessment, 2, run.purpose))
    assert type(shorter) is type(run) and shorter.status_times[0] == pytest.approx(run.status_times[0] - 2)
    (first,) = diagnose(run, 2, influence=False).retrospective.peels[1:]
    assert first.estimates["b_bmsy"] == pytest.approx(shorter.estimates()["b_bmsy"].value, rel=0.02)


def test_more_catch_leaves_less_and_settings_need_no_new_run(run):
    projection = aspicpy.project(run.result, {"projection.years": 3}, catch=[0, 300])
    unfished, fished = (scenario.median["b_bmsy"] for scenario in projection.scenarios)
    assert len(fished) == 3 and (unfished > fished).all()
    restated = run.restated(replace(run.assessment, title="Other"))
    assert restated.assessment.title == "Other" and restated.estimates()["msy"] == run.estimates()["msy"]


def test_the_summary_holds_the_numbers_that_the_report_prints(run):
    summary = run.result.summary()
    assert (summary.index.name, list(summary.columns)) == ("quantity", COLUMNS)
    blocks = (block for section in output_of(run.result).summary.sections for block in section.blocks)
    printed = {row[0].split()[0].rstrip(","): row[1:] for row in next(b for b in blocks if isinstance(b, Table)).rows}
    for name, label in {"b_bmsy": "B/Bmsy", "f_fmsy": "F/Fmsy", "msy": "MSY", "bmsy": "Bmsy", "k": "K"}.items():
        assert list(summary.loc[name]) == pytest.approx(printed[label], rel=1e-12)


def test_a_result_shows_itself_in_a_notebook(run):
    result = pickle.loads(pickle.dumps(run)).result
    assert repr(result).startswith(f"<{type(result).__name__} '<hake>': B/Bmsy ") and len(repr(result)) < 120
    assert "&lt;hake&gt;" in result._repr_html_() and "<hake>" not in result._repr_html_()
    history = result.to_frame("history")
    assert list(history.columns) == ["quantity", "series", "year", *COLUMNS]
    assert history[history.quantity == "b_bmsy"].estimate.iloc[-1] == pytest.approx(result.summary().estimate.b_bmsy)
    assert result.plot("kobe").axes[0].get_xlabel() == "B/Bmsy"
    with pytest.raises(aspicpy.InputError, match=r"Choose from .*history"):
        result.to_frame("histories")

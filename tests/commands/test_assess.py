"""`assess`: one stock, a grid, and many stocks. Each is held to what the separate commands give."""

import csv
import json
import math
from pathlib import Path

import pandas as pd
import pytest
from stocks import SAMPLES

import aspicpy
from aspicpy import formats
from aspicpy.analyses.assess.outcome import Outcome, Ranged, outcome_of, status_of
from aspicpy.analyses.grid.compute import read_grid
from aspicpy.analyses.grid.effects import effects
from aspicpy.analyses.grid.inputs import grid_runs
from aspicpy.analyses.stocks.compute import file_stems
from aspicpy.analyses.study.journal import Journal
from aspicpy.formats.control import keys
from aspicpy.formats.control.recommended import recommended
from aspicpy.model.errors import Notice
from aspicpy.runs import model_for, run_of

EMPIRICAL = {"projection.uncertainty": "posterior", "posterior.conventions": "empirical"}
#: The quickest model with intervals.
QUICK = {"fit.estimator": "observation", "parameters.b1_k.fixed": 1, "bootstrap.trials": 30}
SET_QUICK = [word for key, value in QUICK.items() for word in ("--set", f"{key}={value}")]
HOSTILE = "=1+1 <b>../x</b>"


def rows(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_help_leads_with_assess(cli):
    text = cli("--help").out
    assert "aspicpy assess hake.csv" in text
    assert text.index("\n  assess ") < text.index("\n  init ") < text.index("\n  fit ")


@pytest.mark.parametrize(
    ("file", "settings", "model", "conventions"),
    [
        ("hake.csv", {}, "posterior", "empirical"),
        ("hake.yaml", {"model.shape": "fox"}, "posterior", "empirical"),
        ("hake.yaml", {"posterior.conventions": "jabba"}, "posterior", "jabba"),
        ("hake.yaml", {"projection.uncertainty": "bootstrap"}, "fit", "aspicpy"),
        ("hake.yaml", {"fit.estimator": "kalman"}, "fit", "aspicpy"),
        ("hake.yaml", {"fit.loss": "absolute"}, "fit", "aspicpy"),
        ("hake.inp", {}, "fit", "aspicpy"),
        ("hake.inp", {"posterior.conventions": "empirical"}, "posterior", "empirical"),
        ("two_areas.yaml", {}, "fit", "aspicpy"),
        ("hake_diffusion.yaml", {}, "diffusion", "aspicpy"),
    ],
)
def test_the_empirical_posterior_unless_the_file_chooses(file, settings, model, conventions):
    assessment = recommended(formats.load(SAMPLES / file).changed(settings)).assessment("advice")
    assert (model_for(assessment).name, assessment.posterior.conventions) == (model, conventions)


def test_one_stock_is_reports_analysis():
    settings = {"posterior.draws": 800}
    own = aspicpy.to_dict(aspicpy.assess(SAMPLES / "hake.csv", settings, peels=1))
    other = aspicpy.to_dict(
        aspicpy.report(SAMPLES / "hake.csv", settings | EMPIRICAL | {"bootstrap.trials": 20}, peels=1)
    )
    for key in ("posterior", "calibrated", "advice", "scenarios", "retrospective", "settings.posterior"):
        section, _, inner = key.partition(".")
        assert own[section].get(inner) == other[section].get(inner) if inner else own[section] == other[section]


@pytest.mark.parametrize("settings", [{"posterior.draws": 400}, QUICK])
def test_thin_data_get_no_advice(settings):
    hake = pd.read_csv(SAMPLES / "hake.csv")
    assessed = aspicpy.assess(hake.assign(cpue=hake.cpue.where(hake.year > 1983)), settings, peels=0)
    result = aspicpy.to_dict(assessed)
    assert assessed.status.suspect and not {"advice", "largest_catch", "ices", "scenarios"} & result.keys()
    assert "status is unknown" in assessed._repr_html_() and "parameters.b_bmsy.prior" in assessed._repr_html_()


GRID = """
data: fleets.csv
series:
  - {name: Trawl, catch: trawl_catch, effort: trawl_effort}
  - {name: St. Helena, catch: longline_catch, effort: longline_effort}
  - {catch: gillnet_catch, index: gillnet_cpue}
"""


def planned(text, *overrides):
    Path("grid.yaml").write_text(GRID + text, encoding="utf-8")
    return grid_runs(formats.load("grid.yaml").changed(overrides))


def test_series_go_by_name_whatever_is_removed(samples):
    runs = planned(
        "factors:\n  first: {kept: {weight: 3}, gone: {series.trawl: null}}\n"
        "  series.St. Helena.weight: [0.5]\n  third: {odd: {series: {gillnet_cpue: {weight: 4}}}}\n"
        "cases: [{where: {first: gone}, weight: 0.5}]"
    )
    assert [(run.name, run.weight) for run in runs] == [
        ("kept, series.St. Helena.weight=0.5, odd", 3),
        ("gone, series.St. Helena.weight=0.5, odd", 0.5),
    ]
    weights = [[series.weight for series in run.given.assessment().series] for run in runs]
    assert weights == [[1, 0.5, 4], [0.5, 4]]


def test_a_parameters_key_is_brief_in_a_runs_name(samples):
    runs = planned("factors: {parameters.r.prior.lognormal.median: [0.2, 0.4], parameters.b1_k.fixed: [1]}")
    assert [run.name for run in runs] == ["r.median=0.2, b1_k.fixed=1", "r.median=0.4, b1_k.fixed=1"]


@pytest.mark.parametrize(
    ("text", "overrides", "words"),
    [
        (
            "factors: {a: {x: {series.Trowl.weight: 0}, y: {}}}",
            (),
            "line 7, factors.a.x.series.Trowl.weight: no series",
        ),
        ("factors: {series.0.weight: [1, 2], series.Trawl.weight: [1, 2]}", (), "series.0.weight is also set by"),
        ("factors: {model.shape: [fox, logistic]}", ["model.shape=fox"], "would undo what --set does"),
        ("factors: {a: {x: {weight: 0}, y: {}}}", (), "`skip` them"),
        ("factors: {model.shape: [fox]}", (), "Add a level"),
        (f"factors: {{seed: {list(range(129))}}}", (), "limit of 128"),
        ("cases: [{where: {}, skip: true}]", (), "`factors` is missing"),
    ],
)
def test_a_wrong_grid_is_refused(samples, text, overrides, words):
    with pytest.raises(aspicpy.InputError) as refusal:
        planned(text, *overrides)
    assert words in str(refusal.value)


def test_a_grid_is_its_runs_and_their_ensemble(cli, samples):
    starts = f"{{'{HOSTILE}': {{weight: 3}}, late: {{years: [1967, null]}}}}"
    factors = f"factors:\n  model.shape: [logistic, fox]\n  start: {starts}"
    Path("grid.yaml").write_text(f"data: hake.csv\n{factors}", encoding="utf-8")
    result = cli("assess", "grid.yaml", *SET_QUICK, "--peels", 2, "--jobs", 1, "--json").json
    assert [run["weight"] for run in result["runs"]] == [0.375, 0.125, 0.375, 0.125]

    alone = {
        f"{shape}, {start}": aspicpy.read("hake.csv", QUICK | {"model.shape": shape, "years": years})
        for shape in ("logistic", "fox")
        for start, years in ((HOSTILE, None), ("late", [1967, None]))
    }
    assert [run["name"] for run in result["runs"]] == list(alone)
    pooled = aspicpy.to_dict(aspicpy.ensemble(alone, [3, 1, 3, 1]))
    assert result["ensemble"]["median"] == pooled["ensemble"]["median"] and result["scenarios"] == pooled["scenarios"]
    last, tests = result["runs"][-1], aspicpy.diagnose(alone["fox, late"], peels=2)
    assert last["msy"] == aspicpy.fit(alone["fox, late"]).estimates.msy
    assert (last["mohn_rho_b_bmsy"], last["mase"]) == (tests.retrospective.mohn_rho["b_bmsy"], tests.hindcast.mase[0])
    assert result["factors"][0]["factor"] == "model.shape"
    assert rows("grid.runs.csv")[0]["start"] == f"'{HOSTILE}" and "<b>../x" not in Path("grid.html").read_text("utf-8")
    assert "Only `aspicpy assess` runs the grid" in cli("fit", "grid.yaml").err


def test_runs_that_cannot_be_pooled_are_still_listed():
    control = {"data": str(SAMPLES / "hake.csv"), "factors": {"end": {"now": {}, "before": {"years": [None, 1986]}}}}
    grid = aspicpy.assess(control, QUICK, peels=0, jobs=1)
    assert grid.ensemble is None and "not_pooled" in {warning.code for warning in grid.status.warnings}
    assert list(grid.to_frame("runs").last_year) == [1988, 1986]


def test_a_factors_effect_is_not_confounded_by_a_skipped_run():
    """Only `a` acts, and doubles the answer. Without the run (1, 1), the levels of `b` have different means."""
    cells = [
        ({"b": b, "a": a}, 1.0, Outcome(b_bmsy=Ranged(1.0 + a), f_fmsy=Ranged(1.0)))
        for a, b in ((0, 0), (0, 1), (1, 0))
    ]
    first, second = effects(cells)
    assert (first.factor, first.spread["b_bmsy"], second.spread["b_bmsy"]) == ("a", pytest.approx(1 / 1.5), 0)
    assert [level.mean["b_bmsy"] for level in second.levels] == [1.5, 1.0] and math.isnan(first.spread["advice"])


@pytest.fixture
def long_table(folder):
    parts = {name: pd.read_csv(SAMPLES / f"{sample}.csv") for name, sample in (("hake", "hake"), (HOSTILE, "lobster"))}
    parts["broken"] = parts["hake"].astype(object)
    parts["broken"].loc[3, "catch"] = "lost"
    table = pd.concat(parts, names=["species", None]).reset_index(level=0)[["species", "year", "catch", "cpue"]]
    table.to_csv("stocks.csv", index=False)
    return table


def test_many_stocks_each_as_alone_and_a_bad_one_stops_nothing(cli, long_table):
    Path("own.csv").write_text(f"stock,Shape,msy\nhake,fox,high\n{HOSTILE},,low\ncod,fox,\n", encoding="utf-8")
    call = ("assess", "stocks.csv", "--by", "species", "--settings", "own.csv", *SET_QUICK, "--jobs", 1)
    done = cli(*call)
    hake, lobster, broken = rows("stocks.summary.csv")
    assert done.status == 3 and "no row for broken" in done.err and "cod, which have no data" in done.err
    assert "line 75, column catch" in broken["error"] and broken["msy"] == broken["advice"] == ""
    fox = aspicpy.project(SAMPLES / "hake.csv", QUICK | {"model.shape": "fox"})
    assert (float(hake["msy"]), float(hake["advice"])) == (fox.fit.estimates.msy, fox.advice.catch)
    assert float(lobster["b_bmsy"]) == aspicpy.fit(SAMPLES / "lobster.csv", QUICK).estimates.b_bmsy
    assert (lobster["stock"], lobster["given_msy"]) == (f"'{HOSTILE}", "low")
    assert "<b>../x" not in Path("stocks.html").read_text("utf-8")


def test_only_unfinished_or_changed_stocks_are_done_again(long_table):
    def batch(table):
        return aspicpy.assess(table, QUICK, by="species", journal="kept", jobs=1)

    whole = batch(long_table)
    Path("kept").write_bytes(Path("kept").read_bytes()[:-20])  # as if killed while the second was being added
    again = batch(long_table)
    assert (whole.resumed, again.resumed) == (0, 1) and aspicpy.to_dict(again) == aspicpy.to_dict(whole)
    mended = batch(long_table.replace("lost", 382.7))
    assert mended.resumed == 2 and not mended.outcomes["broken"].error
    revised = batch(long_table.replace(93.51, 150.0))
    assert revised.resumed == 1 and revised.outcomes["hake"].msy != whole.outcomes["hake"].msy


def shared_out(**way):
    return aspicpy.to_dict(aspicpy.assess("stocks.csv", QUICK, by="species", **way))


def test_processes_give_the_same_rows(long_table):
    assert shared_out(jobs=2) == shared_out(jobs=1)


def test_a_cluster_gives_the_same_rows_without_seeing_the_table(long_table, cluster):
    assert shared_out(scheduler=cluster[0]) == shared_out(jobs=1)


def test_a_stocks_own_page_stays_in_its_folder(long_table):
    stocks = aspicpy.assess(
        long_table[long_table.species == HOSTILE], QUICK, by="species", pages="own", peels=1, jobs=1
    )
    (row,) = stocks.to_frame("summary").to_dict("records")
    result = json.loads(Path("own", row["page"].replace(".html", ".assess.json")).read_text())
    assert row["page"] == "1_1_b_x_b.html" and Path("own", row["page"]).exists()
    assert row["mohn_rho_b_bmsy"] == result["retrospective"]["mohn_rho"]["b_bmsy"]


def test_file_names_are_safe_and_distinct():
    names = ["cod.27.1", "COD 27/1", "nul", "..", "Æ" * 300]
    assert list(file_stems(names).values()) == ["cod_27_1", "COD_27_1_2", "nul_", "stock", "Æ" * 50]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--pages"], "Add --by"),
        (["--by", "stock"], "there is no column 'stock'"),
        (["--by", "species", "--peels", 3], "Add --pages"),
        (["--by", "species", "--set", "posterior.chains=1"], "none of the 3 stocks could be assessed"),
        (["--by", "species", "--set", "factors={seed: [1, 2]}"], "a grid is of one stock"),
    ],
)
def test_a_wrong_call_writes_nothing(cli, long_table, options, words):
    done = cli("assess", "stocks.csv", "--jobs", 1, *options)
    assert done.status == 2 and words in done.err and [path.name for path in Path().iterdir()] == ["stocks.csv"]


def test_a_stored_grid_and_journal_still_open():
    stored = Path(__file__).parents[1] / "stored/3/assess"
    runs = read_grid(formats.load(stored / "grid.yaml").changed({"data": SAMPLES / "hake.csv"}))
    assert {run.name: run.weight for run in runs} == {
        "logistic, average": 0.4,
        "logistic, start": 0.2,
        "fox, average": 0.4,
    }
    ((stock, *_, record),) = Journal(stored / "stocks.assess.journal").records()
    assert (stock, keys.build(Outcome, record).last_year) == ("hake", 1988)


def test_an_assessment_serves_as_a_run_in_python():
    assessed = aspicpy.assess(SAMPLES / "hake.csv", {"posterior.draws": 800}, peels=0)
    advice = assessed.projection.advice
    assert assessed.summary().equals(assessed.posterior.summary())
    assert f"advice {advice.catch:.1f} for 1989" in repr(assessed) and "B/Bmsy" in repr(assessed)
    assert aspicpy.project(assessed, {"projection.years": 3}).advice == advice
    first, last = aspicpy.bridge(assessed, SAMPLES / "hake.csv", jobs=1).steps[-2:]
    assert (first.outcome.advice, last.detail) == (advice.catch, "posterior.draws from 800 to the default")


def test_a_pool_is_calibrated_by_its_weights():
    settings = {shape: {"fit.estimator": "diffusion", "model.shape": shape} for shape in ("logistic", "fox")}
    runs = {shape: aspicpy.fit(SAMPLES / "hake.csv", own) for shape, own in settings.items()}
    pool = aspicpy.ensemble(runs, [3, 1])
    chances = [aspicpy.calibrated(run).p_overfished for run in runs.values()]
    expected = pytest.approx(0.75 * chances[0] + 0.25 * chances[1], abs=0.005)  # three standard errors of the sample
    assert aspicpy.to_dict(pool)["calibrated"]["p_overfished"] == expected
    assert "The chance that a full assessment would find it overfished" in pool._repr_html_()


def test_one_stocks_remedy_is_not_offered_for_all():
    leap = Outcome(warnings=(Notice("advice_leaps", "Give a cap: --set projection.previous_advice=100"),))
    (warning,) = status_of({"hake": leap, "cod": Outcome()}, "stock").warnings
    assert "--set " not in warning.message and "previous_advice=100" in warning.message
    assert "--settings table" in warning.message
    assert status_of({"hake": leap, "cod": leap}, "stock").warnings[0].message.endswith(leap.warnings[0].message)


def test_advice_far_beyond_any_catch_is_suspect():
    vast = QUICK | {"parameters.msy.fixed": 20_000, "parameters.k.fixed": 200_000}
    assessed = aspicpy.assess(SAMPLES / "hake.csv", vast, peels=0)
    assert assessed.projection.advice.catch > 5 * 606 and not assessed.run.status.suspect
    for each in (assessed.status, outcome_of(assessed.run)):
        assert each.suspect and "advice_beyond_data" in {warning.code for warning in each.warnings}
    capped = vast | {"projection.advice": {"rule": "ices", "cap": [-30, 20]}, "projection.previous_advice": 212}
    assert not outcome_of(run_of(aspicpy.bootstrap(aspicpy.read(SAMPLES / "hake.csv", capped)))).suspect

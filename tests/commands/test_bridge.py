"""`compare --bridge`. Each step is held to a fit of data that were edited by hand."""

import json
from itertools import permutations
from pathlib import Path

import pandas as pd
import pytest
from stocks import SAMPLES

import aspicpy
from aspicpy.analyses.bridge.changes import changes_between
from aspicpy.analyses.bridge.compute import read_bridge
from aspicpy.analyses.bridge.items import items_of

QUICK = {"fit": {"estimator": "observation"}, "parameters": {"b1_k": {"fixed": 1}}, "bootstrap": {"trials": 30}}
TRAWL, SURVEY = {"name": "Trawl", "catch": "catch", "index": "cpue"}, {"name": "Survey", "index": "survey"}
HAKE = pd.read_csv(SAMPLES / "hake.csv").assign(survey=lambda table: table.cpue.where(table.year > 1975) ** 1.2)
STORED = Path(__file__).parents[1] / "stored"


def control(table, *series, **keys):
    return {"data": table, "series": list(series), **QUICK, **keys}


def test_each_step_is_the_fit_with_the_changes_so_far():
    early = HAKE[HAKE.year <= 1985]
    old_index = early.assign(cpue=early.cpue * (1 + (early.year - 1965) / 200))
    by_hand = {
        "Last assessment": control(old_index.assign(catch=early.catch.where(early.year < 1985, 150.0)), TRAWL),
        "Revised catches": control(old_index, TRAWL),
        "Revised Trawl": control(early, TRAWL),
        "Added Survey": control(early, TRAWL, SURVEY),
        "New years": control(HAKE, TRAWL, SURVEY),
        "model.shape": control(HAKE, TRAWL, SURVEY, model={"shape": "fox"}, title="Renamed"),
    }
    first, *_, last = by_hand.values()
    bridge = aspicpy.bridge(first, last, jobs=1)
    steps, fits = bridge.to_frame("bridge"), [aspicpy.fit(keys) for keys in by_hand.values()]
    assert list(steps.name) == list(by_hand) and bridge.unchanging == ("title from Untitled to Renamed",)
    assert list(steps.b_bmsy) == pytest.approx([fit.estimates.b_bmsy for fit in fits], rel=1e-9)
    assert steps.b_bmsy_then[4] == pytest.approx(fits[4].trajectory.b_bmsy[1986 - 1965])
    assert steps.advice[5] == aspicpy.project(last).advice.catch
    assert steps.advice_change[5] == pytest.approx(steps.advice[5] / steps.advice[4] - 1)
    assert steps.detail[1] == f"catch of Trawl in 1985, by {early.catch.iloc[-1] / 1.5 - 100:+.3g}%"


def test_a_catch_split_between_fleets_is_one_change_and_a_new_name_is_none():
    split = HAKE.assign(catch=HAKE.catch * 0.75, line=HAKE.catch * 0.25)
    last = aspicpy.read(control(HAKE, TRAWL, SURVEY))
    this = aspicpy.read(control(split, TRAWL, {"name": "Line", "catch": "line"}, SURVEY | {"name": "Acoustic"}))
    (change,), unchanging = changes_between(last, this)
    assert "by up to -25%" in change.detail and "Line added" in change.detail
    assert unchanging == ["the series Survey is now called Acoustic"]


def test_the_changes_always_add_up_to_the_new_assessment():
    samples = [
        aspicpy.read(SAMPLES / f"{name}.yaml") for name in ("hake", "albacore", "fleets", "seasonal", "two_areas")
    ]
    pairs = [(a, b) for a, b in permutations(samples, 2) if set(a.years) & set(b.years)]
    for last, this in pairs:
        reached, wanted = changes_between(last, this)[0][-1].items, items_of(this)
        assert {**reached, ("title",): "", ("units",): ""} == {**wanted, ("title",): "", ("units",): ""}
    assert len(pairs) >= 10


def test_a_change_that_cannot_stand_alone_waits_for_the_next():
    last = control(HAKE, TRAWL, model={"shape": "generalized"})
    last["parameters"] = {**QUICK["parameters"], "phi": {"fixed": 0.4}}
    steps = aspicpy.bridge(last, control(HAKE, TRAWL), jobs=1).steps
    assert [step.name for step in steps[1:]] == ["model.shape and parameters.phi"]


def test_from_a_stored_result_whose_model_this_years_file_takes(cli, samples):
    assert cli("bootstrap", "hake.yaml", "--set", "years=[null, 1986]", "--trials", 30).status == 0
    stored = json.loads(Path("hake.bootstrap.json").read_text())
    Path("hake.yaml").write_text(Path("hake.yaml").read_text() + "bootstrap: {trials: 30}\n")
    steps = cli("compare", "hake.bootstrap.json", "hake.yaml", "--bridge", "--json", "--jobs", 1).json["steps"]
    assert [(step["name"], step["model"]) for step in steps] == [("Last assessment", "fit"), ("New years", "fit")]
    assert steps[0]["msy"] == pytest.approx(stored["estimates"]["msy"])
    assert {"hake.bridge.html", "hake.bridge.csv"} <= {path.name for path in Path().iterdir()}

    stored["estimates"]["msy"] *= 1.25
    Path("other.json").write_text(json.dumps(stored))
    again = aspicpy.bridge("other.json", "hake.yaml", jobs=1).to_frame("bridge")
    assert again.name[1] == "Run again" and again.msy_change[1] == pytest.approx(-0.2)


def test_what_an_older_result_lacks_is_said(cli, samples):
    older = next(path for path in sorted((STORED / "2").rglob("*.fit.json")))
    done = cli("compare", older, "hake.yaml", "--bridge")
    assert done.status == 2 and "lacks its data" in done.err
    assert "two different files" in cli("compare", "hake.yaml", "hake.yaml", "--bridge").err


def test_a_result_that_assess_stored_still_starts_a_bridge():
    plan = read_bridge(STORED / "3/assess/hake.assess.json", SAMPLES / "hake.csv")
    assert list(plan.steps[0].assessment.total_catch) == list(HAKE.catch[HAKE.year <= 1986])
    assert plan.steps[1].name == "New years" and plan.stored.answers.keys() == {"b_bmsy", "f_fmsy", "msy", "advice"}


def test_a_change_of_model_takes_its_conventions_along():
    last = {"data": HAKE, "series": [TRAWL], "model": {"shape": "logistic"}}
    plan = read_bridge(last, last | {"fit": {"estimator": "diffusion"}})
    assert [step.name for step in plan.steps] == ["Last assessment", "Model"]

"""Every command with the diffusion estimator: it works, or refuses by name."""

import csv
import json
import shutil
from pathlib import Path

import pytest

STORED = Path(__file__).parents[1] / "stored" / "2" / "diffusion"


def test_fit_prints_every_prior_and_writes_its_tables_and_figures(cli, samples):
    run = cli("fit", "seasonal.yaml", "--csv", "--plots", "svg")
    assert run.status == 0 and "B/Bmsy at 2019.94" in run.out
    report = Path("seasonal.fit").read_text(encoding="utf-8")
    assert all(words in report for words in ("sigma_catch/sigma_f", "for stability", "yours"))
    with Path("seasonal.observations.csv").open(encoding="utf-8") as file:
        assert len(list(csv.DictReader(file))) == 4 * 30 + 2 * 30
    assert Path("seasonal.season.svg").exists()


def test_the_annual_estimators_sum_the_same_tables(cli, samples):
    runs = cli("compare", "seasonal.yaml", "--estimators", "observation,diffusion", "--json").json["runs"]
    assert [run["reported"]["msy"] for run in runs] == pytest.approx([100, 100], rel=0.2)  # the truth


def test_diagnose_answers_the_seven_questions_of_ices(cli, samples):
    checks = cli("diagnose", "hake_diffusion.yaml", "--peels", "2", "--json").json["checklist"]
    assert len(checks) == 7 and all(check["passed"] for check in checks)


def test_a_seasonal_tac_is_for_the_years_mean_f_and_says_how_spict_differs(cli, samples):
    fit = cli("fit", "seasonal.yaml", "--json").json
    run = cli("project", "seasonal.yaml", "--set", "projection={years: 1, scenarios: [{f_fmsy: 1}]}", "--json")
    at_fmsy = fit["stochastic"]["fmsy"] * fit["latest"]["biomass"]
    assert run.json["scenarios"][0]["tac"] == pytest.approx(at_fmsy, rel=0.05)  # biomass moves within the year
    assert "1 January" in run.err


def test_a_fit_held_at_a_profiles_limit_is_as_much_worse_as_it_should_be(cli, samples):
    found = cli("profile", "hake_diffusion.yaml", "--of", "msy", "--json").json
    for limit in found["profiles"]["msy"]["intervals"]["95"]:
        held = cli("fit", "hake_diffusion.yaml", "--set", f"parameters.msy.fixed={limit}", "--json").json
        assert held["objective"] - found["objective"] == pytest.approx(1.92, abs=0.03)  # the curve is interpolated


def test_an_update_leaves_out_the_error_in_the_scale_of_the_stock(cli, samples):
    fit = cli("fit", "hake_diffusion.yaml", "--json").json
    found = cli("update", "hake_diffusion.yaml", "--catch", "210", "--index", "0.7", "--json").json
    first, path = found["years"][0], fit["path"]
    assert first["predicted"] == pytest.approx(path["biomass"][-1])
    spread = first["predicted_variance"] ** 0.5 / first["predicted"]
    assert fit["estimates"]["sigma_process"] < spread < 0.5 * path["log_se"]["biomass"][-1]


def test_run_fits_and_bootstrap_refuses(cli, samples):
    assert cli("run", "hake_diffusion.yaml").status == 0
    run = cli("bootstrap", "hake_diffusion.yaml")
    assert run.status == 2 and "the diffusion estimator has no bootstrap" in run.err


def test_a_study_scores_it_beside_another(cli, samples):
    run = cli("study", "hake.yaml", "--set", "estimators=[observation, diffusion]", "--replicates", "2", "--json")
    assert run.json["cells"][0]["estimators"]["diffusion"]["succeeded"] == 2


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("time,catch\n1990,5\n1990.5,6\n1990.25,7\n1990.75,5\n1991,5\n", "order"),
        ("time,duration,catch\n1990,0.5,5\n1990.25,0.25,6\n1990.5,0.5,7\n1991,1,5\n", "overlap"),
    ],
)
def test_dates_out_of_order_and_overlaps_are_refused(cli, samples, rows, words):
    Path("seasonal_catch.csv").write_text(rows, encoding="utf-8")
    run = cli("fit", "seasonal.yaml")
    assert run.status == 2 and "seasonal_catch.csv" in run.err and words in run.err


def keys(value, path=""):
    if isinstance(value, dict):
        return {found for key, item in value.items() for found in {f"{path}.{key}", *keys(item, f"{path}.{key}")}}
    return keys(value[0], path) if isinstance(value, list) and value else set()


@pytest.mark.parametrize(
    "call", [["fit"], ["project"], ["compare", "--vary", "model.shape=logistic,fox"]], ids=lambda call: call[0]
)
def test_a_stored_assessment_repeats(cli, folder, call):
    shutil.copytree(STORED, folder, dirs_exist_ok=True)
    then = json.loads(Path(f"stock.{call[0]}.json").read_text(encoding="utf-8"))
    now = cli(call[0], "stock.yaml", *call[1:], "--json").json
    assert keys(then) <= keys(now)
    first = {"fit": lambda x: x["objective"], "project": lambda x: x["scenarios"][0]["tac"]}.get(
        call[0], lambda x: x["runs"][0]["reported"]["msy"]
    )
    assert first(now) == pytest.approx(first(then), rel=1e-4)


def test_a_stored_fit_with_a_closure_outliers_regimes_creep_and_fallback_priors_repeats(cli, folder):
    shutil.copytree(STORED.parents[1] / "3" / "diffusion", folder, dirs_exist_ok=True)
    then, now = json.loads(Path("stock.fit.json").read_text(encoding="utf-8")), cli("fit", "stock.yaml", "--json").json
    assert keys(then) <= keys(now) and now["objective"] == pytest.approx(then["objective"], rel=1e-4)
    assert [x["msy"] for x in now["regimes"]] == pytest.approx([x["msy"] for x in then["regimes"]], rel=1e-3)

"""A stock in two areas through every command: those that take it, and those that must refuse it by name."""

import csv
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from area_stocks import SPREADING, F, K, fished_area, hake, ode_areas, two_areas
from stocks import codes

import aspicpy
from aspicpy.analyses.diagnose.compute import hindcast
from aspicpy.model.errors import InputError
from aspicpy.runs import run_of

LOCAL = {"fit.search": "local", "parameters.msy.start": 110, "parameters.fmsy.start": 0.2}
QUICK = ["--set", "fit.search=local", "--set", "parameters.msy.start=1000"]
STOCK = {"k": K, "msy": 100, "first_year": 1990}
TWO = {
    **STOCK,
    "areas": ["north", "south"],
    "mixing": 0.2,
    "share": {"south": 0.6},
    "f": {"north": F[0], "south": F[1]},
}
SCENARIOS = [{"catch": 60}, {"f_fmsy": 0.8}, {"f_last": 1}, {"rule": "ices"}]


@pytest.fixture(scope="module")
def trials():
    keys = {**two_areas(cv=0.1)[0], "projection": {"years": 4, "scenarios": SCENARIOS}}
    return aspicpy.bootstrap(aspicpy.fit(keys, LOCAL), trials=60, jobs=1)


def rows(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_bootstrap_covers_the_truth_in_each_area(trials):
    density = two_areas()[1]
    truth = {
        "mixing": 0.2,
        "share.north": 0.4,
        "msy.south": 60,
        "b_bmsy.north": 2 * density[0, -1],
        "f_fmsy.south": 1.8,
    }
    for name, value in truth.items():
        low, high = trials.intervals[name]["95"]
        assert low < value < high, name
    for name, row in (("b_bmsy.north", -1), ("f_fmsy.south", -2)):
        assert trials.trajectory[name]["80"][row] == pytest.approx(trials.intervals[name]["80"])


def test_a_profile_of_mixing_agrees_with_fixing_it(trials):
    fit = trials.fit
    low, high = aspicpy.profile(fit, "mixing").profiles["mixing"].intervals["95"]
    assert trials.intervals["mixing"]["95"] == pytest.approx((low, high), rel=0.2)  # the noise of 60 trials
    held = aspicpy.fit(fit, {"parameters.mixing.fixed": low}).statistics
    assert held.negative_log_likelihood - fit.statistics.negative_log_likelihood == pytest.approx(1.92, abs=0.02)
    assert aspicpy.profile(fit, "msy").profiles["msy"].estimate == pytest.approx(fit.estimates.msy)


def test_projections_follow_the_equations_in_each_area(trials):
    found, fit = aspicpy.project(trials), trials.fit
    estimates, (north, south) = fit.estimates, found.area_scenarios.values()
    last_catch, last_f = np.array([[area.catch[-2], area.f[-2]] for area in fit.areas]).T
    for total, *parts in zip(found.scenarios, north, south, strict=True):
        density = np.array([area.b_bmsy[-1] / 2 for area in fit.areas])
        for t in range(4):
            f = np.array([part.point["f"][t] for part in parts])
            density, _ = ode_areas(density, f, fit.areas[0].share[0], estimates.areas["mixing"], estimates.fmsy)
            assert [part.point["b_bmsy"][t] for part in parts] == pytest.approx(2 * density, rel=1e-4)
        for name in ("catch", "biomass"):
            assert total.point[name] == pytest.approx(parts[0].point[name] + parts[1].point[name])
    assert [north[0].point["catch"][-1], south[0].point["catch"][-1]] == pytest.approx(
        60 * last_catch / sum(last_catch)
    )
    assert found.scenarios[1].point["f_fmsy"] == pytest.approx(0.8)
    assert [north[2].point["f"][0], south[2].point["f"][0]] == pytest.approx(last_f)
    assert south[3].point["f_fmsy"][0] == pytest.approx(min(1, fit.areas[1].b_bmsy[-1] / 0.5))
    assert "projected_by_area" in codes(found)


@pytest.mark.parametrize("share", [1.0, 0.2])
def test_the_unfished_area_lends_the_catch_advice_nothing_without_mixing(share):
    keys = {"data": hake(a=share), "parameters": {"b1_k": {"fixed": 1}}, "bootstrap": {"trials": 30}}
    keys["projection"] = {"scenarios": [{"f_fmsy": 1}], "process_error": 0.1, "implementation_error": 0.1}
    whole, part = (aspicpy.project({**keys, "model": model}, jobs=1) for model in ({}, {"fished_area": "a"}))
    assert part.scenarios[0].median["catch"] == pytest.approx(whole.scenarios[0].median["catch"], rel=1e-4)
    assert part.ices.catch == pytest.approx(whole.ices.catch, rel=1e-4)
    largest = aspicpy.project({**keys, "model": {"fished_area": "a"}}, catch=[part.largest_catch.catch], jobs=1)
    assert largest.area_scenarios["fished"][1].p_not_overfished[-1] >= 0.6
    assert list(part.area_scenarios) == ["fished", "unfished"][: 1 + (share < 1)]


@pytest.mark.parametrize("keys", [two_areas()[0], fished_area()[0]], ids=["areas", "fished_area"])
def test_a_peel_of_exact_data_predicts_the_next_year(keys):
    """The fished area shrinks in the first year predicted."""
    fit = aspicpy.fit(keys, {**LOCAL, "parameters.mixing.start": 0.2})
    diagnoser = run_of(fit).diagnoser
    peels = [diagnoser.peel(dropped) for dropped in (4, 2)]
    found = hindcast(peels, diagnoser.leads)
    assert [peel.outcome for peel in peels] == ["good", "good"]
    assert found.predicted == pytest.approx(found.observed, rel=1e-3)


def test_simulated_data_are_those_of_the_equations():
    exact = {"q": 0.01, "cv": 0}
    stocks = [{**TWO, "indices": [{**exact, "area": area} for area in TWO["areas"]]}]
    stocks += [{**STOCK, "fished_area": SPREADING, "mixing": 0.15, "f": F[0], "indices": [exact]}]
    for stock, (keys, density) in zip(stocks, (two_areas(), fished_area()), strict=True):
        (data,) = aspicpy.simulate({"stock": stock}).data_sets
        known = aspicpy.read(keys)
        assert data.areas[0].b_bmsy == pytest.approx(2 * density[0], rel=1e-3)
        for made, series in zip(data.assessment.series, known.series, strict=True):
            assert (made.catch, made.index) == tuple(pytest.approx(v, rel=1e-3) for v in (series.catch, series.index))
            assert made.area == series.area


def test_a_fit_can_be_the_truth(trials):
    fished = aspicpy.fit(fished_area()[0], {**LOCAL, "parameters.mixing.fixed": 0.15})
    for fit in (trials.fit, fished):
        (data,) = aspicpy.simulate(fit).data_sets
        known = {name: value for name, value in fit.estimates.areas.items() if not np.isnan(value)}
        assert {name: data.truth[name] for name in known} == pytest.approx(known, rel=1e-6)
        assert data.assessment.model == fit.assessment.model


def test_a_study_scores_each_area_and_warns_of_an_estimator_that_pools_them():
    design = {
        "stock": {**TWO, "process_error": 0.001, "indices": [{"area": area, "cv": 0.01} for area in TWO["areas"]]},
        "parameters": {"b1_k": {"fixed": 1}, "msy": {"start": 110}},
        "fit": {"search": "local"},
        "estimators": {"two": {}, "one": {"model.areas": []}},
        "quantities": ["msy", "mixing", "b_bmsy.south"],
    }
    found = aspicpy.study(design, replicates=3, jobs=1)
    two, one = (score.median_abs_error for score in found.cells[0].estimators.values())
    assert max(two.values()) < 0.03
    assert np.isnan(one["mixing"])
    assert codes(found) >= {"areas_pooled"}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"stock.share.north": 0.5}, "stock.share.*sum to 1.1"),
        ({"stock.share": {"east": 0.5}}, "no area 'east'"),
        ({"stock.mixing": None}, "need a mixing rate"),
        ({"stock.indices": [{"cv": 0.1}]}, "stock.indices.0.*no `area`"),
        ({"stock.f": 0.1, "stock.years": 9}, "stock.f.*each area needs"),
        ({"stock.f.south": 9}, "stock.f.south.*above max_f"),
        ({"stock.f.south": [0.1, 0.2]}, "stock.f.south.*2 values"),
        ({"stock.q": 1}, "stock.q"),
        ({"stock": {**STOCK, "f": F[0], "fished_area": 1.2}}, "stock.fished_area, 1990.*at most 1"),
        ({"stock": {**STOCK, "f": {"north": F[0]}}}, "needs `stock.areas`"),
        ({"quantities": ["b_bmsy.nort"]}, "Did you mean `b_bmsy.north`"),
    ],
)
def test_a_bad_stock_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        aspicpy.simulate({"stock": TWO}, settings)


def test_the_files_give_each_area(samples, cli):
    done = cli("bootstrap", "two_areas.yaml", *QUICK, "--trials", 20, "--csv", "--json")
    result = done.json
    assert done.status == 0 and "No .bio file" in done.err and not Path("two_areas.bio").exists()
    assert result["estimates"]["areas"]["b_bmsy.south"] == pytest.approx(result["areas"][1]["b_bmsy"][-1])
    assert "In south it is overfished" in " ".join(Path("two_areas.bot").read_text(encoding="utf-8").split())
    by_area, whole = rows("two_areas.areas.csv"), rows("two_areas.trajectory.csv")
    assert float(by_area[5]["biomass"]) + float(by_area[46]["biomass"]) == pytest.approx(float(whole[5]["biomass"]))
    assert "b_bmsy.north" in {row["quantity"] for row in rows("two_areas.trajectory_intervals.csv")}
    assert cli("project", "two_areas.yaml", *QUICK, "--trials", 10, "--catch", 500, "--csv").status == 0
    assert {row["area"] for row in rows("two_areas.area_kobe_matrix.csv")} == {"north", "south"}


def test_areas_named_by_numbers_are_not_taken_for_series(samples, cli):
    text = Path("two_areas.yaml").read_text(encoding="utf-8").replace("area: north", "area: 4")
    Path("ices.yaml").write_text(text.replace("area: south", "area: 7b").replace("north, south", "4, 7b"), "utf-8")
    assert (
        cli("convert", "ices.yaml", "--set", "parameters.share.4.fixed=0.4", "--to", "yaml", "--out", "a").status == 0
    )
    done = cli("fit", "a/ices.yaml", *QUICK, "--plots", "svg", "--json")
    assert done.json["estimates"]["areas"]["share.7b"] == pytest.approx(0.6)
    assert "7b" in Path("a/ices.areas.svg").read_text(encoding="utf-8")


def test_runs_that_divide_the_stock_differently_have_no_f_test(trials):
    free = trials.fit
    held = aspicpy.fit(free, {"parameters.mixing.fixed": 1})
    series = tuple(replace(series, area=None) for series in free.assessment.series)
    pooled = aspicpy.fit(replace(free.assessment, series=series, model=replace(free.assessment.model, areas=())))
    tests = aspicpy.compare({"free": free, "held": held, "pooled": pooled}).f_tests
    assert [(test.simple, test.complex) for test in tests if not test.reason] == [("held", "free")]


@pytest.mark.parametrize(("sample", "key"), [("two_areas", "areas"), ("fished_area", "fished_area")])
@pytest.mark.parametrize(
    "call",
    [
        "posterior",
        "convert --to aspic5",
        "convert --to aspic7",
        "gain",
        "update --set indices.0.values=[1]",
        "evaluate --gain 0.5",
    ],
)
def test_commands_for_one_area_refuse_by_name(sample, key, call, samples, cli):
    command, *options = call.split()
    done = cli(command, f"{sample}.yaml", *options, *QUICK)
    assert done.status == 2
    assert f"model.{key}" in done.err or f"`{key}`" in done.err


def test_the_manuals_examples_are_valid(samples, cli):
    page = (Path(__file__).parents[2] / "docs" / "aspic.md").read_text(encoding="utf-8")
    for command, text in zip(("check", "check", "simulate"), re.findall(r"(?s)```yaml\n(.*?)```", page), strict=True):
        Path("shown.yaml").write_text(text, encoding="utf-8")
        done = cli(command, "shown.yaml")
        assert done.status == 0, done.err

"""Closed loops on stocks with ages: the truth, each way of setting the quota, a real stock's data, and tuning."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from stocks import SAMPLES

from aspicpy.analyses.age_gain.catch_at_age import catch_at_age
from aspicpy.analyses.age_gain.stock import draw
from aspicpy.analyses.age_gain.vpa import vpa
from aspicpy.analyses.evaluate.compute import _tuned, evaluate
from aspicpy.analyses.evaluate.preparing import prepare
from aspicpy.analyses.evaluate.result import TERMS
from aspicpy.analyses.project.compute import project
from aspicpy.analyses.simulate.age_model import age_model
from aspicpy.formats.design.design_file import design_from_mapping, read_design
from aspicpy.model.errors import InputError
from aspicpy.model.scenarios import Step
from aspicpy.parallel.processes import Pool
from aspicpy.runs import model_for

AGES = {"plus_group": True, "maturity": {"age_50": 4}, "steepness": 0.75, "recruitment_autocorrelation": 0.5}
STOCK = {"ages": AGES, "harvest_rate": {"1": 0.03, "15": 0.3, "25": 0.15}, "indices": [{"cv": 0.2}]}
CALM = ("stock.ages.recruitment_sigma=0", "stock.indices.0.cv=0")
AGE = np.arange(1, 16)
WEIGHT, VULNERABLE, MATURE = (1 - np.exp(-0.3 * AGE)) ** 3, *(1 / (1 + np.exp(-1.5 * (AGE - a))) for a in (3, 4))


def design(*changes, **keys):
    return design_from_mapping({"stock": STOCK, **keys}, changes)


def outcome(*changes, replicates=1, years=6, **rule):
    loop = design(*changes, management={"rules": [rule], "years": years, "gain": 0.5})
    return evaluate(loop, replicates, jobs=1).rules[0]


def by_hand(rates):
    """Catch and spawning biomass by year, from an unfished start, one age at a time."""
    numbers = [1000 * 0.8**a for a in range(14)] + [1000 * 0.8**14 / 0.2]
    unfished, years = np.dot(numbers, WEIGHT * MATURE), []
    for rate in rates:
        spawning = np.dot(numbers, WEIGHT * MATURE)
        years.append((rate * np.dot(numbers, WEIGHT * VULNERABLE), spawning))
        left = [0.8 * n * (1 - rate * v) for n, v in zip(numbers, VULNERABLE, strict=True)]
        numbers = [3000 * spawning / (0.25 * unfished + 2.75 * spawning), *left[:13], left[13] + left[14]]
    return np.transpose(years)


def test_the_reference_points_are_where_a_stock_fished_for_ever_yields_most():
    truth = evaluate(design(management={"gain": 0.5, "years": 1}), 1).truth
    best = minimize_scalar(lambda rate: -by_hand([rate] * 250)[0, -1], bounds=(0.1, 0.4), method="bounded")
    expected = best.x, *by_hand([best.x] * 250)[:, -1]
    assert [truth[name] for name in ("harvest_rate_msy", "msy", "spawning_msy")] == pytest.approx(expected, rel=1e-4)


def test_spawners_before_the_catch_give_next_years_recruits():
    catch, spawning = by_hand([0.3] * 8 + [0.1] * 7)
    fished = outcome(*CALM, "stock.harvest_rate=0.3", "stock.years=8", catch=catch[8:14].tolist())
    assert fished.trajectory["f_fmsy"]["50"] == pytest.approx(0.1 / 0.22026, rel=1e-4)
    assert fished.trajectory["b_bmsy"]["50"] == pytest.approx(spawning[9:] / 445.70, rel=1e-4)


def test_recruits_have_the_stated_mean_spread_and_autocorrelation():
    model = age_model(design("stock.ages.steepness=1").cells[0].age_stock)
    recruits = model.history(model.drawn(1, range(400))).numbers[..., 0]
    logs = np.log(recruits)
    # 10,000 values, worth a third as many independent ones, give standard errors of about 1%, 1% and 0.01.
    assert (recruits.mean(), logs.std()) == pytest.approx((1000, 0.6), rel=0.04)
    assert np.corrcoef(logs[1:].ravel(), logs[:-1].ravel())[0, 1] == pytest.approx(0.5, abs=0.03)


def test_unreported_catch_is_removed_and_a_drop_takes_its_share_of_recruits():
    hidden, open_ = outcome(*CALM, "stock.unreported_catch=0.25", catch=80), outcome(*CALM, catch=100)
    assert hidden.final_b_bmsy == pytest.approx(open_.final_b_bmsy) and hidden.mean_catch == pytest.approx(80)
    rested = [
        outcome(*CALM, "stock.ages.steepness=1", f"stock.productivity_drop={x}", years=60, catch=0) for x in (0, 0.3)
    ]
    assert rested[1].final_b_bmsy / rested[0].final_b_bmsy == pytest.approx(0.7, rel=1e-3)


@pytest.mark.parametrize("cause", ["creep=0.02", "hyperstability=0.6"])
def test_a_wrong_q_pumps_bias_into_the_filter_unless_tagging_takes_its_place(cause):
    error = outcome(f"stock.indices.0.{cause}", replicates=30, f_fmsy=1).error
    assert sum(error[term].values for term in TERMS) == pytest.approx(error["total"].values, abs=1e-12)
    assert error["q_drift"].mean > 0.1 and error["total"].mean > 0.2
    tagged = outcome("stock.indices.0.tagging=true", replicates=30, catch=[60, 0, 60]).error
    assert abs(tagged["total"].mean) < 0.1 and tagged["q_drift"].root_mean_square < 1e-12
    assert not tagged["survey_noise"].values[1].any() and tagged["survey_noise"].values[2].all()  # no catch, no tags


@pytest.mark.parametrize(("assess", "vulnerability"), [(vpa, [0.1, 0.5, 1, 1, 1, 1, 1]), (catch_at_age, {"age_50": 2})])
def test_both_age_assessments_know_a_plus_group(assess, vulnerability):
    ages = {**AGES, "count": 7, "vulnerability": vulnerability, "aged": "all"}
    model = age_model(
        design_from_mapping({"stock": {**STOCK, "ages": ages, "indices": [{"cv": 0}]}}).cells[0].age_stock
    )
    numbers = model.history(model.drawn(1, [0])).numbers[:10, 0]
    assert assess(draw(model, 1, 0)[0].first(10)).numbers == pytest.approx(numbers, rel=1e-4)


def test_the_filter_takes_the_gain_that_gain_finds_for_vpa(cli, samples):
    short = ("studies/walters_2004.yaml", "--set", "factors=null", "--set", "estimators=vpa", "--set", "stock.years=9")
    loop = cli("evaluate", *short, "--years", 2, "--json", "--jobs", 1).json
    gains = cli("gain", *short, "--json", "--jobs", 1).json
    assert loop["management"]["gain"] == pytest.approx(gains["cells"][0]["estimators"]["vpa"]["fixed_q"]["gain"])
    assert [warning["code"] for warning in loop["status"]["warnings"]] == ["no_steepness"]


def test_index_rules_follow_their_formulas():
    loop = design(management={"gain": 0.5})
    past = prepare(loop, loop.cells[0], loop.management, 1, Pool()).loop.truth(1, [0])
    catch, index = past.catch[:, 0], past.index[:, 0, 0]
    rules = {
        catch[-1] * 0.9 * index[-2:].mean() / index[-5:-2].mean(): {"index": "trend", "multiplier": 0.9},
        catch[-1] * 1.2: {"index": "trend", "multiplier": 5, "cap": [-20, 20]},
        catch[9:12].mean() / index[9:12].mean() * index[-2:].mean(): {
            "index": "harvest_rate",
            "reference_years": [10, 12],
        },
    }
    for expected, rule in rules.items():
        assert outcome("management.refit_every=2", years=2, **rule).trajectory["catch"]["50"] == pytest.approx(expected)


@pytest.mark.parametrize("estimator", ["posterior", "diffusion", "observation"])
def test_the_quota_is_what_project_advises_from_the_same_data(estimator):
    rule = {"rule": {"f_fmsy": 0.8, "trigger": 1.5}, "percentile": 20, "cap": [-90, 90]}
    management = {"years": 3, "interim": "quota", "rules": [rule], "trials": 30}
    loop = design("posterior.draws=400", estimators=estimator, management=management)
    prepared = prepare(loop, loop.cells[0], loop.management, 1, Pool()).loop
    past = prepared.truth(1, [0])
    assessment, last = prepared.procedure.assessment(past.catch[:, 0], past.index[..., 0]), past.catch[-1].item()
    settings = replace(assessment.projection, interim=(Step("catch", last),), previous_advice=last)
    run = model_for(assessment).of(assessment, 1, brief=True).with_intervals(1)
    advice = project(run, replace(settings, years=2, advice=loop.management.rules[0])).advice.catch
    assert evaluate(loop, 1, jobs=1).rules[0].trajectory["catch"]["50"] == pytest.approx([last, advice, advice])


def test_stocks_made_for_real_data_have_its_catches_and_follow_its_index(cli, samples):
    ages = "stock.ages={natural_mortality: [0.2, 0.4], steepness: 0.8, count: 10, plus_group: true}"
    loop = read_design(Path("hake.yaml"), [ages, "stock.depletion=[0.2, 0.3]"])
    truth = prepare(loop, loop.cells[0], loop.management, 3, Pool()).loop.truth(1, range(3))
    assert pytest.approx(np.tile(loop.cells[0].from_fit.total_catch, (3, 1))) == truth.catch.T
    depletion = truth.life.spawning(truth.past.numbers[-1]) / truth.life.unfished.spawning
    assert ((depletion > 0.18) & (depletion < 0.33)).all() and len(set(truth.life.survival[:, 0])) == 3
    result = cli(
        "evaluate", "hake.yaml", "--set", ages, "--replicates", 2, "--years", 3, "--jobs", 1, "--json", "--csv"
    )
    (index,) = result.json["past"]["indices"]
    assert index["residual"] < 1.2 * index["sigma"] and result.json["model"] == "posterior"
    assert np.corrcoef(index["observed"], index["predicted"]["50"])[0, 1] > 0.95
    assert Path("hake.past.csv").read_text().count("\n") == 1 + 3 * 24
    impossible = ("--set", "stock.ages={recruitment_sigma: 0, count: 5, natural_mortality: 2}", "--replicates", 1)
    refused = cli("evaluate", "hake.yaml", *impossible, "--jobs", 1)
    assert refused.status == 2 and "could yield the catches" in refused.err


@pytest.mark.parametrize(("level", "expected"), [(0.05, 10), (0.2, 40), (0.3, 50), (0.001, None)])
def test_tuning_finds_the_highest_percentile_within_the_risk(level, expected):
    management = design(management={"rules": [{"catch": 1}, {"rule": "ices"}], "tune": level}).management
    plain = outcome(catch=1, replicates=2)

    def run(rules):
        return tuple(replace(plain, later_risk=(r.percentile.catch if r.percentile else 35) / 200) for r in rules)

    tuning, rules = _tuned(management, run(management.rules), run)
    assert (tuning.rule, tuning.percentile, len(rules)) == ("Harvest rule", expected, 3 if expected else 2)
    assert len(tuning.tried) <= 5


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (["stock.ages.steepness=0.2"], "no surplus"),
        (["stock.ages.steepness=[0.9, 0.6]"], "lowest value, then the highest"),
        (["stock.ages.maturity.age_50=20"], "below the oldest age"),
        (["stock.ages.count=3", "stock.ages.vulnerability.age_50=1", "stock.ages.maturity=[0, 0, 0]"], "cannot spawn"),
        (["stock.ages.survival=0.7", "stock.ages.natural_mortality=0.2"], "Keep one"),
        (["stock.harvest_rate=null", "stock.catch=900", "stock.years=20"], "cannot bear"),
        (["stock.indices.0.creep=2"], "2% a year is 0.02"),
        (["estimators=vpa", "management.assessment=refit"], "no reference points"),
        (["estimators=observation", "management.tune=0.05"], "this assessment has none"),
        (["management.tune=5"], "such as 0.05"),
        (["management.rules=[{index: harvest_rate, reference_years: [30, 40]}]"], "from 1 to 25"),
    ],
)
def test_what_cannot_be_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        evaluate(design(*changes), 1, jobs=1)


def test_a_stock_with_ages_is_assessed_as_assess_would():
    hake, ages = SAMPLES / "hake.csv", ["stock.ages.steepness=0.8"]
    by_design = design_from_mapping({"stock": {"from_fit": str(hake), "ages": {"steepness": 0.8}}})
    for given in (by_design, read_design(hake, ages)):
        (method,) = given.cells[0].estimators.values()
        assert (method.analysis, method.posterior.conventions) == ("posterior", "empirical")
    for given in (read_design(hake), read_design(hake, [*ages, "fit.estimator=observation"])):
        assert [method.analysis for method in given.cells[0].estimators.values()] == ["fit"]

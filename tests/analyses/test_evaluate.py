"""Closed loops: rules do what they say, Walters' eq. 9 holds, and the shortcut stands in for refits."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from designs import design
from stocks import published

from aspicpy import estimators
from aspicpy.analyses.evaluate.compute import evaluate
from aspicpy.analyses.evaluate.result import TERMS
from aspicpy.analyses.gain.compute import POOR
from aspicpy.analyses.simulate.cells import as_design
from aspicpy.model.design import Design, Management, Stock
from aspicpy.model.errors import InputError
from aspicpy.model.scenarios import Scenario, Step

EXACT = ("stock.indices.0.cv=0", "management.gain=0.5")
NOISY = ("stock.process_error=0.1", "management.implementation_error=0.1", "management.gain=0.4")


def rule(*changes, replicates=1, **step):
    return evaluate(design(*changes, management={"rules": [step]}), replicates, jobs=1).rules[0]


def test_without_error_a_rule_reaches_its_equilibrium():
    # The logistic settles at B/Bmsy = 2 - F/Fmsy, where the yield is F/Fmsy times that, in MSYs.
    found = rule(*EXACT, "management.years=100", f_fmsy=0.5)
    assert found.trajectory["f_fmsy"]["50"] == pytest.approx(0.5)
    assert (found.final_b_bmsy, found.trajectory["catch"]["50"][-1]) == pytest.approx((1.5, 75))
    assert found.error["total"].root_mean_square < 1e-9
    # Below its trigger this rule has F/Fmsy = 2 B/Bmsy, which meets that line at 2/3.
    sloped = rule(*EXACT, "management.years=100", rule={"f_fmsy": 2, "trigger": 1, "limit": 0})
    assert sloped.final_b_bmsy == pytest.approx(2 / 3)


def test_measures_of_yield_and_risk():
    found = rule(*EXACT, "management.years=4", "stock.f_fmsy=0.1", "stock.years=9", catch=[40, 60, 0, 50])
    assert (found.mean_catch, found.catch_msy, found.catch_variation) == pytest.approx((37.5, 0.375, 130 / 110))
    assert (found.p_closed, found.p_green, found.risk) == (0.25, 1, 0)
    collapse = rule(*EXACT, catch=150)
    below = collapse.trajectory["b_bmsy"]["50"] < 0.3
    assert (collapse.risk, collapse.p_green, collapse.p_below_limit) == (1, 0, below.mean())
    assert 0.5 < collapse.p_catch_not_taken < 1


@pytest.mark.parametrize(
    "how", [[], ["management.assessment=refit", "management.refit_every=2"]], ids=["filter", "refit"]
)
def test_the_terms_add_up_to_the_error(how):
    indices = "stock.indices=[{hyperstability: 0.8}, {name: Survey, cv: 0.3, timing: 0.3, years: [2010, 2020]}]"
    error = rule(*NOISY, indices, "management.years=6", *how, replicates=3, rule="ices").error
    assert sum(error[term].values for term in TERMS) == pytest.approx(error["total"].values, abs=1e-12)
    assert all(error[term].root_mean_square > 1e-3 for term in TERMS[:4])
    assert (error["revision"].root_mean_square > 1e-3) if how else (error["revision"].root_mean_square == 0)


@pytest.mark.parametrize(
    ("cause", "term"),
    [
        ("stock.indices.0.cv=0.2", "survey_noise"),
        ("stock.indices.0.q={1991: 1, 2020: 1.3}", "q_drift"),
        ("stock.process_error=0.1", "recruitment"),
    ],
)
def test_each_cause_of_error_shows_in_its_own_term_and_is_then_carried_over(cause, term):
    error = rule(*EXACT, cause, replicates=5, f_fmsy=0.5).error
    assert {name for name in TERMS if error[name].root_mean_square > 1e-9} == {term, "carried_over"}


def test_the_carried_over_term_is_the_first_of_eq_9():
    changes = ("stock.time=discrete", "stock.indices.0.timing=start", "management.gain=0.4")
    found = rule(*changes, catch=60)
    true, total = found.trajectory["b_bmsy"]["50"], found.error["total"].values[:, 0]
    # For the discrete logistic, with b = B/Bmsy, g is exactly 1 + r - r (true b + estimated b)/2.
    g = 1.4 - 0.2 * (2 * true[:-2] + total[1:-1])
    assert found.error["carried_over"].values[2:, 0] == pytest.approx(0.6 * g * total[1:-1])


@pytest.mark.parametrize(("how", "replicates"), [("filter", 200), ("refit", 8)])
def test_hyperstability_gives_persistent_overestimates_in_a_decline(how, replicates):
    changes = ("stock.indices.0.cv=0.05", "management.gain=0.5", "management.years=8", f"management.assessment={how}")
    known = ("parameters={b1_k: {fixed: 1}, fmsy: {fixed: 0.2}}",)
    honest, stable = (
        rule(*changes, *known, f"stock.indices.0.hyperstability={power}", replicates=replicates, catch=125)
        for power in (1, 0.6)
    )
    assert (np.diff(stable.trajectory["b_bmsy"]["50"]) < 0).all()
    assert np.abs(honest.error["total"].mean_by_year).max() < 0.03
    assert stable.error["total"].values.min() > 0.1  # in every year of every replicate
    assert stable.error["q_drift"].mean_by_year.min() > 0.05


def test_the_shortcut_tracks_real_refits():
    changes = ("stock.process_error=0.05", "management.years=12", "parameters.b1_k.fixed=1")
    refits = rule(*changes, "management.assessment=refit", replicates=15, rule="ices")
    shortcut = rule(*changes, f"management.gain={refits.gain}", replicates=15, rule="ices")
    # The filter passes the bar that `gain` sets. It knows the curve, which the refits have to estimate to about 10%.
    assert 0.05 < refits.gain < 0.5 and refits.mimic.r_squared > POOR and refits.mimic.miss < 0.03
    assert shortcut.mean_catch == pytest.approx(refits.mean_catch, rel=0.1)
    assert shortcut.trajectory["b_bmsy"]["50"] == pytest.approx(refits.trajectory["b_bmsy"]["50"], abs=0.1)


def test_rules_meet_the_same_errors_and_a_replicate_is_the_same_however_many_there_are():
    twins = design(*NOISY, management={"years": 5, "rules": [{"name": name, "rule": "ices"} for name in "ab"]})
    (first, second), (few, _) = evaluate(twins, 520).rules, evaluate(twins, 3).rules
    assert np.array_equal(first.error["total"].values, second.error["total"].values)
    assert np.array_equal(first.error["total"].values[:, :3], few.error["total"].values)


@pytest.mark.parametrize("estimator", ["observation", "kalman"])
def test_a_loop_from_a_fit_starts_where_the_stock_is(estimator):
    fit = estimators.fit(published("noisy", b1_k=1.0, time="discrete", estimator=estimator))
    (cell,) = as_design(fit).cells
    calm = Design((replace(cell, stock=Stock(process_error=0.0)),))
    found = evaluate(calm, 2, management=Management(1, (Scenario("Quota", (Step("catch", 10),)),), gain=0.5))
    k, r, start = fit.estimates.k, fit.estimates.r, fit.trajectory.biomass[-1]
    assert found.rules[0].final_b_bmsy == pytest.approx((start + r * start * (1 - start / k) - 10) / (k / 2))
    assert [notice.code for notice in found.status.warnings] == ["no_process_error"]


def test_the_command_takes_its_gain_from_refits(cli, samples):
    found = cli("evaluate", "studies/hake_rules.yaml", "--replicates", 50, "--json", "--csv", "--plots", "svg").json
    assert found["management"]["gain"] == cli("gain", "hake.yaml", "--json").json["fixed_q"]["gain"]
    _, ices, cautious = found["rules"]
    assert cautious["p_green"] > ices["p_green"] and cautious["mean_catch"] < ices["mean_catch"]
    assert "Cautious rule" in Path("studies/hake_rules.closed_loop.svg").read_text(encoding="utf-8")
    assert Path("studies/hake_rules.assessment_error.csv").read_text().count("\n") == 91
    scenarios = cli("evaluate", "hake_projection.yaml", "--gain", 0.3, "--replicates", 2, "--json").json["rules"]
    assert len(scenarios) > 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (["management.gain=2"], "management.gain: 2 is out of range"),
        (["management.rules=[{catch: 5}, {catch: 5}]"], "two rules are called"),
        (["management.rules=[{catch: -5}]"], "-5 is out of range"),
        (["management.rules=[{rule: {limit: 0.9}}]"], "above its trigger"),
        (["estimators=[observation, kalman]"], "one assessment"),
        (["estimators=equilibrium"], "nothing to filter"),
        (["stock.indices.0.years=[1991, 2010]"], "none continues"),
        (["management.years=1000", "replicates=100000"], "the limit is"),
    ],
)
def test_a_wrong_loop_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        evaluate(design(*changes))

"""Catch advice: against SPiCT 1.3.9's figures for hake, and against stocks whose catches are known in closed form."""

import json
import shlex
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pytest
from stocks import codes, published, with_bootstrap

import aspicpy
from aspicpy.analyses.ensemble.compute import ensemble
from aspicpy.analyses.project.compute import constant_catch, project, projection_of
from aspicpy.model.advice import split_options
from aspicpy.model.assessment import Latest
from aspicpy.model.errors import InputError
from aspicpy.model.fit import Status
from aspicpy.model.framework import ICES, KOBE, Framework
from aspicpy.model.scenarios import ICES_RULE, Percentiles, ProjectionSettings, Rule, Scenario, Step
from aspicpy.model.trials import Trials
from aspicpy.runs import run
from aspicpy.runs.common.advice import advise, shared_steps, tac
from aspicpy.runs.common.futures import Futures

STORED = Path(__file__).parents[1] / "stored" / "3" / "advice"
STATUS_QUO, FMSY, CLOSED = Step("f_last", 1.0), Step("f_fmsy", 1.0), Step("f", 0.0)
NORMAL = np.array([NormalDist().inv_cdf(p) for p in np.linspace(0.0005, 0.9995, 1999)])


def scenario(*steps, **more):
    return Scenario(f"{steps} {more}", steps, **more)


def with_survey(assessment, value):
    """Of 1989, the year after hake's last catch."""
    return replace(assessment, series=(replace(assessment.series[0], latest=Latest(value)),))


@cache
def diffusion(**settings):
    return run(
        with_bootstrap(published("hake", 0.0, shape="generalized", estimator="diffusion", **settings), trials=200)
    )


@cache
def classical():
    return run(with_bootstrap(published("hake", b1_k=0.9), trials=50))


def lognormal(median, log_sd=0.3, **settings):
    """Discrete stocks with Bmsy 100 and Fmsy 0.2, so that Fmsy takes 20 B/Bmsy. The first is at the median."""
    b_bmsy = median * np.exp(log_sd * np.roll(NORMAL, 1000))
    ones, biomass = np.ones(len(b_bmsy)), np.outer(b_bmsy, [100, 100])
    trials = Trials(np.array([2000]), 100 * ones, 0.2 * ones, 2 * ones, biomass, 10 / biomass[:, :1], 10)
    return Futures(trials, ProjectionSettings(**settings), discrete=True)


def lower(percent, log_sd=0.3):
    return np.exp(log_sd * NormalDist().inv_cdf(percent / 100))


@pytest.mark.parametrize(
    ("interim", "rule", "by_spict"),
    [
        ((), ICES_RULE, 278.69),
        ((), scenario(Rule(limit=0.31)), 278.69),
        ((), scenario(Rule(), percentile=Percentiles(15)), 222.29),
        ((), scenario(Rule(), percentile=Percentiles(35, 35, 35)), 245.91),
        ((STATUS_QUO,), scenario(STATUS_QUO), 215.22),
        ((STATUS_QUO,), ICES_RULE, 268.73),
        ((Step("catch", 212),), scenario(FMSY), 323.41),
        ((Step("catch", 212),), ICES_RULE, 283.1),
    ],
)
def test_a_diffusion_fits_tac_is_spicts(interim, rule, by_spict):
    advised = advise(diffusion(), rule, ProjectionSettings(interim=interim))
    assert (advised.catch, advised.year) == (pytest.approx(by_spict, rel=3e-4), 1989 + len(interim))  # to its digits


def test_a_rule_sets_one_f_from_the_estimated_status():
    advised = tac(lognormal(0.32), ICES_RULE)  # over 35% of these are below the limit
    assert advised.f_fmsy == pytest.approx(0.64) and advised.percentile == 35
    assert advised.catch == pytest.approx(0.64 * 20 * 0.32 * lower(35), rel=1e-3)
    assert tac(lognormal(0.29), ICES_RULE).catch == 0


def test_percentiles_of_status_lower_the_target():
    advised = tac(lognormal(0.5), scenario(Rule(), percentile=Percentiles(50, 20, 30)))
    assert advised.f_fmsy == pytest.approx(lower(20) * lower(30), rel=1e-3)
    assert tac(lognormal(0.5), scenario(Step("f", 0.1))).catch == pytest.approx(5)


@pytest.mark.parametrize(
    ("b_bmsy", "previous", "expected"), [(1, 10, 12), (1, 50, 35), (1, 18, 20), (0.4, 50, 6.4), (1, 0, 20)]
)
def test_a_cap_holds_except_below_the_trigger(b_bmsy, previous, expected):
    rule = scenario(Rule(), percentile=Percentiles(50), cap=(-30, 20))
    advised = tac(lognormal(b_bmsy, previous_advice=previous), rule)
    assert (advised.catch, advised.capped) == (pytest.approx(expected), expected in (12, 35))


def test_calibration_adds_its_spread_and_says_so():
    def factors(count):
        return np.ones(count), np.exp(0.4 * np.random.default_rng(0).standard_normal(count))

    rule = scenario(Rule(), percentile=Percentiles(20), calibrated=True)
    advised = tac(replace(lognormal(1), factors=factors), rule)
    assert advised.calibrated and advised.catch == pytest.approx(20 * lower(20, 0.5), rel=0.015)  # 3 standard errors
    assert advise(diffusion(), rule).calibrated
    asked = project(classical(), ProjectionSettings(years=1, advice=rule))
    assert not asked.advice.calibrated and "not_calibrated" in codes(asked)


def test_catch_options_follow_from_taking_the_catch():
    futures = lognormal(0.5, years=2, scenarios=(constant_catch(20),), previous_advice=16)
    options = projection_of(futures, [80], "percentile", Status(True, False, (), ())).catch_options
    assert [each.name for each in options[1:]] == [
        "Catch 20",
        "The previous advice",
        "F = Fmsy",
        "F = the last F",
        "F = 0",
    ]
    taken = options[1]  # 50 grows by 15
    assert (taken.f_fmsy, taken.b_bmsy, taken.biomass_change, taken.advice_change) == pytest.approx((2, 0.45, -10, 25))
    least = min(np.roots([-0.002, 1.4, -60]))  # the biomass that ends at Kobe's limit of 40
    assert taken.p_below_limit == pytest.approx(NormalDist().cdf(np.log(least / 50) / 0.3), abs=1e-3)


def test_a_stated_percentile_is_projected_too():
    futures = lognormal(1, years=2, scenarios=(scenario(FMSY, percentile=Percentiles(15)),))
    (forecast,) = projection_of(futures, [80], "percentile", Status(True, False, (), ())).scenarios
    assert forecast.median["catch"][0] == pytest.approx(forecast.tac)
    assert forecast.median["f_fmsy"][1] == pytest.approx(lower(15), rel=1e-3)


def test_steps_that_stand_for_interim_years_move_the_tac():
    waiting = scenario(STATUS_QUO, Rule()), scenario(STATUS_QUO, CLOSED)
    projection = project(diffusion(), ProjectionSettings(2, waiting))
    assert [(each.tac, each.tac_year) for each in projection.scenarios] == [
        (pytest.approx(268.73, 3e-4), 1990),
        (0, 1990),
    ]
    assert projection.advice.year == 1990
    assert shared_steps([scenario(Step("catch", 9), Step("catch", 8))]) == ()


@pytest.mark.parametrize("estimator", ["observation", "diffusion"])
def test_a_surprising_survey_in_an_interim_year_counts_as_if_the_catch_were_in_the_table(estimator):
    hake = with_bootstrap(published("hake", estimator=estimator), trials=30)
    (series,) = hake.series
    longer = replace(series, catch=np.append(series.catch, 212), index=np.append(series.index, 0.3))
    whole = advise(run(replace(hake, years=np.append(hake.years, 1989), series=(longer,))), ICES_RULE)
    settings = ProjectionSettings(2, (ICES_RULE,), interim_catch=(212,))
    projection = project(run(with_survey(hake, 0.3)), settings)
    assert projection.scenarios[0].tac == pytest.approx(whole.catch, rel=1e-3)  # as near as two searches end
    assert projection.scenarios[0].year.tolist() == [1989, 1990] and "index_after_catch" not in codes(projection)
    assert whole.catch < 0.95 * advise(run(hake), ICES_RULE, settings).catch


def test_a_diffusion_fits_interim_f_and_its_limit_on_f():
    halved, closed = (
        project(diffusion(), ProjectionSettings(2, interim=(step,))).interim[0]
        for step in (Step("f_fmsy", 0.5), CLOSED)
    )
    assert (halved.f_fmsy, closed.catch) == (pytest.approx(0.5, rel=1e-4), 0) and closed.b_bmsy > halved.b_bmsy
    held = project(diffusion(max_f=0.1), ProjectionSettings(1, (scenario(FMSY),))).scenarios[0]
    assert held.tac == pytest.approx(held.point["catch"][0], rel=2e-3)  # the point lacks the drift of -sigma^2/2
    assert held.point["f"][0] == pytest.approx(0.1)


@pytest.mark.parametrize("model", [classical, diffusion])
def test_an_interim_catch_above_the_stock_is_refused(model):
    with pytest.raises(InputError, match="interim, 1990: a catch of 9000 is more than the stock can yield"):
        advise(model(), settings=ProjectionSettings(interim=(STATUS_QUO, Step("catch", 9000))))


def test_a_run_pooled_with_itself_advises_the_same():
    pool = ensemble({"a": diffusion(), "b": diffusion()}, [1, 3])
    assert pool.projection.advice.catch == pytest.approx(advise(diffusion()).catch, rel=2e-3)  # a step between points


def test_members_with_other_catches_are_refused_or_warned_of():
    def pooled(factor):
        hake = classical().assessment
        other = replace(hake, series=(replace(hake.series[0], catch=hake.series[0].catch * factor),))
        return ensemble({"a": classical(), "b": run(other)})

    with pytest.raises(InputError, match="as pounds and kilograms would be"):
        pooled(2.20462)
    assert "catches_differ" in codes(pooled(1 + 0.2 * np.sin(np.arange(24))))
    assert "catches_differ" not in codes(pooled(1.0))


def test_correlated_process_error_starts_from_the_last_deviation():
    futures = replace(lognormal(1, 0.0, years=1, process_error=0.1), correlation=0.6, last_deviation=-0.2)
    logs = np.log(next(futures.run([FMSY])).b_bmsy)
    assert (logs.mean(), logs.std()) == pytest.approx((-0.12, 0.08), abs=0.006)  # 3 standard errors


def test_frameworks_judge_and_word_status():
    assert KOBE.status(0.7, 0.9) == "overfished, and overfishing is not occurring"
    assert ICES.status(0.7, 1.1) == "above MSY Btrigger, and fishing pressure is above Fmsy"
    assert ICES.status(0.2, 0.9).startswith("below Blim")
    assert Framework("own", 0.6).status(0.7, 0.9).startswith("not overfished (above 0.6 Bmsy)")
    shares = ICES.probabilities([0.2, 0.4, 0.7], [0.5, 2, 0.5], [1, 1, 2])
    assert shares == {"overfished": 0.5, "overfishing": 0.25, "below_limit": 0.25}


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("scenarios=[{rule: ices, percentile: 0}]", "from 1 to 99"),
        ("scenarios=[{catch: 5, percentile: 35}]", "has no percentiles"),
        ("scenarios=[{f_fmsy: 1, percentile: {b_bmsy: 35}}]", "only a `rule`"),
        ("advice={rule: ices, cap: [-30, 20]}", "projection.previous_advice"),
        ("advice={rule: ices, cap: [30, 20]}", "largest fall"),
        ("advice={rule: ices, cap: [-0.3, 0.2]}", "Give percentages"),
        ("advice={catch: [1, 2]}", "for one year"),
        ("interim=[{catch: 5, f_last: 1}]", "exactly one"),
        ("interim=[{catch: -5}]", "0 or more"),
    ],
)
def test_impossible_settings_are_refused(setting, words, samples, cli):
    done = cli("project", "hake.yaml", "--set", f"projection.{setting}")
    assert done.status == 2 and words in done.err


def test_the_words_follow_the_framework(samples, cli):
    call = "project", "hake.yaml", "--trials", 20, "--set", "projection.scenarios=[{rule: ices}, {rule: {trigger: 1}}]"
    kobe, ices = cli(*call).out, " ".join(cli(*call, "--set", "framework=ices").out.split())
    assert "ICES" not in kobe and "Harvest rule (trigger 1)" in kobe
    assert "The stock is above MSY Btrigger" in ices and ices.index("ICES rule advises") < ices.index(
        "largest constant"
    )


def test_stored_advice_is_repeated_from_its_settings(folder):
    stored = json.loads((STORED / "hake.project.json").read_text())
    given, control = aspicpy.read(STORED / "hake.yaml"), aspicpy.read(STORED / "hake.yaml", stored_keys(stored))
    assert (control.projection, control.framework) == (given.projection, given.framework)
    assert advise(run(given)).catch == pytest.approx(stored["advice"]["catch"], rel=1e-4)


def stored_keys(result):
    return {key: result["settings"][key] for key in ("projection", "framework")}


def test_the_cap_offered_for_a_leap_keeps_the_rule(cli, samples):
    table = Path("hake.csv").read_text("utf-8").splitlines()
    quiet = [f"{year},20,0.7" for year in (1989, 1990, 1991)]
    Path("quiet.csv").write_text("\n".join([*table, *quiet]), encoding="utf-8")
    call = ("project", "quiet.csv", "--trials", 30, "--json")
    before = cli(*call).json
    (message,) = (each["message"] for each in before["status"]["warnings"] if each["code"] == "advice_leaps")
    after = cli(*call, *shlex.split(split_options(message)[1])).json
    assert (after["advice"]["catch"], after["advice"]["uncapped"]) == (24, before["advice"]["catch"])
    assert after["projection"]["advice"]["steps"][0]["trigger"] == 1
    assert "advice_leaps" not in {each["code"] for each in after["status"]["warnings"]}


def test_the_posterior_that_is_offered_takes_the_file(cli, samples):
    call = ("project", "hake.csv", "--set", "fit.loss=absolute", "--set", "posterior.draws=400", "--json")
    warnings = cli(*call, "--trials", 10).json["status"]["warnings"]
    (message,) = (each["message"] for each in warnings if each["code"] == "use_posterior")
    assert cli(*call, *shlex.split(split_options(message)[1])).json["projection"]["uncertainty"] == "posterior"

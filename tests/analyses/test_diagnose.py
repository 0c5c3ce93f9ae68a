"""Diagnostics, against independent figures, R, brute force and stocks with a planted fault."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations
from unittest.mock import patch

import numpy as np
import pytest
from stocks import assessment_of, codes, published, true_stock, with_bootstrap, with_fit, with_parameters

from aspicpy.analyses.diagnose.compute import diagnose, hindcast
from aspicpy.estimators import fit
from aspicpy.estimators.classical import fitting
from aspicpy.estimators.subsets import leave_out, peel
from aspicpy.model.assessment import Catchability, Model, Parameter, Series
from aspicpy.model.errors import InputError
from aspicpy.render.json_result import plain
from aspicpy.runs import run_of
from aspicpy.runs.common.residual_tests import ljung_box, runs_test
from aspicpy.runs.fit import diagnostics
from aspicpy.runs.fit.diagnostics import residual_tests

BIOMASS, MEAN, F = true_stock(count=30)
T = np.arange(30)
WAVE = np.sin(T / 2.0)


def noise(seed, sigma=0.05):
    return np.random.default_rng(seed).lognormal(0, sigma, 30)


def fleet(index=None, **fields):
    return Series("Fleet", catch=F * MEAN, index=0.01 * MEAN * noise(1) if index is None else index, **fields)


def quick(assessment, **options):
    with patch.object(diagnostics, "RESTARTS", 2):
        return diagnose(fit(with_bootstrap(assessment, trials=20)), **options)


def hindcast_of(whole, *dropped):
    diagnoser = run_of(whole).diagnoser
    return hindcast([diagnoser.peel(count) for count in dropped], diagnoser.leads)


def verdicts(found):
    return {check.code: check.passed for check in found.checklist}


@cache
def hake():
    return diagnose(fit(published("hake", b1_k=0.9)))


def test_hake_agrees_with_independently_computed_figures():
    found = (*hake().retrospective.mohn_rho.values(), *hake().hindcast.mase)
    assert found == pytest.approx((0.043107, -0.064512, 1.4786), rel=1e-4)  # given to five digits
    assert [p.last_year for p in hake().retrospective.peels] == [1987, 1986, 1985, 1984, 1983]


def test_residual_tests_agree_with_r(r):
    (tests,) = hake().residuals
    code = f"x <- c({', '.join(map(str, tests.residual))})\n"
    code += 'cat(acf(x, plot = FALSE)$acf[2], Box.test(x, 4, "Ljung")$p.value, shapiro.test(x)$p.value, '
    code += "length(rle(x > 0)$lengths), sqrt(mean(x^2)))"
    found = tests.autocorrelation, tests.ljung_box_p, tests.shapiro_p, tests.runs, tests.rmse
    assert found == pytest.approx(list(map(float, r(code))), rel=1e-4)  # older scipy tests in single precision


def test_the_runs_test_counts_every_order():
    orders = [np.where(np.isin(np.arange(9), above), 1.0, -1.0) for above in combinations(range(9), 4)]
    counts = np.array([1 + np.count_nonzero(np.diff(order)) for order in orders])
    for order, count in zip(orders, counts, strict=True):
        assert runs_test(order) == (count, pytest.approx(np.mean(counts <= count)))
    assert runs_test(np.ones(6)) == (1, 2 / 64)


def test_ljung_box_keeps_its_size_when_years_are_missing():
    draws = np.random.default_rng(0).standard_normal((1000, 60))
    draws[:, ::2] = np.nan
    first, p = np.transpose([ljung_box(row) for row in draws])
    assert np.isnan(first).all()  # a biennial survey has no pair a year apart
    assert np.mean(p < 0.05) == pytest.approx(0.05, abs=0.021)  # three standard errors


def test_residuals_are_tested_as_the_loss_weighs_them():
    cv = np.where(T < 15, 0.05, 0.5)
    found = fit(with_fit(assessment_of(fleet(0.01 * MEAN * noise(2, cv), cv=cv)), loss="likelihood"))
    assert residual_tests(found, 0).residual == pytest.approx(found.series[0].residual / np.sqrt(np.log1p(cv**2)))


def test_a_sound_stock_passes_and_creeping_catchability_does_not():
    sound = [verdicts(quick(assessment_of(fleet(0.01 * MEAN * noise(seed))))) for seed in range(3)]
    assert all(passed for found in sound for code, passed in found.items() if code != "residuals")  # see the next test
    creeping = quick(assessment_of(fleet(0.01 * MEAN * noise(1) * np.exp(0.25 * np.maximum(T - 23, 0)))))
    assert (verdicts(creeping)["residuals"], verdicts(creeping)["retrospective"]) == (False, False)
    assert all(bool(check.advice) != bool(check.passed) for check in creeping.checklist)
    assert verdicts(hake())["residuals"] is False and not hake().status.suspect  # a failed check is advice


def test_residual_tests_raise_false_alarms_as_often_as_the_manual_says():
    stocks = (with_fit(assessment_of(fleet(0.01 * MEAN * noise(seed))), search="local") for seed in range(1000))
    tests = [residual_tests(fit(stock), 0) for stock in stocks]
    alarms = np.array([(t.runs_p, t.ljung_box_p, t.shapiro_p) for t in tests]) < 0.05
    assert (*alarms.mean(axis=0), alarms.any(axis=1).mean()) == pytest.approx((0.01, 0.12, 0.05, 0.18), abs=0.01)


def test_the_checklist_sees_bounds_vague_status_and_a_flat_history():
    bounded = with_parameters(published("hake", b1_k=0.9), msy=Parameter(bounds=(100, 240)))
    assert verdicts(quick(bounded))["bounds"] is False
    assert not verdicts(diagnose(fit(published("lobster", b1_k=1)), 0, influence=False))["precision"]
    assert verdicts(quick(peel(assessment_of(fleet()), 22), peels=0))["contrast"] is False
    skewed = with_parameters(published("hake", b1_k=0.9, shape="generalized"), phi=Parameter(fixed=0.08))
    assert verdicts(quick(skewed, peels=0))["shape"] is False


def test_an_outlier_and_a_conflicting_series_are_found():
    series = fleet(), Series("Survey", index=MEAN * noise(2) * np.where(T == 28, 3.0, 1.0))
    worst = max(quick(assessment_of(*series)).influence.observations, key=lambda left: abs(left.change["b_bmsy"]))
    assert (worst.series, worst.year) == (1, 2008)
    found = quick(assessment_of(*series, Series("Odd", index=noise(3) / MEAN)))
    assert [pair.correlation > 0 for pair in found.correlations] == [True, False, False]
    assert found.influence.series[2].estimates["msy"] == pytest.approx(fit(assessment_of(*series)).estimates.msy)


@pytest.mark.parametrize("name", ["hake", "lobster"])
def test_quick_refits_land_where_the_full_search_does(name):
    whole = fit(published(name, b1_k=1))
    for t in range(0, len(whole.assessment.years), 3):
        full = fit(leave_out(whole.assessment, 0, t)).estimates.b_bmsy
        assert run_of(whole).diagnoser.without_observation(0, t).estimates["b_bmsy"] == pytest.approx(full, rel=1e-4)


def test_a_large_fit_is_peeled_by_local_searches_to_the_same_answers(monkeypatch):
    whole = fit(published("hake", b1_k=1.0))
    full = run_of(whole).diagnoser.refit(lambda data: peel(data, 3), 1)
    monkeypatch.setattr(fitting, "MANY_OBSERVATIONS", 10)
    quick = run_of(whole).diagnoser.refit(lambda data: peel(data, 3), 1)
    assert (full[1].assessment.fit.search, quick[1].assessment.fit.search) == ("global", "local")
    assert quick[0].estimates == pytest.approx(full[0].estimates, rel=1e-4)


def test_observations_past_the_limit_are_counted(monkeypatch):
    monkeypatch.setattr(diagnostics, "MOST_LEFT_OUT", 4)
    found = quick(published("hake", b1_k=0.9))
    largest = found.run.fit.assessment.years[np.argsort(-np.abs(found.run.fit.series[0].residual))[:4]]
    assert [left.year for left in found.influence.observations] == sorted(largest)
    assert found.influence.not_tried == 20


def test_other_starts_expose_a_fit_that_is_not_the_best():
    found = hake().run.fit
    statistics = replace(found.statistics, negative_log_likelihood=found.statistics.negative_log_likelihood + 5)
    stuck = diagnose(replace(found, statistics=statistics, estimates=replace(found.estimates, msy=500.0)), 0)
    assert "better_optimum" in codes(stuck) and verdicts(stuck)["one_optimum"] is False
    assert {restart.outcome for restart in hake().restarts} == {"same"}


def test_a_peel_that_empties_a_series_or_fails_is_reported_and_the_rest_go_on():
    late = Series("Late", index=np.where(T >= 28, MEAN * noise(2), np.nan))
    found = quick(assessment_of(fleet(), late), peels=29)
    peels = found.retrospective.peels
    assert (peels[1].outcome, peels[1].notes) == ("good", ("Late has no observations left.",))
    assert peels[-1].outcome == "failed" and "too few observations" in peels[-1].notes[0]
    assert "peel_failed" in codes(found) and found.hindcast.predictions[1] == 1
    kept = [p.change["b_bmsy"] for p in peels if p.outcome != "failed"]
    assert found.retrospective.mohn_rho["b_bmsy"] == pytest.approx(np.mean(kept))
    with pytest.raises(InputError, match="30 peels were asked of 30 years"):
        diagnose(found.run.fit, 30)


def test_a_peel_drops_what_it_can_no_longer_estimate():
    blocks = fleet(catchability=Catchability("blocks", (1990, 2007)))
    step = Series("Survey", index=MEAN, catchability=Catchability("covariates", covariates=("gear",)))
    whole = assessment_of(blocks, step, covariates={"gear": 1.0 * (T > 27), "sst": WAVE})
    assert peel(whole, 1).series[0].catchability.blocks == (1990, 2007)
    short = peel(whole, 3)
    assert [s.catchability for s in short.series] == [Catchability("blocks", (1990,)), Catchability()]
    assert short.covariates["sst"].tolist() == WAVE[:27].tolist() and len(short.notices) == 3

    newcomer = Series("New", catch=1.0 * (T > 26), effort=0.1 * (T > 26))
    by_effort = peel(with_fit(assessment_of(fleet(), newcomer), condition_on="effort"), 4)
    assert fit(by_effort).status.converged and by_effort.notices[0].message == "New has no observations left."


def exact_stocks():
    yield assessment_of(fleet(0.01 * MEAN), Series("Start", index=BIOMASS[:-1], timing=0.0))
    yield assessment_of(fleet(MEAN**0.7, catchability=Catchability("density")))
    yield assessment_of(fleet(MEAN * np.where(T > 10, 2, 1), catchability=Catchability("blocks", (1991,))))
    varying = Catchability("covariates", covariates=("sst",))
    yield assessment_of(fleet(MEAN * np.exp(0.3 * WAVE), catchability=varying), covariates={"sst": WAVE})
    for target in ("msy", "k"):
        _, mean, f = true_stock(count=30, **{f"{target}_factor": np.exp(0.2 * WAVE)})
        model = Model(**{f"{target}_covariates": ("sst",)})
        yield assessment_of(Series("Fleet", catch=f * mean, index=mean), covariates={"sst": WAVE}, model=model)


@pytest.mark.parametrize("assessment", list(exact_stocks()))
def test_the_hindcast_of_exact_data_is_exact(assessment):
    whole = fit(assessment)
    found = hindcast_of(whole, 1, 2, 3)
    assert found.predicted == pytest.approx(found.observed, rel=1e-4)  # the search's precision


def test_the_first_year_of_a_block_cannot_be_predicted():
    whole = fit(assessment_of(fleet(catchability=Catchability("blocks", (2008,)))))
    found = hindcast_of(whole, 1, 2, 3)
    assert np.isnan(found.predicted[0]).tolist() == [False, True, False] and found.predictions == (2,)


@pytest.mark.parametrize("estimator", ["process", "total_error", "kalman", "state_space"])
def test_every_estimator_with_a_trajectory_is_diagnosed(estimator, monkeypatch):
    monkeypatch.setattr(diagnostics, "MOST_LEFT_OUT", 2)
    found = quick(published("hake", b1_k=1, estimator=estimator), peels=2)
    assert all(map(math.isfinite, (*found.retrospective.mohn_rho.values(), *found.hindcast.mase)))
    assert found.residuals[0].kind == ("one_step" if estimator in ("kalman", "state_space") else "fitted")
    assert ("caution" in codes(found)) == (estimator == "process")


def test_threads_do_not_change_the_result():
    assert plain(diagnose(hake().run.fit, jobs=1)) == plain(diagnose(hake().run.fit, jobs=3))

"""Profiles, against independent limits and against refits with the quantity held."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.stats import chi2
from stocks import assessment_of, codes, published, true_stock, with_parameters

from aspicpy.analyses.profile.compute import profile
from aspicpy.estimators import fit
from aspicpy.formats import read
from aspicpy.model.assessment import Model, Parameter, Series
from aspicpy.model.errors import InputError

RISE = chi2.ppf(0.95, 1) / 2
CLOSE = 0.01  # in log likelihood, which is a quarter of a per cent of an interval's half width


def polacheck(stock, **settings):
    return published(stock, timing=0.0, b1_k=1.0, time="discrete", **settings)


def rise_at(result, **held):
    refit = fit(with_parameters(result.assessment, **{name: Parameter(fixed=value) for name, value in held.items()}))
    return refit.statistics.negative_log_likelihood - result.statistics.negative_log_likelihood


@pytest.mark.parametrize(("stock", "expected"), [("albacore", (15.4638, 21.1648)), ("hake", (242.41, 277.889))])
def test_limits_of_msy_agree_with_an_independent_solver(stock, expected):
    assert profile(fit(polacheck(stock))).profiles["msy"].intervals["95"] == pytest.approx(expected, rel=3e-4)


@pytest.mark.parametrize(
    ("estimator", "name"),
    [
        ("observation", "k"),
        ("observation", "r"),
        ("process", "msy"),
        ("total_error", "fmsy"),
        ("kalman", "k"),
        ("state_space", "msy"),
    ],
)
def test_holding_a_quantity_at_its_limit_costs_half_chi_square(estimator, name):
    result = fit(polacheck("noisy", estimator=estimator))
    for limit in profile(result, [name]).profiles[name].intervals["95"]:
        assert rise_at(result, **{name: limit}) == pytest.approx(RISE, abs=CLOSE)


def test_a_sigma_of_zero_is_kept_where_process_error_would_fit_worse():
    """Near the upper limit the likelihood has a second, lower peak with process error, which must not end the walk."""
    result = fit(read(Path(__file__).parents[1] / "hard" / "two_peaks.yaml"))
    assert "zero_sigma" in codes(result)
    for limit in profile(result).profiles["msy"].intervals["95"]:
        assert rise_at(result, msy=limit) == pytest.approx(RISE, abs=CLOSE)


@pytest.mark.parametrize(
    ("estimator", "name", "warned"),
    [
        ("kalman", "b_bmsy", True),
        ("total_error", "f_fmsy", True),
        ("kalman", "msy", False),
        ("observation", "b_bmsy", False),
    ],
)
def test_a_profile_of_status_says_that_it_leaves_out_process_error(estimator, name, warned):
    assert ("path_held" in codes(profile(fit(polacheck("noisy", estimator=estimator)), [name]))) == warned


def test_q_is_profiled_although_it_has_a_closed_form():
    result = fit(polacheck("hake"))
    for limit in profile(result, ["q"]).profiles["q"].intervals["95"]:
        series = replace(result.assessment.series[0], q=Parameter(fixed=limit))
        refit = fit(replace(result.assessment, series=(series,)))
        assert 12 * np.log(refit.objective / result.objective) == pytest.approx(RISE, abs=CLOSE)


def test_the_limits_of_status_are_its_extremes_over_all_likely_parameters():
    result = fit(polacheck("hake"))
    catch, index = result.assessment.series[0].catch, result.assessment.series[0].index
    msy, r = np.meshgrid(np.linspace(238, 282, 900), np.linspace(0.26, 0.5, 500))
    x, errors = np.ones_like(r), []
    for taken, seen in zip(catch, index, strict=True):
        errors.append(np.log(seen / x))
        x = np.maximum(x + r * x * (1 - x) - taken * r / (4 * msy), 1e-6)
    likely = 12 * np.log(24 * np.var(errors, axis=0) / result.objective) <= RISE
    found = profile(result, ["b_bmsy"]).profiles["b_bmsy"].intervals["95"]
    assert found == pytest.approx((2 * x[likely].min(), 2 * x[likely].max()), rel=1e-3)


def test_a_coefficient_may_cross_zero():
    _, mean, f = true_stock()
    noise = np.random.default_rng(2).lognormal(0, 0.2, (2, 40))
    series = Series("x", catch=f * mean, index=mean * noise[0])
    result = fit(assessment_of(series, covariates={"sst": noise[1]}, model=Model(msy_covariates=("sst",))))
    low, high = profile(result, ["msy.covariate.sst"]).profiles["msy.covariate.sst"].intervals["95"]
    assert low < 0.0 < high


def test_a_side_that_never_closes_is_open():
    found = profile(fit(polacheck("lobster")), ["msy", "k"])
    assert found.profiles["msy"].open["95"] == (True, False)
    assert found.profiles["k"].open["95"] == (False, True)
    assert np.isnan(found.profiles["msy"].intervals["95"][0])
    assert found.region.open["95"]
    assert "open_interval" in codes(found)


def test_a_joint_region_holds_both_quantities():
    result = fit(published("hake"))
    region = profile(result, ["msy", "k"]).region
    assert region.thresholds["95"] == pytest.approx(chi2.ppf(0.95, 2) / 2)
    assert not region.open["95"]
    for cell in [(6, 8), (12, 2), (12, 20), (19, 15)]:  # cells lie between refits, so are less exact than limits
        assert rise_at(result, msy=region.x[cell], k=region.y[cell]) == pytest.approx(region.rise[cell], abs=0.05)


@pytest.mark.parametrize(
    ("settings", "name", "words"),
    [({}, "b1_k", "is fixed"), ({}, "mys", "Did you mean msy"), ({"estimator": "equilibrium"}, "k", "cannot profile")],
)
def test_what_cannot_be_profiled_is_refused(settings, name, words):
    with pytest.raises(InputError, match=words):
        profile(fit(polacheck("hake", **settings)), [name])


def test_the_equilibrium_profile_is_that_of_its_regression_and_misses_the_dynamic_one_for_albacore():
    """As in Figure 3 of Polacheck, Hilborn and Punt. At a given MSY, U = a - a^2 E/(4 MSY) leaves only a to find."""
    albacore = polacheck("albacore", estimator="equilibrium")
    found = profile(fit(albacore), ["msy"])
    index = albacore.series[0].index
    effort = np.convolve(albacore.total_catch / index, np.array([3, 2, 1]) / 6, "valid")

    def likelihood(msy):
        best = minimize_scalar(lambda a: np.sum((index[2:] - a + a * a * effort / (4 * msy)) ** 2), (40, 80))
        return len(effort) / 2 * np.log(best.fun / len(effort))

    limits = found.profiles["msy"].intervals["95"]
    rises = [likelihood(limit) - likelihood(found.profiles["msy"].estimate) for limit in limits]
    assert rises == pytest.approx([RISE, RISE], abs=CLOSE)
    assert profile(fit(polacheck("albacore"))).profiles["msy"].intervals["95"][1] < limits[0]
    assert {"equilibrium_assumed", "caution"} <= codes(found)


def test_the_command_writes_open_sides_as_null(cli, samples):
    run = cli("profile", "lobster.yaml", "--of", "msy", "--levels", "90", "--json", "--csv")
    assert run.json["profiles"]["msy"]["intervals"]["90"][0] is None
    assert "open" in (samples / "lobster.profile.txt").read_text(encoding="utf-8")
    assert (samples / "lobster.profile.csv").exists()
    assert cli("profile", "lobster.yaml", "--levels", "most").status == 2


def test_threads_and_the_shortcut_for_large_fits_leave_the_limits(monkeypatch):
    fitted, names = fit(published("hake", b1_k=1.0)), ["msy", "b_bmsy"]
    usual = profile(fitted, names, joint=False).profiles
    monkeypatch.setattr("aspicpy.estimators.classical.fitting.MANY_OBSERVATIONS", 10)
    monkeypatch.delattr("aspicpy.analyses.profile.ridge.search")
    quick = profile(fitted, names, joint=False, jobs=2).profiles
    for name in names:
        assert quick[name].intervals["95"] == pytest.approx(usual[name].intervals["95"], rel=1e-4)

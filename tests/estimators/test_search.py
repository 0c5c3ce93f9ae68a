"""The search: against scipy's optimizer, on simulated truths, and in what it must not depend on."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize
from stocks import SAMPLES, assessment_of, codes, published, true_stock, with_fit, with_parameters

from aspicpy.estimators import fit, resume
from aspicpy.estimators.classical.edge import is_on_edge
from aspicpy.formats import read
from aspicpy.kernels.dynamics.stocks import Stocks
from aspicpy.model.assessment import FitSettings, Model, Parameter, Prior, Series

HARD = Path(__file__).parents[1] / "hard"

seeded = settings(derandomize=True, deadline=None, max_examples=25, database=None)
SAME = 2e-4  # the search ends within a thousandth of a standard error


def summary(result):
    found = result.estimates
    return np.array([found.fmsy, found.b1_k, found.b_bmsy, found.f_fmsy])


def logistic_means(catch, msy, k, b1_k):
    """Mean biomass by the textbook closed form, with scipy finding each year's F."""
    r, x, means = 4 * msy / k, b1_k, []
    for taken in catch / k:

        def mean(f, x=x):
            return np.log1p(r * x * np.expm1(r - f) / (r - f)) / r

        f = brentq(lambda f, taken=taken: f * mean(f) - taken, 0.0, 3.0, xtol=1e-14)
        means.append(k * mean(f))
        x *= np.exp(r - f - r * mean(f))
    return np.array(means)


def lognormal(errors, variances):
    return 0.5 * np.sum(np.log(2 * np.pi * variances) + errors**2 / variances)


CV = np.linspace(0.05, 0.2, 24)
LOSSES = {
    "log": lambda seen, fitted, _: np.sum(np.log(seen / fitted) ** 2),
    "absolute": lambda seen, fitted, _: np.sum(np.abs(np.log(seen / fitted))),
    "proportional": lambda seen, fitted, _: np.sum((1 - fitted / seen) ** 2),
    "additive": lambda seen, fitted, _: np.sum((seen - fitted) ** 2),
    "constant_cv": lambda seen, fitted, sigma: lognormal(seen - fitted, (sigma * fitted) ** 2),
    "likelihood": lambda seen, fitted, sigma: lognormal(np.log(seen / fitted), np.log1p(CV**2) + sigma**2),
}


@pytest.mark.parametrize("loss", LOSSES)
def test_each_loss_has_the_optimum_that_scipy_finds(loss):
    hake = published("hake", b1_k=0.9, loss=loss, extra_variance=True)
    series = replace(hake.series[0], cv=CV)
    ours = fit(replace(hake, series=(series,)))

    def objective(logs):
        msy, k, q, sigma = np.exp(logs)
        try:
            return LOSSES[loss](series.index, q * logistic_means(series.catch, msy, k, 0.9), sigma)
        except ValueError:  # the stock collapses
            return 1e6

    theirs = np.log([270, 3000, 4e-4, 0.15])
    for _ in range(3):
        theirs = minimize(objective, theirs, method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-11}).x
    assert ours.objective == pytest.approx(objective(theirs), rel=1e-6)
    assert (ours.estimates.msy, ours.estimates.k, ours.estimates.q[0]) == pytest.approx(np.exp(theirs[:3]), rel=1e-3)


@pytest.mark.parametrize(
    ("name", "prior", "density"),
    [
        ("r", Prior("lognormal", (0.6, 0.1)), lambda r: np.log(r / 0.6) ** 2 / (2 * np.log1p(0.01))),
        ("r", Prior("normal", (0.6, 0.05)), lambda r: (r - 0.6) ** 2 / (2 * 0.05**2)),
        ("r", Prior("beta", (30.0, 20.0)), lambda r: -29 * np.log(r) - 19 * np.log(1 - r)),
        ("r", Prior("triangular", (0.35, 0.7, 0.9)), lambda r: -np.log(min((r - 0.35) / 0.35, (0.9 - r) / 0.2))),
    ],
)
def test_a_prior_adds_its_density_to_the_likelihood(name, prior, density):
    hake = published("hake", b1_k=0.9)
    ours = fit(with_parameters(hake, **{name: Parameter(prior=prior)}))

    def objective(point):
        msy, r = point
        try:
            errors = np.log(hake.series[0].index / logistic_means(hake.series[0].catch, msy, 4 * msy / r, 0.9))
        except ValueError:  # the stock collapses
            return 1e6
        return 12 * np.log(np.var(errors)) + density(r)

    theirs = minimize(objective, [275, 0.42], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-11}).x
    assert (ours.estimates.msy, ours.priors[0].estimate) == pytest.approx(theirs, rel=SAME)


def test_priors_reach_derived_quantities_and_q_and_a_uniform_one_acts_as_a_bound():
    hake = published("hake", b1_k=0.9)
    depleted = fit(with_parameters(hake, depletion=Parameter(prior=Prior("lognormal", (0.3, 0.001)))))
    assert depleted.estimates.depletion == pytest.approx(0.3, rel=0.002)
    series = replace(hake.series[0], q=Parameter(prior=Prior("lognormal", (3e-4, 0.001))))
    assert fit(replace(hake, series=(series,))).estimates.q[0] == pytest.approx(3e-4, rel=0.002)
    walled = fit(with_parameters(hake, r=Parameter(prior=Prior("uniform", (0.5, 0.8)))))
    assert walled.estimates.r == pytest.approx(0.5, rel=1e-3)
    assert walled.status.suspect
    assert walled.status.at_bound == ("r",)


@pytest.mark.parametrize("condition_on", ["yield", "effort"])
@pytest.mark.parametrize("phi", [0.25, 0.5, 0.65])
def test_exact_data_give_back_the_truth(phi, condition_on):
    biomass, mean, f = true_stock(phi=phi)
    result = fit(
        assessment_of(
            Series("fleet a", catch=0.7 * f * mean, effort=0.7 * f / 0.002),
            Series("fleet b", catch=0.3 * f * mean, index=0.05 * mean),
            Series("spring", index=3.0 * biomass[:-1], timing=0.0),
            Series("acoustic", biomass=np.where(np.arange(40) % 7, np.nan, biomass[1:]), timing=1.0),
            model=Model("generalized"),
            fit=FitSettings(condition_on=condition_on),
        )
    )
    found = result.estimates
    assert (found.msy, found.k, found.phi, found.b1_k, *found.q) == pytest.approx(
        (100, 1000, phi, 0.9, 0.002, 0.05, 3.0, 1.0), rel=1e-4
    )
    assert result.trajectory.biomass == pytest.approx(biomass, rel=1e-4)
    assert (found.b_bmsy, found.f_fmsy) == pytest.approx((biomass[-1] / (1000 * phi), f[-1] * 10 * phi), rel=1e-4)


@pytest.mark.parametrize("name", ["fast", "skewed", "remnant", "fixed_msy"])
def test_an_optimum_far_from_the_usual_stocks_is_found(name):
    given = read(HARD / f"{name}.yaml")  # it starts at the best optimum known
    known = fit(with_fit(given, search="local"))
    unaided = {name: Parameter(fixed=parameter.fixed) for name, parameter in given.parameters.items()}
    found = fit(replace(given, parameters=unaided, series=tuple(replace(s, q=Parameter()) for s in given.series)))
    assert found.statistics.negative_log_likelihood < known.statistics.negative_log_likelihood + 0.01
    assert not found.optima[0].from_user_start


def test_a_filter_finds_the_sharp_peak_at_no_process_error():
    given = read(HARD / "sharp_peak.yaml")
    free, held = fit(given), fit(with_parameters(given, sigma_process=Parameter(fixed=1e-4)))
    assert free.statistics.negative_log_likelihood < held.statistics.negative_log_likelihood + 0.01


@pytest.mark.parametrize("name", ["no_step", "no_step_at_bound"])
def test_a_descent_ends_when_its_step_has_shrunk_to_nothing(tmp_path, name):
    call = [sys.executable, "-m", "aspicpy", "fit", HARD / f"{name}.yaml", "--quiet", "--out", tmp_path]
    subprocess.run(call, timeout=240, check=False)  # in its own process, since a kernel cannot be interrupted
    assert (tmp_path / f"{name}.fit.json").exists()


def test_a_fit_that_gains_by_instability_ends_at_the_same_place_in_any_units():
    given = read(HARD / "unstable.yaml")
    fishery, *others = given.series
    first, second = (fit(replace(given, series=(replace(fishery, catch=fishery.catch * u), *others))) for u in (1, 7e4))
    assert first.objective == pytest.approx(second.objective, rel=1e-4)
    assert first.estimates.fmsy == pytest.approx(second.estimates.fmsy, rel=0.01)
    assert "knife_edge" in codes(first)


def test_the_thread_of_good_fits_to_an_unstable_stock_is_found():
    stocks, biomass, rows = Stocks(1000.0, 0.6, 2.0), 900.0, []
    for f in np.linspace(0.5, 1.0, 45):
        year = stocks.fish(biomass, f)
        biomass = year.end
        rows.append((year.catch[0], year.mean[0]))
    catch, mean = np.transpose(rows)
    index = mean * np.random.default_rng(3).lognormal(0, 0.05, 45)
    result = fit(assessment_of(Series("x", catch=catch, index=index), parameters={"b1_k": Parameter(fixed=0.9)}))
    assert result.objective <= np.var(np.log(index / mean)) * 45  # at least as good as the truth
    assert result.estimates.msy == pytest.approx(300, rel=0.02)
    layout, optima = resume(result)
    assert is_on_edge(layout, optima[0])


@seeded
@given(st.floats(-6, 12), st.floats(-8, 8), st.sampled_from(["log", "additive", "absolute"]), st.booleans())
def test_units_do_not_matter(catch_power, index_power, loss, on_effort):
    plain = published("albacore", loss=loss, condition_on="effort" if on_effort else "yield")
    one = plain.series[0]
    scaled = replace(one, catch=one.catch * 10**catch_power, index=one.index * 10**index_power)
    first, second = fit(plain), fit(replace(plain, series=(scaled,)))
    assert summary(second) == pytest.approx(summary(first), rel=SAME)
    assert second.estimates.msy == pytest.approx(first.estimates.msy * 10**catch_power, rel=SAME)


@seeded
@given(st.permutations(range(4)), st.sampled_from(["yield", "effort"]))
def test_the_order_of_series_does_not_matter(order, condition_on):
    surveys = read(SAMPLES.parent / "tests/aspic5/surveys_weighted.inp", {"fit.condition_on": condition_on})
    first, second = fit(surveys), fit(replace(surveys, series=tuple(surveys.series[j] for j in order)))
    assert summary(second) == pytest.approx(summary(first), rel=SAME)
    assert second.estimates.q == pytest.approx([first.estimates.q[j] for j in order], rel=SAME)


@seeded
@given(st.sampled_from(["hake", "albacore", "yellowfin"]), st.floats(-2, 2), st.floats(-2, 2), st.floats(0.05, 3))
def test_poor_starting_values_do_not_matter(stock, msy_power, k_power, b1_k):
    plain = published(stock)
    first = fit(plain)
    msy, k = first.estimates.msy * 10**msy_power, first.estimates.k * 10**k_power
    second = fit(with_parameters(plain, msy=Parameter(msy), k=Parameter(k), b1_k=Parameter(b1_k)))
    assert summary(second) == pytest.approx(summary(first), rel=SAME)
    assert sum(optimum.from_user_start for optimum in second.optima) == 1


def test_a_local_search_keeps_to_the_users_optimum_and_a_global_one_lists_it():
    starts = {"parameters.msy.start": 130, "parameters.k.start": 2.3e6, "parameters.b1_k.start": 0.09}
    lobster = read(SAMPLES.parent / "tests/aspic5/lobster_penalty.inp", starts)
    near, best = fit(with_fit(lobster, search="local")), fit(lobster)
    assert best.objective < near.objective - 0.05
    assert [o.objective for o in best.optima if o.from_user_start] == pytest.approx([near.objective])
    assert codes(best) & {"several_optima", "optima_disagree"}


def test_a_stock_too_small_for_its_catch_is_never_reported_as_good():
    result = fit(with_parameters(published("hake"), msy=Parameter(bounds=(10, 50)), k=Parameter(bounds=(100, 500))))
    assert result.status.suspect
    assert "catch_not_taken" in codes(result)
    assert np.isfinite(result.trajectory.biomass).all()


@pytest.mark.parametrize("catch", [np.full(20, 5.0), np.linspace(1, 9, 20)])
@pytest.mark.parametrize("estimator", ["observation", "process", "equilibrium", "total_error", "kalman", "state_space"])
def test_a_flat_index_is_suspect(catch, estimator):
    flat = assessment_of(Series("x", catch=catch, index=np.full(20, 2.0)), fit=FitSettings(estimator=estimator))
    assert fit(flat).status.suspect

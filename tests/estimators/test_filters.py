"""The estimators with both kinds of error, against brute force and against each other's limits."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.stats import norm
from stocks import assessment_of, codes, growth, published, true_stock, with_fit, with_parameters

from aspicpy.estimators import fit
from aspicpy.estimators.classical.state_space import SETTLED
from aspicpy.model.assessment import FitSettings, Model, Parameter, Series

NOISY = published("noisy", timing=0.0, b1_k=1.0, estimator="state_space")
CATCH, INDEX = NOISY.series[0].catch, NOISY.series[0].index
GAPPY = np.where(np.isin(np.arange(len(INDEX)), [0, 1, 2, 9, 10, 25]), np.nan, INDEX)
SECOND = np.where(np.arange(len(INDEX)) % 3, np.nan, 1900.0 * INDEX[::-1].mean() * (INDEX / INDEX.mean()) ** 0.7)


def held(estimator, sigma_process, sigma, b1_k=1.0, shape="logistic", second=False):
    """Everything fixed, so that a fit only evaluates the likelihood."""
    series = [Series("a", CATCH, GAPPY, timing=0.0, q=Parameter(fixed=6e-4), sigma=Parameter(fixed=sigma))]
    series += [Series("b", biomass=SECOND, sigma=Parameter(fixed=0.3))] * second
    values = {"b1_k": b1_k, "msy": 300.0, "k": 2600.0, "sigma_process": sigma_process}
    parameters = {name: Parameter(fixed=value) for name, value in values.items()}
    return fit(assessment_of(*series, model=Model(shape), fit=FitSettings(estimator), parameters=parameters))


def brute_force(sigma_process, sigma, b1_k, n, second):
    """The negative log likelihood, and the mean and spread of ln(B/K), on one wide, fine, fixed grid."""
    states = np.linspace(-4.5, 1.8, 1261)
    x, fmsy = np.exp(states), 300.0 / 2600.0 / (0.5 if n == 2 else np.exp(-1))

    def transition(catch):
        end = x + growth(x, fmsy, n) - catch / 2600.0
        matrix = norm.pdf(states, np.log(np.maximum(end, 1e-300))[:, None], sigma_process) * (states[1] - states[0])
        return matrix, end

    mass = norm.pdf(states, np.log(b1_k), sigma_process) * (states[1] - states[0])
    if b1_k == 1.0:
        unfished = transition(0.0)[0]
        for _ in range(300):
            mass = mass @ unfished
        mass /= mass.sum()
    total, steps = 0.0, []
    for t, catch in enumerate(CATCH):
        matrix, end = transition(catch)
        seen = np.ones_like(x)
        if not np.isnan(GAPPY[t]):
            seen *= norm.pdf(np.log(GAPPY[t]), np.log(6e-4 * 2600.0 * x), sigma)
        if second and not np.isnan(SECOND[t]):
            seen *= norm.pdf(np.log(SECOND[t]), np.log(1300.0 * (x + np.maximum(end, 0))), 0.3)
        total -= np.log(mass @ seen)
        steps.append((mass * seen / (mass @ seen), seen, matrix))
        mass = steps[-1][0] @ matrix
    backward, moments = np.ones_like(x), []
    for t in reversed(range(len(CATCH))):
        smoothed = steps[t][0] * backward / (steps[t][0] @ backward)
        moments.append((smoothed @ states, np.sqrt(smoothed @ (states - smoothed @ states) ** 2)))
        backward = steps[t - 1][2] @ (steps[t][1] * backward)
    return total, *np.transpose(moments[::-1])


@pytest.mark.parametrize(
    ("sigma_process", "sigma", "b1_k", "shape", "second"),
    [(0.07, 0.15, 1.0, "logistic", False), (0.25, 0.05, 0.8, "logistic", True), (0.2, 0.35, 1.0, "fox", True)],
)
def test_the_state_space_likelihood_and_smoother_match_brute_force(sigma_process, sigma, b1_k, shape, second):
    result = held("state_space", sigma_process, sigma, b1_k, shape, second)
    likelihood, mean, spread = brute_force(sigma_process, sigma, b1_k, 2 if shape == "logistic" else 1, second)
    path = result.trajectory
    assert result.objective == pytest.approx(likelihood, abs=0.01)  # twice what counts as a settled grid
    assert np.log(path.biomass[:-1] / 2600.0) == pytest.approx(mean, abs=0.002)
    assert np.log(path.biomass_high / path.biomass)[:-1] / 1.96 == pytest.approx(spread, rel=0.01)


def test_the_state_space_filter_meets_the_kalman_filter_at_small_noise():
    generator, x, index = np.random.default_rng(0), 1.0, []
    for catch in CATCH:
        index.append(x * generator.lognormal(0, 0.002))
        x = (x + growth(x, 0.25, 2) - catch / 2600.0) * generator.lognormal(0, 0.002)
    quiet = replace(NOISY, series=(Series("a", CATCH, np.array(index), timing=0.0),))
    grid, kalman = fit(quiet), fit(with_fit(quiet, estimator="kalman"))
    assert grid.objective == pytest.approx(kalman.objective, abs=0.01)
    assert grid.trajectory.biomass == pytest.approx(kalman.trajectory.biomass, rel=2e-4)
    assert grid.trajectory.biomass_low == pytest.approx(kalman.trajectory.biomass_low, rel=2e-4)


@pytest.mark.parametrize("time", ["discrete", "continuous"])
@pytest.mark.parametrize("estimator", ["total_error", "kalman", "state_space"])
def test_the_fit_meets_the_observation_error_fit_as_process_error_vanishes(estimator, time):
    hake = published("hake", b1_k=1.0, time=time, loss="likelihood")
    plain = fit(hake)
    faint = with_fit(hake, estimator=estimator, loss="log", sigma_ratio=1e-4)
    result = fit(with_parameters(faint, sigma_process=Parameter(fixed=0.0)))
    assert result.trajectory.biomass == pytest.approx(plain.trajectory.biomass, rel=1e-3)
    assert result.estimates.sigma_observation == pytest.approx(plain.estimates.sigma_observation, rel=1e-3)
    assert estimator == "total_error" or result.objective == pytest.approx(plain.objective, abs=SETTLED)


@pytest.mark.parametrize("estimator", ["kalman", "state_space"])
def test_with_no_observation_error_biomass_is_the_index(estimator):
    result = held(estimator, 0.2, 0.0)
    seen = ~np.isnan(GAPPY)
    assert result.trajectory.biomass[:-1][seen] == pytest.approx(GAPPY[seen] / 6e-4, rel=1e-5)


def test_a_sigma_that_goes_to_zero_is_noted_but_is_no_fault():
    result = fit(published("hake", timing=0.0, b1_k=1.0, estimator="kalman"))
    assert "zero_sigma" in codes(result)
    assert not result.status.suspect


def test_total_error_is_the_least_squares_fit_with_every_deviation_a_parameter():
    def residuals(point):
        (msy, k, q), x, errors = np.exp(point[:3]), 1.0, []
        for catch, seen, deviation in zip(CATCH, GAPPY, [*point[3:], 0.0], strict=True):
            errors.append(0.0 if np.isnan(seen) else np.log(seen / (q * k * x)))
            x = max(x + growth(x, 2 * msy / k, 2) - catch / k, 1e-6) * np.exp(deviation)
        return np.concatenate([errors, point[3:] / 0.5])

    theirs = least_squares(residuals, [*np.log([320, 2800, 6e-4]), *np.zeros(len(CATCH) - 1)], xtol=1e-13, ftol=1e-13)
    gappy = replace(NOISY, series=(Series("a", CATCH, GAPPY, timing=0.0),))
    ours = fit(with_fit(gappy, estimator="total_error", sigma_ratio=0.5))
    assert ours.objective == pytest.approx(2 * theirs.cost, rel=1e-7)
    assert (ours.estimates.msy, ours.estimates.k) == pytest.approx(np.exp(theirs.x[:2]), rel=2e-4)
    assert ours.trajectory.process_deviation[:-2] == pytest.approx(theirs.x[3:], abs=1e-4)


@pytest.mark.parametrize("estimator", ["total_error", "kalman", "state_space"])
def test_several_series_with_gaps_and_a_free_shape_and_start_recover_the_truth(estimator):
    biomass, mean, f = true_stock(phi=0.4, b1_k=0.6)
    noise = np.random.default_rng(5).lognormal(0, 0.01, (3, 40))
    result = fit(
        assessment_of(
            Series("fleet", catch=f * mean, index=0.01 * mean * noise[0]),
            Series("spring", index=np.where(np.arange(40) < 12, np.nan, biomass[:-1] * noise[1]), timing=0.0),
            Series("acoustic", biomass=np.where(np.arange(40) % 4, np.nan, biomass[1:] * noise[2]), timing=1.0),
            model=Model("generalized", "continuous"),
            fit=FitSettings(estimator, starts=4),
        )
    )
    found = result.estimates
    assert (found.msy, found.k, found.phi, found.b1_k) == pytest.approx((100, 1000, 0.4, 0.6), rel=0.05)
    assert result.trajectory.biomass == pytest.approx(biomass, rel=0.025)  # two and a half times the noise


def test_total_error_doubts_its_optimum_only_while_the_stock_may_overshoot():
    hake = with_fit(published("hake"), estimator="total_error", starts=2)
    free = replace(hake, model=Model("generalized"))
    assert "best_unsure" in codes(fit(free))
    assert "best_unsure" not in codes(fit(hake))
    assert "best_unsure" not in codes(fit(with_parameters(free, r=Parameter(bounds=(0.002, 1.0)))))


def test_a_free_shape_cannot_mimic_noise_by_oscillating():
    catch = np.array([41.0, 53.9, 87.1, 163, 114, 136, 128, 140, 182, 208, 189, 186, 190, 179, 171])
    index = np.array([5.57, 3.47, 8.75, 8.55, 5.25, 10.7, 9.69, 3.83, 4.72, 6.75, 3.69, 3.64, 1.28, 2.37, 1.87])
    keys = {"model": Model("generalized"), "fit": FitSettings("kalman"), "parameters": {"b1_k": Parameter(fixed=0.75)}}
    assessment = assessment_of(Series("a", catch, index), **keys)
    unlimited = with_parameters(assessment, fmsy=Parameter(bounds=(0.001, 1.98)))
    limited, free = fit(assessment), fit(with_fit(unlimited, starts=100))  # oscillating stocks have many optima
    assert free.estimates.r > 2.5 and free.objective < limited.objective
    assert all(optimum.estimates.r <= 1.98 + 1e-9 for optimum in limited.optima)
    assert limited.estimates.r == pytest.approx(1.98) and limited.status.at_bound == ("fmsy",)
    assert "oscillate" in " ".join(warning.message for warning in limited.status.warnings)

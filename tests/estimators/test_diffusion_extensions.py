"""Closures, robust errors, regimes, creep and process residuals, against SPiCT 1.3.9 and a simulated truth."""

from dataclasses import replace

import numpy as np
import pytest
from diffusing_stocks import SEASONAL_TRUTH, SURVEYED, control, fitted, lognormal, seasonal_table, table
from stocks import codes

import aspicpy
from aspicpy.estimators import subsets
from aspicpy.estimators.diffusion.prediction import one_step_residuals, process_residuals
from aspicpy.runs import run_of

ALBACORE, HAKE = table("albacore"), table("hake")
ROBUST, LOCAL = [SURVEYED[0], {**SURVEYED[1], "robust": True}], {"search": "local"}


def times(data, column, factors):
    return {**data, column: [x * factors.get(year, 1) for year, x in zip(data["year"], data[column], strict=True)]}


def model(**keys):
    return {"shape": "generalized", **keys}


#: SPiCT's objective; and its stochastic MSY, B/Bmsy and F/Fmsy, each as the lower 95% limit, estimate and upper limit.
SPICT = {
    "a robust index": (
        control(data=times(HAKE, "cpue", {1976: 3, 1982: 0.4}), series=ROBUST, fit=LOCAL),
        *(15.95936, (233.778, 263.984, 298.093), (0.97916, 1.24126, 1.57353), (0.34599, 0.65142, 1.22647)),
    ),
    "a robust catch": (
        control(data=times(ALBACORE, "catch", {1976: 3}), model=model(robust_catch=True), fit=LOCAL),
        *(8.51337, (16.9372, 22.571, 30.0787), (0.29456, 0.93396, 2.96133), (0.28231, 1.19893, 5.0916)),
    ),
    "two regimes": (
        control(model=model(regimes=[1977])),
        *(1.41422, (184.075, 215.587, 252.494), (0.93849, 1.14309, 1.3923), (0.44771, 0.83376, 1.55266)),
    ),
    "creep, which was taken out of SPiCT's index": (
        control(series=[SURVEYED[0], {**SURVEYED[1], "creep": 0.02}]),
        *(5.60544, (183.967, 232.123, 292.884), (0.57619, 0.90678, 1.42706), (0.49225, 0.99205, 1.99933)),
    ),
}


@pytest.mark.parametrize("name", SPICT)
def test_estimates_and_intervals_are_spicts(name):
    keys, objective, *expected = SPICT[name]
    run = run_of(aspicpy.fit(keys))
    assert not run.status.suspect and run.fit.objective == pytest.approx(objective, abs=1e-4)
    for quantity, (low, value, high) in zip(("msy", "b_bmsy", "f_fmsy"), expected, strict=True):
        estimate = run.estimates()[quantity]
        assert (estimate.value, *estimate.limits("95")) == pytest.approx((value, low, high), rel=2e-4)


def test_outliers_are_named():
    fit = aspicpy.fit(SPICT["a robust index"][0])
    assert fit.estimates.coefficients == pytest.approx({"outlier_share": 0.10248, "outlier_scale": 11.584}, rel=1e-3)
    assert fit.observations[1].time[fit.observations[1].p_outlier > 0.5].tolist() == [1976, 1982]
    assert any("outlier in 1976, 1982" in warning.message for warning in fit.status.warnings)


def test_robust_one_step_residuals_are_spicts():
    index = one_step_residuals(fitted(data=times(HAKE, "cpue", {1976: 3}), series=ROBUST, fit=LOCAL))[1]
    assert index[8:14] == pytest.approx([-0.699, -1.664, -0.845, 2.464, 2.123, -0.033], abs=0.002)


def test_robust_errors_leave_data_without_outliers_alone():
    robust, plain = fitted(series=ROBUST, fit=LOCAL), fitted()
    assert not robust.status.warnings and robust.standing == pytest.approx(plain.standing, rel=1e-4)


def test_each_year_is_judged_by_its_own_regime_as_in_spict():
    fit = fitted(model=model(regimes=[1977]))
    assert [regime.first_year for regime in fit.regimes] == [1965, 1977]
    assert (fit.regimes[0].msy, *fit.regimes[0].intervals["msy"]["95"]) == pytest.approx((361.15, 301.4, 432.76), 1e-4)
    assert (fit.path.b_bmsy[80], fit.path.f_fmsy[80]) == pytest.approx((1.5013, 0.58465), rel=1e-4)
    assert fit.trajectory.f_fmsy[5] == pytest.approx(fit.path.f_fmsy[80:96].mean(), rel=0.01)  # deterministic
    assert not run_of(fit).refit(subsets.peel(fit.assessment, 12)).fit.regimes


def test_creep_in_dated_effort_is_undone():
    data, series = seasonal_table(8), {"catch": "catch", "effort": "effort"}
    nominal = [x and x / 1.05 ** (time - 1990) for time, x in zip(data["time"], data["effort"], strict=True)]
    plain, crept = (
        fitted(
            shape="logistic", data=rows, series=[fishery, {"index": "spring"}], fit={"fallback_priors": "weak", **LOCAL}
        )
        for rows, fishery in ((data, series), ({**data, "effort": nominal}, {**series, "creep": 0.05}))
    )
    assert crept.standing == pytest.approx(plain.standing, rel=1e-5)


def test_a_closed_season_takes_no_catch_and_the_truth_is_recovered():
    series = [{"catch": "catch", "effort": "effort"}, {"index": "spring"}, {"index": "autumn"}]
    fit = fitted(shape="logistic", data=seasonal_table(closed=(2, 3)), series=series, fit=LOCAL)
    for name, truth in SEASONAL_TRUTH.items():
        low, high = fit.intervals[name]["95"]
        assert low < truth < high, name
    assert not fit.status.warnings and (fit.path.season[8:16] == 0).all()
    assert fit.latest.f == pytest.approx(fit.trajectory.f[-2], rel=0.1)  # the year's mean, though it ends closed


def test_a_moratorium_has_no_fishing_and_the_stock_grows_as_the_logistic_does():
    longer = {"year": [*range(1965, 1994)], "catch": HAKE["catch"] + [0] * 5, "cpue": HAKE["cpue"] + [None] * 5}
    run = run_of(fitted(shape="logistic", data=longer, parameters={"sigma_process": {"fixed": 0.01}}))
    fit, (start, end) = run.fit, run.fit.trajectory.biomass[[24, 29]] / run.fit.estimates.k
    assert run.estimates([50])["f_fmsy"] == (0, {"50": (0, 0)}) and fit.latest.time == 1993.9375
    assert (fit.trajectory.catch[24:29] == 0).all() and not run.status_draws()[1].any()
    assert end == pytest.approx(1 / (1 + (1 / start - 1) * np.exp(-5 * fit.estimates.r)), rel=0.005)  # Euler's error
    assert np.isnan(process_residuals(fit).f).tolist() == [False] * 24 + [True] * 5
    with pytest.raises(aspicpy.InputError, match="closed, so f_fmsy is 0"):
        aspicpy.profile(fit, ["f_fmsy"])
    with pytest.raises(aspicpy.InputError, match="closed in 1993"):
        aspicpy.read(control(data=longer, parameters={"f_fmsy": lognormal(1, 0.3)}))


def test_a_zero_of_no_weight_is_unknown():
    data = {**times(HAKE, "catch", {1974: 0}), "w": [float(year != 1974) for year in HAKE["year"]]}
    fit = fitted(data=data, series=[{**SURVEYED[0], "catch_weight": "w"}, SURVEYED[1]])
    assert fit.trajectory.catch[9] == pytest.approx(HAKE["catch"][9], rel=0.3)
    assert fitted(data=data).trajectory.catch[9] == 0 and "missing_catch" not in codes(fit)


def test_process_residuals_are_standard_normal_and_spicts_are_among_their_draws():
    """SPiCT's too are one random draw. Its are means over the 16 steps, so they are multiplied by 4."""
    spict = [0.604, 1.364, 0.888, 0.058, 0.194, 1.49, 1.537, 0.38, -0.472, 0.124, -0.244, -0.861]
    spict += [0.501, -0.506, -1.827, -0.434, -0.282, 0.826, -0.013, -0.386, -0.034, -0.058, 0.563, -0.369]
    fit = fitted()
    draws = [process_residuals(replace(fit, assessment=replace(fit.assessment, seed=seed))) for seed in range(40)]
    biomass, f = np.array([draw.biomass for draw in draws]), np.array([draw.f for draw in draws])
    assert np.sqrt([np.mean(biomass**2), np.mean(f**2)]) == pytest.approx([1, 1], abs=0.1)
    assert np.sqrt(np.mean(((spict - f.mean(axis=0)) / f.std(axis=0)) ** 2)) == pytest.approx(1, abs=0.3)  # 2 errors
    assert np.corrcoef(spict, f.mean(axis=0))[0, 1] > 0.6

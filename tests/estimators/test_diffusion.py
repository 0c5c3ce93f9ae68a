"""The diffusion estimator against SPiCT's answers and a simulated truth, and what it refuses or warns of."""

import shlex

import numpy as np
import pytest
from diffusing_stocks import SEASONAL_TRUTH, SURVEYED, control, fitted, lognormal, season, seasonal_table, table
from stocks import codes

import aspicpy
from aspicpy import formats
from aspicpy.estimators import subsets
from aspicpy.estimators.diffusion.prediction import one_step_residuals
from aspicpy.runs import run_of

ALBACORE, HAKE = table("albacore"), table("hake")
WITH_EFFORT = {**ALBACORE, "effort": (np.array(ALBACORE["catch"]) / ALBACORE["cpue"]).tolist()}
PRIORS = {"r": lognormal(0.3, 0.5), "b1_k": lognormal(0.8, 0.3), "k": lognormal(250, 0.5)}

#: From SPiCT 1.3.9: the objective; and MSY, B/Bmsy and F/Fmsy, each as its lower 95% limit, estimate and upper limit.
SPICT = {
    "albacore": (
        control("albacore"),
        2.0655,
        (17.07, 22.583, 29.88),
        (0.2962, 0.93349, 2.942),
        (0.2864, 1.2008, 5.034),
    ),
    "hake": (control(), 4.4441, (223.28, 266.83, 318.88), (0.95506, 1.2232, 1.5666), (0.33842, 0.64784, 1.2402)),
    "yearly steps": (
        control("albacore", "logistic", fit={"steps": 1}),
        *(3.3231, (17.51, 19.637, 22.03), (0.4857, 0.65692, 0.8885), (1.448, 1.9587, 2.649)),
    ),
    "effort": (
        control(data=WITH_EFFORT, series=[{"catch": "catch", "effort": "effort"}]),
        *(0.7382, (18.62, 24.164, 31.36), (0.3447, 1.1964, 4.153), (0.1926, 0.88502, 4.067)),
    ),
    "priors": (
        control("albacore", parameters=PRIORS),
        *(-0.67597, (17.86, 22.511, 28.374), (0.36197, 0.92111, 2.344), (0.37311, 1.22, 3.9892)),
    ),
    "a prior on status": (
        control("albacore", parameters={"b_bmsy": {"year": 1985, **lognormal(0.8, 0.2)}}),
        *(3.18895, (16.154, 19.408, 23.317), (0.38445, 0.57237, 0.85214), (1.2498, 2.2234, 3.9553)),
    ),
}


@pytest.fixture(scope="module")
def hake():
    return fitted()


def with_limits(value, intervals):
    low, high = intervals["95"]
    return low, value, high


@pytest.mark.parametrize("name", SPICT)
def test_estimates_and_intervals_are_spicts(name):
    keys, objective, msy, b_bmsy, f_fmsy = SPICT[name]
    fit = aspicpy.fit(keys)
    latest, close = fit.latest, {"rel": 1e-3}  # some are known to four digits only
    assert not fit.status.suspect and fit.objective == pytest.approx(objective, abs=1e-4)
    assert with_limits(fit.estimates.msy, fit.intervals["msy"]) == pytest.approx(msy, **close)
    assert with_limits(latest.b_bmsy, latest.intervals["b_bmsy"]) == pytest.approx(b_bmsy, **close)
    assert with_limits(latest.f_fmsy, latest.intervals["f_fmsy"]) == pytest.approx(f_fmsy, **close)


def test_stochastic_reference_points_and_tacs_are_spicts():
    fit = fitted(projection={"years": 1, "scenarios": [{"f_fmsy": 1}, {"rule": "ices"}]})
    assert (fit.stochastic.msy, fit.stochastic.fmsy) == pytest.approx((265.03, 0.17579), rel=1e-4)
    assert fit.latest.time == 1988.9375
    assert [each.tac for each in aspicpy.project(fit).scenarios] == pytest.approx([318.59, 278.69], rel=1e-4)


def test_one_step_residuals_are_spicts(hake):
    catch, index = one_step_residuals(hake)
    assert catch[1:9] == pytest.approx([2.497, 0.131, 1.833, -0.071, 0.877, 0.205, 1.481, -0.885], abs=0.001)
    assert index[1:9] == pytest.approx([0.551, -2.101, 0.094, 0.276, 1.332, 1.51, -0.31, -0.828], abs=0.001)


def test_a_better_optimum_than_spicts_is_reported_with_that_one():
    keys = control(shape="logistic", parameters={"sigma_catch": {"fixed": 0.05}})
    fit, spicts = aspicpy.fit(keys), 6.906585
    assert [optimum.objective for optimum in fit.optima] == pytest.approx([6.50184, spicts], abs=1e-4)
    assert "several_optima" in codes(fit)
    assert aspicpy.fit(keys, {"fit.search": "local"}).objective == pytest.approx(spicts, abs=1e-4)


def test_a_seasonal_truth_is_recovered():
    series = [{"catch": "catch", "effort": "effort"}, {"index": "spring"}, {"index": "autumn"}]
    fit = fitted(shape="logistic", data=seasonal_table(), series=series)
    for name, truth in SEASONAL_TRUTH.items():
        low, high = fit.intervals[name]["95"]
        assert low < truth < high, name
    pattern = np.exp(season(fit.path.time[:16] + 1 / 32))
    assert fit.path.season[:16] == pytest.approx(pattern / pattern.mean(), rel=0.06)  # a spline is not a cosine
    assert np.std(np.concatenate([values[1:] for values in one_step_residuals(fit)])) == pytest.approx(1, abs=0.1)


def test_units_do_not_matter(hake):
    """The wide priors are on B/K and F, which have none."""
    data = {**HAKE, "catch": [1e6 * x for x in HAKE["catch"]], "cpue": [1e-4 * x for x in HAKE["cpue"]]}
    fit = fitted(data=data)
    assert (fit.estimates.msy, *fit.standing) == pytest.approx((1e6 * hake.estimates.msy, *hake.standing), rel=1e-4)


def test_an_empty_catch_is_estimated_and_lengthens_no_other():
    fit = fitted(data={**HAKE, "catch": [*HAKE["catch"][:9], None, *HAKE["catch"][10:]]})
    assert "missing_catch" in codes(fit) and set(fit.observations[0].duration) == {1.0}
    assert fit.trajectory.catch[9] == pytest.approx(HAKE["catch"][9], rel=0.3)


NOISE = {**HAKE, "cpue": np.random.default_rng(1).lognormal(0.0, 0.6, 24).tolist()}


def test_without_fallback_priors_a_failed_fit_is_suspect_and_its_remedy_works():
    keys = control(data=NOISE, fit={"fallback_priors": "none"})
    fit = aspicpy.fit(keys)
    (remedy,) = (warning.message for warning in fit.status.warnings if warning.code == "remedy")
    assert fit.status.suspect and not fit.status.converged
    assert np.isnan(fit.latest.intervals["b_bmsy"]["95"]).all()
    overrides = shlex.split(remedy[remedy.index("--set") :])[1::2]
    assert not aspicpy.fit(formats.from_mapping(keys, overrides)).status.suspect


def test_a_failed_fit_falls_back_on_priors_that_it_states_and_that_give_way_to_the_users(hake):
    own = {"sigma_catch": lognormal(0.2, 1.5)}
    fit = fitted(data=NOISE, parameters=own)
    added = {p.name: lognormal(p.prior.arguments[0], p.log_sd) for p in fit.priors if p.origin == "fallback"}
    assert (
        not fit.status.suspect and "fallback_priors" in codes(fit) and "generic priors" in run_of(fit).headline().text
    )
    assert added.keys() == {"r", "b1_k", "sigma_process", "n"}
    written = fitted(data=NOISE, parameters=own | added, fit={"fallback_priors": "none"})
    assert (fit.objective, *fit.standing) == pytest.approx((written.objective, *written.standing), rel=1e-5)
    peel = run_of(fit).refit(subsets.peel(aspicpy.read(control(data=NOISE, parameters=own)), 1))
    assert peel.assessment.fit.fallback_priors == fit.assessment.fit.fallback_priors == "weak"
    assert "fallback" not in {prior.origin for prior in hake.priors}


def test_a_refit_with_later_years_follows_the_earlier_fit_to_the_full_searchs_optimum(hake):
    earlier = run_of(aspicpy.fit(subsets.peel(hake.assessment, 2)))
    followed = earlier.refit(hake.assessment).fit
    assert followed.statistics.restarts == 0
    assert (followed.objective, *followed.standing) == pytest.approx((hake.objective, *hake.standing), rel=1e-4)


def test_an_optimum_that_the_steps_cannot_follow_is_suspect():
    fit = fitted(shape="logistic", parameters={"r": {"fixed": 20}})
    assert fit.status.suspect and "too_fast" in codes(fit)


def test_a_bound_that_sets_the_answer_is_suspect():
    fit = fitted(parameters={"msy": {"bounds": [300, 400]}})
    assert fit.status.suspect and fit.status.at_bound == ("msy",)


REFUSED = {
    "limit is 20,000. Give at most 333": {
        "data": seasonal_table(60),
        "series": [{"catch": "catch", "index": "spring"}],
        "fit": {"steps": 365},
    },
    "too few for the catch .* --set fit.steps=16": {
        "data": seasonal_table(8),
        "series": [{"catch": "catch", "index": "spring"}],
        "fit": {"steps": 2},
    },
    "works in continuous time": {"model": {"time": "discrete"}},
    "at least 0.0001": {"parameters": {"sigma_catch": {"fixed": 0}}},
    "only a lognormal prior": {"parameters": {"b1_k": {"prior": {"normal": {"mean": 1, "sd": 0.1}}}}},
    "from 1965 to 1989": {"parameters": {"b_bmsy": {"year": 1995, **lognormal(1, 0.2)}}},
    "conditioned on effort": {"fit": {"condition_on": "effort"}},
    "too few observations: 8, for 8": {"data": {name: values[:4] for name, values in HAKE.items()}},
    "no observations": {"series": [SURVEYED[0], {**SURVEYED[1], "weight": 0}]},
}


@pytest.mark.parametrize("words", REFUSED)
def test_what_cannot_be_fitted_is_refused_by_name(words):
    with pytest.raises(aspicpy.InputError, match=words):
        aspicpy.read(control(**REFUSED[words]))

"""Projections, against scipy's ODE solver and against trials whose futures are known."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from stocks import codes, ode_year, published, with_bootstrap

from aspicpy.analyses.project.compute import constant_catch, project, projection_of
from aspicpy.estimators import fit
from aspicpy.model.errors import InputError
from aspicpy.model.fit import Status
from aspicpy.model.scenarios import ProjectionSettings, Rule, Scenario, Step
from aspicpy.model.trials import Trials
from aspicpy.runs.common.futures import PROJECTED, Futures
from aspicpy.runs.common.harvest_rules import rule_f
from aspicpy.runs.fit.bootstrap.compute import bootstrap


@cache
def hake(**settings):
    return bootstrap(fit(with_bootstrap(published("hake", b1_k=0.9, **settings), trials=100)))


def scenario(*steps):
    return Scenario(str(steps), steps)


def run(*scenarios, trials=None, **settings):
    return project(trials or hake(), ProjectionSettings(scenarios=scenarios, **settings))


def invented(b_bmsy, *scenarios, **settings):
    """Logistic stocks with Bmsy 100 and Fmsy 0.2, which start at each of `b_bmsy`."""
    ones = np.ones(len(b_bmsy))
    trials = Trials(np.array([2000]), 100 * ones, 0.2 * ones, 2 * ones, np.outer(b_bmsy, [100, 100]), ones[:, None], 20)
    futures = Futures(trials, ProjectionSettings(scenarios=scenarios, **settings))
    return projection_of(futures, [80], "percentile", Status(True, False, (), ()))


def test_hake_agrees_with_independently_computed_figures():
    by_catch, by_f = run(constant_catch(330), scenario(Step("f_fmsy", 0.75))).scenarios
    found = by_catch.point["b_bmsy"][9], by_catch.point["f_fmsy"][9], by_f.point["b_bmsy"][9], by_f.point["catch"][0]
    assert found == pytest.approx((0.41287, 2.7996, 1.2313, 211.03), rel=1e-4)  # given to five digits
    assert by_catch.year.tolist() == list(range(1989, 1999))


@pytest.mark.parametrize("shape", ["logistic", "fox"])
def test_mixed_steps_after_an_interim_year_follow_the_differential_equation(shape):
    trials = hake(shape=shape)
    steps = Step("f_last", 0.5), Step("catch", 300), Rule(0.9, 2.0, 0.1), Step("f_fmsy", 1.2)
    point = run(scenario(*steps), trials=trials, years=6, interim_catch=(150,)).scenarios[0].point
    e, path = trials.fit.estimates, trials.fit.trajectory
    assert point["catch"][[0, 2]] == pytest.approx([150, 300])
    expected = [0.5 * path.f[-2], 0.9 * e.fmsy * point["b_bmsy"][2] / 2, 1.2 * e.fmsy, 1.2 * e.fmsy]
    assert point["f"][[1, 3, 4, 5]] == pytest.approx(expected)
    x = path.biomass[-1] / e.k
    for f, catch, biomass in zip(point["f"], point["catch"], point["biomass"], strict=True):
        x, mean = ode_year(x, f, e.fmsy, e.n)
        assert (catch, biomass) == pytest.approx((f * mean * e.k, x * e.k), rel=1e-6)  # the kernels' stated accuracy


def test_a_discrete_fit_is_projected_in_discrete_time():
    trials = hake(time="discrete")
    e, start = trials.fit.estimates, trials.fit.trajectory.biomass[-1]
    (found,) = run(scenario(Step("f_fmsy", 1.0)), trials=trials).scenarios
    assert found.point["biomass"][0] == pytest.approx(start * (1 + e.r * (1 - start / e.k) - e.fmsy))
    assert (found.p_not_overfishing == 1).all()  # exactly Fmsy is not overfishing, whatever the rounding


def test_the_ices_rule():
    assert rule_f(Rule(), np.array([0.29, 0.3, 0.4, 0.5, 2.0])) == pytest.approx([0, 0.6, 0.8, 1, 1])
    assert rule_f(Rule(0.5, 0.0, 0.0), np.array([0.0, 1.0])) == pytest.approx([0.5, 0.5])
    starts = np.roll(np.linspace(0.2, 1.2, 21), 11)  # the estimate is 0.7, and the 35th percentile 0.55
    advice = invented(starts, years=1).ices
    assert (advice.catch, advice.year) == (pytest.approx(0.2 * 200 * ode_year(0.275, 0.2, 0.2, 2)[1]), 2001)
    later = invented(starts, years=3, interim_catch=(0, 0), implementation_error=0.5).ices
    recovered = ode_year(0.275, 0.0, 0.2, 2, until=2)[0]
    assert (later.catch, later.year) == (pytest.approx(0.2 * 200 * ode_year(recovered, 0.2, 0.2, 2)[1]), 2003)


def test_probabilities_are_shares_of_trials():
    # At a catch of MSY, a stock above Bmsy stays in the green, and one below it has both problems.
    found = invented([1.5, 1.1, 1.2, 0.9], constant_catch(20), scenario(Step("f_fmsy", 0.99)), years=2)
    at_msy, gentle = found.scenarios
    assert at_msy.p_green.tolist() == at_msy.p_not_overfishing.tolist() == [0.75, 0.75]
    assert (gentle.p_not_overfishing.tolist(), gentle.p_not_overfished.tolist()) == ([1, 1], [0.75, 0.75])
    assert found.p_not_overfished_now == 0.75


def test_the_year_of_rebuilding_is_the_first_that_lasts():
    closed, relapse = constant_catch(0), scenario(*[Step("catch", 0)] * 6, Step("f_fmsy", 3))
    found = invented([0.3, 0.3], closed, relapse)
    years = math.log(0.85 / 0.15) / 0.4  # logistic growth from 0.15 K to 0.5 K
    assert [forecast.rebuilt_year for forecast in found.scenarios] == [2000 + math.ceil(years), None]


def test_the_largest_catch_just_meets_the_probability():
    settings = {"probability": 0.7, "process_error": 0.05, "interim_catch": (200,)}
    best = run(**settings).largest_catch
    at, above = run(constant_catch(best.catch), constant_catch(best.catch + 0.11), **settings).scenarios
    assert at.p_green[-1] == best.p_green >= 0.7 > above.p_green[-1]
    hopeless = invented([0.05, 0.05], years=2).largest_catch
    assert math.isnan(hopeless.catch) and hopeless.p_green == 0


@pytest.mark.parametrize("settings", [{}, {"time": "discrete"}, {"shape": "fox"}])
def test_a_collapse_shows_in_numbers_and_warnings(settings):
    found = run(constant_catch(5000), scenario(Step("f_fmsy", 1000)), trials=hake(**settings), process_error=0.1)
    assert {"catch_cut", "collapse"} <= codes(found)
    for forecast in found.scenarios:
        assert forecast.p_cut[-1] == forecast.p_collapsed[-1] == 1 and forecast.p_green[-1] == 0
        for name in PROJECTED:
            assert np.isfinite([forecast.point[name], forecast.median[name], *forecast.intervals[name]["95"].T]).all()
        assert forecast.median["catch"][-1] < 1


def test_errors_have_their_sigmas_and_are_shared_by_scenarios():
    twins = Scenario("a", (Step("catch", 10),)), Scenario("b", (Step("catch", 10),))
    found = invented(np.ones(20_000), *twins, years=2, interim_catch=(20,), process_error=0.1, implementation_error=0.2)
    a, b = found.scenarios
    z = np.array([-1.28155, 1.28155])
    # The standard error of these quantiles is 0.012 sigma.
    assert np.log(a.intervals["b_bmsy"]["80"][0]) == pytest.approx(0.1 * z, abs=0.004)
    assert np.log(a.intervals["catch"]["80"][1] / 10) == pytest.approx(0.2 * z, abs=0.008)
    assert a.intervals["catch"]["80"][0] == pytest.approx([20, 20])  # an interim catch is known
    assert a.point["b_bmsy"][0] == pytest.approx(1)  # and the point has no error
    assert (a.intervals["b_bmsy"]["80"] == b.intervals["b_bmsy"]["80"]).all()


def test_process_error_is_by_default_the_fits():
    trials = hake(estimator="total_error")
    assert project(trials).projection.process_error == trials.fit.estimates.sigma_process > 0
    assert run(trials=trials, process_error=0.0).projection.process_error == 0
    assert project(hake()).projection.process_error == 0


def test_without_scenarios_round_catches_span_the_last_and_msy():
    found = project(hake())
    catches = [chosen.steps[0].value for chosen in found.projection.scenarios]
    assert found.default_scenarios and catches == list(range(0, 401, 50))


def test_what_cannot_be_projected_is_refused():
    with pytest.raises(InputError, match="equilibrium estimator gives no biomass"):
        project(replace(hake(), fit=replace(hake().fit, assessment=published("hake", estimator="equilibrium"))))
    with pytest.raises(InputError, match="interim catches fill all"):
        run(years=1, interim_catch=(5,))

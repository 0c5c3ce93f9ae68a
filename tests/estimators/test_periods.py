"""Fits by quarter and month, to a seasonal fishery that scipy's ODE solver makes."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import aspicpy
from aspicpy.model.errors import InputError

K, FMSY, Q, YEARS = 1000.0, 0.3, 0.002, 16
HISTORY = np.interp(range(YEARS), [0, 8, YEARS], [0.1, 0.6, 0.15])


def fishery(periods, n=2.0):
    """Columns by period, and the biomass at each period's start. Most of the fishing is early in the year."""
    season = np.exp(-3.0 * np.arange(periods) / periods)
    rates, state, rows = np.outer(HISTORY, season / season.mean()).ravel(), K, []
    for f in rates:

        def change(_, y, f=f):
            return [n * FMSY / (n - 1) * y[0] * (1 - (y[0] / K) ** (n - 1)) - f * y[0], y[0]]

        path = solve_ivp(change, (0, 1 / periods), [state, 0], t_eval=np.array([0.3, 1]) / periods, rtol=1e-10).y
        rows.append((state, path[0, 0], path[1, 1] * periods, f * path[1, 1], f / periods / Q))
        state = path[0, 1]
    columns = dict(zip(("start", "early", "mean", "catch", "effort"), np.transpose(rows), strict=True))
    return columns | {"time": 2000 + np.arange(len(rates)) / periods, "last": state}


def control(stock, periods, series, *tables, **keys):
    table = {"time": stock["time"], "catch": stock["catch"], "effort": stock["effort"], "cpue": Q * stock["mean"]}
    fit = {"periods": periods, **keys.pop("fit", {})}
    return {"data": [table, *tables], "series": series, "fit": fit, "parameters": {"b1_k": {"fixed": 1}}, **keys}


def assert_recovers(fit, stock, n=2.0):
    phi = n ** (1 / (1 - n))
    estimates, periods = fit.estimates, len(stock["time"]) // YEARS
    truth = (FMSY * phi * K, K, stock["last"] / (phi * K), HISTORY[-1] / FMSY)
    assert (estimates.msy, estimates.k, estimates.b_bmsy, estimates.f_fmsy) == pytest.approx(truth, rel=1e-4)
    assert fit.trajectory.f[:-1] == pytest.approx(HISTORY, rel=1e-4)
    assert fit.trajectory.biomass[:-1] == pytest.approx(stock["start"][::periods], rel=1e-4)
    assert fit.trajectory.catch[:-1] == pytest.approx(stock["catch"].reshape(YEARS, -1).sum(axis=1), rel=1e-4)
    assert fit.by_period.biomass == pytest.approx(stock["start"], rel=1e-4)


@pytest.mark.parametrize("condition_on", ["yield", "effort"])
@pytest.mark.parametrize(("periods", "measure"), [(4, {"effort": "effort"}), (12, {"index": "cpue"})])
def test_a_seasonal_fishery_is_recovered(periods, measure, condition_on):
    stock = fishery(periods)
    fit = aspicpy.fit(control(stock, periods, [{"catch": "catch", **measure}], fit={"condition_on": condition_on}))
    assert_recovers(fit, stock)
    assert fit.statistics.observations == YEARS * periods
    assert fit.estimates.effort_msy[0] == pytest.approx(FMSY / Q, rel=1e-4)


def test_whole_years_miss_that_stock():
    fit = aspicpy.fit(control(fishery(4), 1, [{"catch": "catch", "effort": "effort"}]))
    assert abs(fit.estimates.k / K - 1) > 1e-3  # ten times what `assert_recovers` allows


def test_a_survey_sees_its_own_date_and_an_annual_index_the_whole_year():
    stock = fishery(4, n=1.5)
    rows = 4 * np.arange(YEARS) + np.arange(YEARS) % 3
    survey = {"time": stock["time"][rows] + 0.3 / 4, "survey": stock["early"][rows]}
    annual = {"year": 2000 + np.arange(YEARS), "annual": stock["mean"].reshape(YEARS, 4).mean(axis=1)}
    given = control(stock, 4, [{"catch": "catch"}, {"index": "survey"}, {"index": "annual"}], survey, annual)
    given["parameters"]["phi"] = {"fixed": 1.5**-2}
    fit = aspicpy.fit(given | {"model": {"shape": "generalized"}})
    assert_recovers(fit, stock, n=1.5)
    assert fit.series[1].predicted == pytest.approx(survey["survey"], rel=1e-4)
    assert fit.series[2].predicted == pytest.approx(annual["annual"], rel=1e-4)


def test_months_add_up_to_quarters_and_quarters_are_spread_over_months_with_a_warning():
    monthly, quarterly, series = fishery(12), fishery(4), [{"catch": "catch", "effort": "effort"}]
    fit = aspicpy.fit(control(monthly, 4, series))
    assert fit.by_period.catch == pytest.approx(monthly["catch"].reshape(-1, 3).sum(axis=1))
    assert "catch_spread" not in [warning.code for warning in fit.status.warnings]
    fit = aspicpy.fit(control(quarterly, 12, series))
    assert fit.by_period.catch == pytest.approx(np.repeat(quarterly["catch"] / 3, 3))
    assert "catch_spread" in [warning.code for warning in fit.status.warnings]
    assert fit.statistics.observations == YEARS  # spreading makes no new observations


def test_a_bootstrap_is_by_year():
    stock = fishery(4)
    stock["effort"] = stock["effort"] * np.random.default_rng(0).lognormal(0, 0.1, 4 * YEARS)
    given = control(stock, 4, [{"catch": "catch", "effort": "effort"}], bootstrap={"resampling": "block"})
    trials = aspicpy.bootstrap(given, trials=30, jobs=1)
    assert trials.stocks.f[0] == pytest.approx(trials.fit.trajectory.f[:-1])
    assert trials.stocks.biomass[0] == pytest.approx(trials.fit.trajectory.biomass)
    assert trials.stocks.f[:, -1] / trials.stocks.fmsy == pytest.approx(trials.values["f_fmsy"])


@pytest.mark.parametrize(
    ("data", "periods", "keys", "words"),
    [
        (12, 4, {}, "two values fall in period 1 of 4"),
        (4, 12, {"fit": {"condition_on": "effort"}}, "in every period"),
        (4, 4, {"model": {"time": "discrete"}}, "needs whole years"),
        (4, 4, {"fit": {"estimator": "kalman"}}, "fit.periods: the kalman estimator cannot"),
        (1, 4, {}, "every catch is a whole year's"),
    ],
)
def test_what_periods_cannot_take_is_refused(data, periods, keys, words):
    with pytest.raises(InputError, match=words):
        aspicpy.fit(control(fishery(data), periods, [{"catch": "catch", "index": "cpue"}], **keys))

"""Productivity regimes in the observation-error fit, against a stock that was integrated apart from the package."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import aspicpy

YEARS = np.arange(1980, 2010)
F, R = np.interp(YEARS, [1980, 1990, 1998, 2009], [0.05, 0.4, 0.05, 0.2]), np.where(YEARS < 1995, 0.6, 0.3)


def control(noise):
    state, catch = [900.0, 0.0], []
    for f, r in zip(F, R, strict=True):
        rates = lambda _, y, f=f, r=r: [r * y[0] * (1 - y[0] / 1000) - f * y[0], f * y[0]]  # noqa: E731
        state = solve_ivp(rates, (0, 1), [state[0], 0.0], rtol=1e-10).y[:, -1]
        catch.append(state[1])
    index = np.array(catch) / F * np.random.default_rng(1).lognormal(0.0, noise, len(F))
    data = {"year": YEARS.tolist(), "catch": catch, "index": index.tolist()}
    return {"data": data, "model": {"regimes": [1995]}, "bootstrap": {"trials": 50}}


def test_the_last_regime_gives_the_reference_points_and_each_year_is_judged_by_its_own():
    fit = aspicpy.fit(control(1e-5))
    assert (fit.estimates.msy, fit.estimates.coefficients["msy.regime.1980"]) == pytest.approx((75, 2), rel=1e-3)
    assert fit.trajectory.f_fmsy[:-1] == pytest.approx(F / (R / 2), rel=1e-3)


def test_the_bootstraps_limits_are_by_regime_too():
    low, high = aspicpy.bootstrap(control(0.02)).trajectory["f_fmsy"]["95"][:-1].T
    assert np.sqrt(low * high) == pytest.approx(F / (R / 2), rel=0.1)

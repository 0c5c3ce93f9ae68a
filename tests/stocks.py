"""Stocks for tests: the published tables, and simulations that share no code with the kernels."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from aspicpy.model.assessment import Assessment, FitSettings, Model, Parameter, Series

SAMPLES = Path(__file__).parents[1] / "sample_inputs"


def published(name, timing=None, b1_k=None, shape="logistic", time=None, **settings):
    table = np.genfromtxt(SAMPLES / f"{name}.csv", delimiter=",", names=True)
    measure = {"effort": table["effort"]} if "effort" in table.dtype.names else {"index": table["cpue"]}
    return Assessment(
        years=table["year"].astype(int),
        series=(Series(name, catch=table["catch"], timing=timing, **measure),),
        model=Model(shape, time),
        fit=FitSettings(**settings),
        parameters={} if b1_k is None else {"b1_k": Parameter(fixed=b1_k)},
    )


def with_parameters(assessment, **parameters):
    return replace(assessment, parameters={**assessment.parameters, **parameters})


def with_fit(assessment, **settings):
    return replace(assessment, fit=replace(assessment.fit, **settings))


def with_bootstrap(assessment, **settings):
    return replace(assessment, bootstrap=replace(assessment.bootstrap, **settings))


def codes(result):
    return {notice.code for notice in result.status.warnings}


def exponent(phi):
    return brentq(lambda n: n ** (1 / (1 - n)) - phi, 1e-6, 200.123, xtol=1e-14)


def growth(x, fmsy, n):
    return -fmsy * x * np.log(x) if n == 1 else n * fmsy / (n - 1) * x * (1 - x ** (n - 1))


def ode_year(x, f, fmsy, n, until=1.0):
    """B/K at `until`, and its integral to then, by scipy's solver on ln(B/K)."""

    def slopes(_, state):
        now = np.exp(state[0])
        return [growth(now, fmsy, n) / now - f, now]

    end = solve_ivp(slopes, (0, until), [np.log(x), 0], method="DOP853", rtol=1e-12, atol=1e-14).y[:, -1]
    return np.exp(end[0]), end[1]


def fishing_history(count=40):
    """F/Fmsy that rises, falls and rises again, which gives a fit plenty of contrast."""
    return np.interp(np.arange(count), np.array([0, 0.35, 0.5, 0.7, 1]) * (count - 1), [0.2, 1.9, 1.7, 0.3, 1.2])


def true_stock(msy=100.0, k=1000.0, phi=0.5, b1_k=0.9, count=40, msy_factor=1.0, k_factor=1.0):
    """Biomass at each year's start, mean biomass and F, in continuous time. The factors may differ by year."""
    n, f = 2.0 if phi == 0.5 else exponent(phi), fishing_history(count) * msy / (phi * k)
    ks, msys = k * np.ones(count) * k_factor, msy * np.ones(count) * msy_factor
    biomass, means = [b1_k * ks[0]], []
    for t in range(count):
        end, mean = ode_year(biomass[-1] / ks[t], f[t], msys[t] / (phi * ks[t]), n)
        biomass.append(end * ks[t])
        means.append(mean * ks[t])
    return np.array(biomass), np.array(means), f


def assessment_of(*series, **fields):
    count = len(next(values for values in (series[0].catch, series[0].index) if values is not None))
    return Assessment(years=1980 + np.arange(count), series=series, **fields)

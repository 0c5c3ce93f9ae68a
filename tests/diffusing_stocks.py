"""Stocks for the diffusion estimator: the published ones, and one with seasons, simulated apart from the package."""

import numpy as np
from stocks import SAMPLES

import aspicpy

SURVEYED = [{"name": "Catch", "catch": "catch"}, {"name": "Survey", "index": "cpue", "timing": "start"}]
SEASONAL_TRUTH = {"msy": 100.0, "k": 1000.0, "sigma_process": 0.08, "sigma_catch": 0.1}


def control(name="hake", shape="generalized", series=SURVEYED, **keys):
    fit = {"estimator": "diffusion", **keys.pop("fit", {})}
    return {"data": str(SAMPLES / f"{name}.csv"), "series": series, "model": {"shape": shape}, "fit": fit, **keys}


def fitted(*arguments, **keys):
    return aspicpy.fit(control(*arguments, **keys))


def table(name):
    columns = np.genfromtxt(SAMPLES / f"{name}.csv", delimiter=",", names=True)
    return {key: columns[key].tolist() for key in columns.dtype.names}


def lognormal(median, log_sd):
    return {"prior": {"lognormal": {"median": median, "log_sd": log_sd}}}


def season(time):
    """The logarithm of F's seasonal factor, which peaks in mid-February."""
    return 0.6 * np.cos(2.0 * np.pi * (time - 0.125))


def seasonal_table(years=30, seed=1, closed=()):
    """Quarterly catch and effort from 1990, and surveys in March and October. F rises to twice Fmsy, and then falls.

    Nobody fishes in the `closed` quarters, which are counted from 0.
    """
    generator, steps, truth = np.random.default_rng(seed), 96, SEASONAL_TRUTH
    time, r = np.arange(years * steps) / steps, 4.0 * truth["msy"] / truth["k"]
    noise = generator.normal(0.0, steps**-0.5, (2, len(time)))
    plan = np.log(np.interp(time / years, [0.0, 0.45, 0.6, 1.0], [0.06, 0.4, 0.15, 0.15]))
    f, biomass = np.exp(plan + season(time) + 0.05 * noise[0].cumsum()), np.full(len(time), 0.9 * truth["k"])
    f[np.isin(np.arange(len(time)) * 4 // steps % 4, closed)] = 0.0
    for i, shock in enumerate(truth["sigma_process"] * noise[1, 1:]):
        drift = r * (1.0 - biomass[i] / truth["k"]) - f[i] - truth["sigma_process"] ** 2 / 2.0
        biomass[i + 1] = biomass[i] * np.exp(drift / steps + shock)
    rows = {}
    for name, values, sd in (("catch", f * biomass, truth["sigma_catch"]), ("effort", 50.0 * f, 0.15)):
        totals = values.reshape(4 * years, -1).mean(axis=1) / 4.0 * generator.lognormal(0.0, sd, 4 * years)
        rows[name] = dict(zip(np.arange(4 * years) / 4.0, totals, strict=True))
    for name, point, sd in (("spring", 18, 0.15), ("autumn", 78, 0.25)):
        seen = 0.01 * biomass[point::steps] * generator.lognormal(0.0, sd, years)
        rows[name] = dict(zip(time[point::steps], seen, strict=True))
    times = sorted({t for row in rows.values() for t in row})
    return {"time": [1990.0 + t for t in times]} | {name: [row.get(t) for t in times] for name, row in rows.items()}

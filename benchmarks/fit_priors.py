"""Learn the priors of `posterior.conventions: empirical` from the official values of real stocks, and print them.

usage: python benchmarks/fit_priors.py FOLDER        # real_stocks.py describes the folder

No model is run. Fitting ours to the official biomass gives an Fmsy of 0.05 for fast and slow species alike, because
conditioning on the catches favours a large stock.
"""

import sys
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from real_stocks import Stock, read_stocks

from aspicpy.estimators.parameters import typical_catch
from aspicpy.estimators.posterior import empirical
from aspicpy.kernels.dynamics.stocks import exponent_from_phi
from aspicpy.model.evidence import fishery_age
from aspicpy.model.posterior_settings import RESILIENCES

#: The log sds that are chosen, not learnt: the stocks' own spread is mostly error, or is too narrow for other stocks.
LOG_SD = {"msy": 0.6, "fmsy": 0.8, "fmsy_by_resilience": 0.6, "n": 0.5, "b1_k_new": 0.25}
LOG_SD |= {"mean_f_fmsy_new": 0.75, "mean_f_fmsy_old": 0.75, "sigma_process": 0.6}
#: A posterior's mean F/Fmsy comes out about this many times below its prior's median, which is raised to make up.
LEAN = 1.3
#: An official biomass is smoother than a stock. This factor on its process sd, and the sum of the two arguments of
#: the autocorrelation's prior, were chosen among a few by the five-year forecasts of all the stocks.
ROUGHNESS, CONCENTRATION = 1.3, 6.7
FEWEST_YEARS = 20


def _regression(stock: Stock) -> tuple[float, float, float]:
    """Fmsy, and the sd and autocorrelation of e, in: change in ln B = a - Fmsy (F/Fmsy) - b ln B + e.

    The last two are taken without the term in B, which in a short series would absorb much of their persistence.
    """
    logs, f_fmsy = np.log(stock.size), stock.f_fmsy[:-1]
    change = np.diff(logs)
    used = np.isfinite(change + f_fmsy)
    if used.sum() < FEWEST_YEARS:
        return np.nan, np.nan, np.nan
    terms = np.column_stack([np.ones(len(change)), -f_fmsy, -logs[:-1]])[used]
    fmsy = np.linalg.lstsq(terms, change[used])[0][1]
    errors = change[used] - terms[:, :2] @ np.linalg.lstsq(terms[:, :2], change[used])[0]
    correlation = np.corrcoef(errors[1:], errors[:-1])[0, 1]
    return fmsy, errors.std(), correlation + (1.0 + 4.0 * correlation) / len(errors)  # less its small-sample bias


def _mean_status(stock: Stock, name: str) -> float:
    official = getattr(stock, name)
    weights = np.where(official > 0, empirical.status_weights(stock.catch), 0.0)
    return np.exp(np.nansum(weights * np.log(official + 1e-9)) / weights.sum()) if weights.sum() > 0.6 else np.nan


def _rounded(*values: float) -> tuple[float, ...]:
    return tuple(float(f"{value:.2g}") for value in values)


def _lognormal(name: str, values: Sequence[float]) -> tuple[float, ...]:
    """The median, and the log sd from the 10% and 90% points."""
    low, middle, high = np.nanquantile(np.log(np.maximum(values, 1e-4)), [0.1, 0.5, 0.9])
    return _rounded(np.exp(middle), LOG_SD.get(name, (high - low) / 2.563))


def learn(stocks: Sequence[Stock]) -> empirical.Constants:
    fmsy, sigma, correlation = np.transpose([_regression(stock) for stock in stocks])
    age, first = np.transpose([(fishery_age(stock.catch), stock.b_bmsy[0]) for stock in stocks])
    phi = 1.0 / np.nanmedian(first[age == 0])  # a new fishery starts at K
    mean_f = np.array([_mean_status(stock, "f_fmsy") for stock in stocks])
    samples = {
        "msy": [stock.msy / typical_catch(SimpleNamespace(series=[stock])) for stock in stocks],
        "fmsy": fmsy,
        "n": [exponent_from_phi(phi)],
        "b1_k_new": first[age == 0] * phi,
        "b1_k_old": first[age == 1] * phi,
        "sigma_process": ROUGHNESS * sigma,
        "mean_f_fmsy_new": LEAN * mean_f[age == 0],
        "mean_f_fmsy_old": LEAN * mean_f[age == 1],
        "mean_b_bmsy": [_mean_status(stock, "b_bmsy") for stock in stocks],
    }
    resilience = np.array([stock.resilience.lower() for stock in stocks])
    mean = np.nanmean(correlation.clip(0.0, 1.0))
    return empirical.Constants(
        **{name: _lognormal(name, values) for name, values in samples.items()},
        fmsy_by_resilience={word: _lognormal("fmsy_by_resilience", fmsy[resilience == word]) for word in RESILIENCES},
        autocorrelation=_rounded(CONCENTRATION * mean, CONCENTRATION * (1.0 - mean)),
    )


if __name__ == "__main__":
    for key, value in asdict(learn(read_stocks(Path(sys.argv[1])))).items():
        print(f"{key} = {value}")

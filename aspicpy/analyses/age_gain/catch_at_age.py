"""Statistical catch-at-age: every cohort's size, every year's harvest rate and a logistic vulnerability, at once.

The parameters are, in order: the log of each year's recruits, the log of the first year's older fish, the logit of each
year's harvest rate, the age at half vulnerability, and the log of its slope.
"""

import math
from functools import partial

import numpy as np

from aspicpy.analyses.age_gain.cohorts import HARVEST_RATES, Data, Estimate, survey_fit
from aspicpy.analyses.simulate.life_history import a_year_on, logistic, vulnerable_biomass
from aspicpy.model.assessment import Array
from aspicpy.model.limits import SMALLEST_SIGMA

#: Of log total catch, which is known: small enough for the fit to follow it.
CATCH_SIGMA = 0.01
#: Ageing every fish counts as a sample of this many, which keeps the terms within reach of one another.
MOST_AGED = 100_000
#: The search starts from this harvest rate in every year, whatever the truth.
FIRST_RATE = 0.2
MOST_STEPS = 200
_NUDGE = 1e-7


def catch_at_age(data: Data) -> Estimate | None:
    """None if the search does not settle, or the data do not bound the last harvest rate."""
    from scipy.optimize import least_squares
    from scipy.special import expit

    with np.errstate(all="ignore"):  # a step that overflows is simply not taken
        search = least_squares(
            partial(_residuals, data),
            _start(data),
            partial(_slopes, data),
            method="lm",
            x_scale=1.0,
            max_nfev=MOST_STEPS,
        )
    if not search.success or not HARVEST_RATES[0] < expit(search.x[-3]) < HARVEST_RATES[1]:
        return None
    return _stock(data, search.x)


def _start(data: Data) -> Array:
    """Constant recruits, enough for the mean catch."""
    years, ages = data.catch.shape
    age_50 = (data.first_full + 1) / 2
    unfished = data.survival ** np.arange(ages)
    unfished[-1] /= 1.0 - data.survival * data.plus_group
    recruits = data.catch.sum() / years / (FIRST_RATE * unfished @ logistic(ages, age_50, 1.0))
    sizes = np.log(recruits * np.concatenate([np.ones(years), unfished[1:]]))
    return np.concatenate([sizes, np.full(years, math.log(FIRST_RATE / (1.0 - FIRST_RATE))), [age_50, 0.0]])


def _stock(data: Data, parameters: Array) -> Estimate:
    """Any leading axes of `parameters` lead in the result too."""
    from scipy.special import expit

    years, ages = data.catch.shape
    sizes, harvest = np.exp(parameters[..., : years + ages - 1]), expit(parameters[..., years + ages - 1 : -2])
    vulnerability = logistic(ages, parameters[..., -2:-1], np.exp(parameters[..., -1:]))
    caught = harvest[..., None] * vulnerability[..., None, :]
    numbers = np.empty_like(caught)
    numbers[..., 0, 0], numbers[..., 0, 1:] = sizes[..., 0], sizes[..., years:]
    for t in range(1, years):
        last = numbers[..., t - 1, :]
        numbers[..., t, :] = a_year_on(
            last, last * caught[..., t - 1, :], data.survival, sizes[..., t], data.plus_group
        )
    return Estimate(numbers, numbers * caught, vulnerability)


def _residuals(data: Data, parameters: Array) -> Array:
    """Half their sum of squares is the objective. The root of a share of n fish has a variance of 1/(4 n)."""
    stock = _stock(data, parameters)
    biomass = vulnerable_biomass(stock.numbers, data.weight, stock.vulnerability[..., None, :])
    total, landed = stock.catch.sum(axis=-1, keepdims=True), data.catch.sum(axis=-1, keepdims=True)
    terms = (
        survey_fit(data, biomass)[1][..., None] / max(data.survey_sigma, SMALLEST_SIGMA),
        2.0 * math.sqrt(min(data.aged, MOST_AGED)) * (np.sqrt(data.catch / landed) - np.sqrt(stock.catch / total)),
        np.log(landed / total) / CATCH_SIGMA,
    )
    return np.concatenate(terms, axis=-1).reshape(*parameters.shape[:-1], -1)


def _slopes(data: Data, parameters: Array) -> Array:
    """Forward differences, all in one pass."""
    nudged = _residuals(data, parameters + _NUDGE * np.eye(len(parameters) + 1, len(parameters), -1))
    return np.asarray((nudged[1:] - nudged[0]).T / _NUDGE)

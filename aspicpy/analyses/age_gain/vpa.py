"""Virtual population analysis, tuned to the survey by one number: the last year's harvest rate."""

import numpy as np

from aspicpy.analyses.age_gain.cohorts import HARVEST_RATES, Data, Estimate, survey_fit
from aspicpy.analyses.simulate.life_history import vulnerable_biomass
from aspicpy.model.assessment import Array

#: Each round lays this many rates between the neighbours of the best so far. The last leaves it right to 1e-6.
RATES, ROUNDS = 33, 6


def vpa(data: Data) -> Estimate | None:
    """None if the survey does not bound the harvest rate, or too few fish were aged to rebuild the cohorts."""
    low, high = HARVEST_RATES
    for _ in range(ROUNDS):
        rates = np.geomspace(low, high, RATES)
        with np.errstate(divide="ignore", invalid="ignore"):
            numbers, vulnerability = _rebuilt(data, rates)
            residuals = survey_fit(data, vulnerable_biomass(numbers, data.weight, vulnerability[:, None]))[1]
        squares = (residuals**2).sum(axis=-1)
        if not np.isfinite(squares).all():
            return None
        best = int(squares.argmin())
        low, high = rates[max(best - 1, 0)], rates[min(best + 1, RATES - 1)]
    if low == HARVEST_RATES[0] or high == HARVEST_RATES[1]:
        return None
    return Estimate(numbers[best], data.catch, vulnerability[best])


def _rebuilt(data: Data, rates: Array) -> tuple[Array, Array]:
    """Numbers (rates, years, ages) and vulnerability (rates, ages), for each last harvest rate.

    The cohorts that end fully vulnerable are rebuilt first. They give each year's harvest rate and the vulnerability
    of the next younger age, whose cohort gives that of the next, so nothing is iterated.
    """
    catch, full = data.catch, data.first_full
    years, ages = catch.shape
    numbers, vulnerability = np.zeros((len(rates), years, ages)), np.ones((len(rates), ages))
    harvest = np.empty((len(rates), years - 1))
    numbers[:, -1, full:] = catch[-1, full:] / rates[:, None]
    old = ages - 1 - data.plus_group  # the ages from here on have no cohort of their own in the next year
    for t in reversed(range(years - 1)):
        numbers[:, t, :old] = _a_year_back(numbers[:, t + 1, 1 : old + 1], catch[t, :old], data.survival)
        harvest[:, t] = catch[t, full:old].sum() / numbers[:, t, full:old].sum(axis=-1)
        numbers[:, t, old:] = catch[t, old:] / harvest[:, t, None]
    for age in reversed(range(full)):
        vulnerability[:, age] = catch[:-1, age].sum() / (harvest * numbers[:, :-1, age]).sum(axis=-1)
        numbers[:, -1, age] = catch[-1, age] / (rates * vulnerability[:, age])
        for t, a in zip(reversed(range(years - 1)), reversed(range(age)), strict=False):
            numbers[:, t, a] = _a_year_back(numbers[:, t + 1, a + 1], catch[t, a], data.survival)
    return numbers, vulnerability


def _a_year_back(numbers: Array, catch: Array, survival: float) -> Array:
    return numbers / survival + catch

"""Next year's vulnerable biomass from an assessment, in Walters' two ways."""

import math

import numpy as np

from aspicpy.analyses.age_gain.cohorts import Data, Estimate, a_year_on, vulnerable_biomass
from aspicpy.analyses.update import walters_filter
from aspicpy.model.assessment import Array

#: Eq. 5 has fish recruit at the first age this vulnerable. At Walters' 0.5, noise would often choose between two ages.
RECRUITED = 0.4


def by_age(data: Data, found: Estimate) -> float:
    """Eq. 4."""
    return float(vulnerable_biomass(_next_numbers(data, found), data.weight, found.vulnerability))


def by_delay_difference(data: Data, found: Estimate) -> float:
    """Eq. 5."""
    weight, catch = data.weight, found.catch[-1]
    k = min(int(np.argmax(found.vulnerability >= RECRUITED)), len(weight) - 3)
    if not catch[k:].any():
        return math.nan
    # Ford and Brody's line. It is not unique if weight does not vary, and any of them then gives the same g.
    (rho, alpha), *_ = np.linalg.lstsq(np.vander(weight[k:-1], 2), weight[k + 1 :], rcond=None)
    g = walters_filter.growth_survival(data.survival, alpha, rho, np.average(weight[k:], weights=catch[k:]))
    biomass = float(vulnerable_biomass(found.numbers[-1], weight, found.vulnerability))
    return float(walters_filter.delay_difference(g, biomass, weight @ catch, weight[k] * _next_numbers(data, found)[k]))


def _next_numbers(data: Data, found: Estimate) -> Array:
    """The recruits are the mean of those so far."""
    return a_year_on(found.numbers[-1], found.catch[-1], data.survival, found.numbers[:, 0].mean())

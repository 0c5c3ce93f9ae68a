"""Next year's vulnerable biomass from an assessment, in Walters' two ways."""

import math

import numpy as np

from aspicpy.analyses.age_gain.cohorts import Data, Estimate
from aspicpy.analyses.simulate.life_history import a_year_on, vulnerable_biomass
from aspicpy.analyses.update import walters_filter
from aspicpy.model.assessment import Array

#: Eq. 5 has fish recruit at the first age this vulnerable. At Walters' 0.5, noise would often choose between two ages.
RECRUITED = 0.4


def ford_brody(weight: Array, vulnerability: Array) -> tuple[int, float, float]:
    """The position of the age at recruitment, and from that age on, alpha and rho in w(a + 1) = alpha + rho w(a).

    The line is not unique if weight does not vary, and any of them then gives the same g.
    """
    k = min(int(np.argmax(vulnerability >= RECRUITED)), len(weight) - 3)
    (rho, alpha), *_ = np.linalg.lstsq(np.vander(weight[k:-1], 2), weight[k + 1 :], rcond=None)
    return k, float(alpha), float(rho)


def by_age(data: Data, estimate: Estimate) -> float:
    """Eq. 4."""
    return float(vulnerable_biomass(_next_numbers(data, estimate), data.weight, estimate.vulnerability))


def by_delay_difference(data: Data, estimate: Estimate) -> float:
    """Eq. 5."""
    weight, catch = data.weight, estimate.catch[-1]
    k, alpha, rho = ford_brody(weight, estimate.vulnerability)
    if not catch[k:].any():
        return math.nan
    g = walters_filter.growth_survival(data.survival, alpha, rho, np.average(weight[k:], weights=catch[k:]))
    biomass = float(vulnerable_biomass(estimate.numbers[-1], weight, estimate.vulnerability))
    return float(
        walters_filter.delay_difference(g, biomass, weight @ catch, weight[k] * _next_numbers(data, estimate)[k])
    )


def _next_numbers(data: Data, estimate: Estimate) -> Array:
    """The recruits are the mean of those so far."""
    return a_year_on(
        estimate.numbers[-1], estimate.catch[-1], data.survival, estimate.numbers[:, 0].mean(), data.plus_group
    )

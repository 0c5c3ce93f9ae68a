"""One data set, assessed in one way."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from aspicpy import estimators
from aspicpy.model.assessment import Assessment
from aspicpy.model.design import Method, Quantity
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.model.errors import InputError
from aspicpy.model.fit import SUSPECT, Status
from aspicpy.model.trials import Intervals

#: By level, and then by quantity: 1 if the interval holds the truth, 0 if not, and NaN if there is none.
Covered = dict[str, list[float]]


class Assessed(NamedTuple):
    doubts: list[str]  # the codes of the warnings that make it suspect
    values: Mapping[str, Any]
    intervals: Mapping[str, Intervals]  # empty unless the method gives its own

    def covered(self, quantities: Sequence[Quantity], truth: Sequence[float]) -> Covered:
        def holds(name: str, level: str, true: float) -> float:
            low, high = self.intervals.get(name, {}).get(level, (math.nan, math.nan))
            return float(low <= true <= high) if low < high and not math.isnan(true) else math.nan

        levels = next(iter(self.intervals.values()), ())
        return {level: [holds(q, level, x) for q, x in zip(quantities, truth, strict=True)] for level in levels}


def assess(assessment: Assessment, method: Method, tries_edge: bool) -> Assessed:
    try:
        return _sampled(assessment) if method.analysis == "posterior" else _fitted(assessment, tries_edge)
    except InputError:
        return Assessed(["refused"], {}, {})


def _doubts(status: Status) -> list[str]:
    return list(dict.fromkeys(notice.code for notice in status.warnings if notice.code in SUSPECT))


def _fitted(assessment: Assessment, tries_edge: bool) -> Assessed:
    fit = estimators.fit(assessment, tries_edge)
    estimates = fit.estimates
    values = {
        **vars(estimates),
        **estimates.areas,
        "biomass": estimates.depletion * estimates.k,
        "effort_msy": estimates.effort_msy[0],
    }
    return Assessed(_doubts(fit.status), values, fit.intervals if isinstance(fit, DiffusionFit) else {})


def _sampled(assessment: Assessment) -> Assessed:
    from aspicpy.estimators.posterior.compute import posterior

    sampled = posterior(assessment, 1, brief=True)
    biomass = sampled.trajectory.biomass
    last = {level: (float(ends[-1, 0]), float(ends[-1, 1])) for level, ends in biomass.intervals.items()}
    values = {**sampled.median, "biomass": float(biomass.median[-1])}
    return Assessed(_doubts(sampled.status), values, {**sampled.intervals, "biomass": last})

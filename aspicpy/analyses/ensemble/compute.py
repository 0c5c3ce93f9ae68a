"""Pooling runs, as the tuna commissions do to allow for doubt about the model itself."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from aspicpy.analyses.ensemble.pooling import pooled
from aspicpy.analyses.ensemble.result import QUANTITIES, Ensemble, Member
from aspicpy.analyses.project.compute import projection_of
from aspicpy.estimators.definition import estimator_of
from aspicpy.model.assessment import Array, Assessment, advised_by_posterior
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import at, listed, shown
from aspicpy.model.fit import Status
from aspicpy.model.framework import QUADRANTS
from aspicpy.runs import run_of
from aspicpy.runs.common.advice import futures_of
from aspicpy.runs.common.futures import Futures

#: The keys of `projection` in which members may differ.
_OWN = ("process_error", "uncertainty", "interim", "interim_catch")
#: Members whose catches differ by more than this factor, in the years that they share, are likely in other units.
_OTHER_UNITS = 5.0
_POUNDS_IN_A_KILOGRAM = 2.20462
#: Catches count as the same, or as in one ratio, if they are within this log difference in most years.
_SAME_CATCH = 0.02


def check_ensemble(
    assessments: Mapping[str, Assessment], weights: Sequence[float] | None, one_stock: bool = False
) -> list[float]:
    """Refuse runs that cannot be pooled, before any is computed. Returns the weights, scaled to sum to 1.

    With `one_stock`, the runs are known to be of one stock, so their catches may differ in any way.
    """
    if len(assessments) < 2:
        raise InputError("an ensemble needs two runs or more. Name more files, or leave out --ensemble.")
    weights = [1.0] * len(assessments) if weights is None else list(weights)
    if len(weights) != len(assessments) or not all(0 < weight < 1e30 for weight in weights):
        problem = f"the weights are {listed(map(shown, weights))}, and the runs are {listed(assessments)}."
        raise InputError(at(f"{problem} Give each run one weight above 0, in that order, as in --weights 1,1,2."))
    (first_name, first), *_ = assessments.items()
    for name, assessment in assessments.items():
        units = () if one_stock else _other_units(assessment, first, first_name)
        for problem in (*_differences(assessment, first, first_name), *units):
            raise InputError(at(problem, name))
    return [weight / math.fsum(weights) for weight in weights]


def _differences(member: Assessment, first: Assessment, name: str) -> Iterator[str]:
    if not advised_by_posterior(member):
        estimator_of(member).require_trajectory("pool")
    if member.model.areas or member.model.fished_area:
        yield "a stock in areas cannot be pooled, since its advice must hold in each. Project it alone."
    if (last := member.years[-1]) != first.years[-1]:
        remedy = f'Make them end together: --set "years=[null,{min(last, first.years[-1])}]"'
        yield f"its catches end in {last}, and those of {name} in {first.years[-1]}. {remedy}"
    if member.units and first.units and member.units != first.units:
        yield f"its units are {shown(member.units)}, and those of {name} {shown(first.units)}. Put them in the same."
    same = "Make them the same, in the files or with --set."
    if member.framework != first.framework:
        yield f"its framework differs from that of {name}. {same}"
    if member.projection.interim_steps != first.projection.interim_steps:
        yield f"its projection.{member.projection.interim_key} differs from that of {name}. {same}"
    for key, value in vars(member.projection).items():
        if key not in _OWN and value != getattr(first.projection, key):
            yield f"its projection.{key} differs from that of {name}. {same}"


def _other_units(member: Assessment, first: Assessment, name: str) -> Iterator[str]:
    remedy = "Pool only runs of one stock, with catches in the same units."
    own, other = (float(np.nansum(catches)) for catches in _shared_catches(member, first))
    if not other / _OTHER_UNITS <= own <= other * _OTHER_UNITS:
        yield f"its catches sum to {own:.4g}, and those of {name} to {other:.4g} in the same years. {remedy}"
    ratio, scatter = _catch_ratio(member, first)
    if scatter < _SAME_CATCH and abs(max(ratio, 1 / ratio) / _POUNDS_IN_A_KILOGRAM - 1) < 0.001:
        yield f"its catches are {ratio:.4g} times those of {name}, as pounds and kilograms would be. {remedy}"


def _shared_catches(member: Assessment, first: Assessment) -> tuple[Array, Array]:
    count = min(len(member.years), len(first.years))
    return member.total_catch[-count:], first.total_catch[-count:]


def _catch_ratio(member: Assessment, first: Assessment) -> tuple[float, float]:
    """The median ratio of their catches, and the median log distance of a year's from it."""
    own, other = _shared_catches(member, first)
    if not (fished := (own > 0) & (other > 0)).any():
        return 1.0, math.inf
    logs = np.log(own[fished] / other[fished])
    return math.exp(np.median(logs)), float(np.median(np.abs(logs - np.median(logs))))


def _other_catches(assessments: Mapping[str, Assessment]) -> Iterator[Notice]:
    """Other catches may be a sensitivity run's, so they are not refused."""
    (first_name, first), *others = assessments.items()
    for name, member in others:
        ratio, scatter = _catch_ratio(member, first)
        if scatter > _SAME_CATCH:
            problem = f"differ from those of {first_name} in most years, so it may be another stock or species"
        elif abs(math.log(ratio)) > _SAME_CATCH:
            problem = f"are {ratio:.3g} times those of {first_name}, so they may be in other units"
        else:
            continue
        remedy = "The pooled advice holds only if the runs are of one stock, in the same units: check the files."
        yield Notice("catches_differ", f"The catches of {name} {problem}. {remedy}")


def ensemble(
    results: Mapping[str, object],
    weights: Sequence[float] | None = None,
    one_stock: bool = False,
    jobs: int | None = None,
) -> Ensemble:
    """Of runs, or their results. A member counts by its weight, however many draws it has. Levels are the first's."""
    runs = {name: run_of(result) for name, result in results.items()}
    assessments = {name: run.assessment for name, run in runs.items()}
    weights = check_ensemble(assessments, weights, one_stock)
    starts = {name: futures_of(run) for name, run in runs.items()}
    if len({(futures.years[0], futures.advice_year) for futures, _ in starts.values()}) > 1:
        years = listed(f"{futures.advice_year} for {name}" for name, (futures, _) in starts.items())
        raise InputError(at(f"the projections would start in {years}. Give projection.interim, to align them."))
    levels = next(iter(runs.values())).levels
    warnings = [Notice(w.code, f"{name}: {w.message}") for name, (_, own) in starts.items() for w in own.warnings]
    at_bound = tuple(dict.fromkeys(name for _, own in starts.values() for name in own.at_bound))
    together = pooled([futures for futures, _ in starts.values()], weights)
    status = Status(True, False, at_bound, ()).with_warnings(
        *() if one_stock else _other_catches(assessments), *warnings
    )
    projection = projection_of(together, levels, "percentile", status, jobs)
    members, scenarios = [], projection.projection.scenarios
    for weight, (name, (futures, status)) in zip(weights, starts.items(), strict=True):
        alone = projection_of(futures.changed(scenarios=scenarios), levels, "percentile", status, jobs)
        standing = _standing(futures, levels)
        basis = runs[name].presentation.basis
        members.append(
            Member(**standing, name=name, weight=weight, basis=basis, status=status, run=runs[name], projection=alone)
        )
    return Ensemble(
        **_standing(together, levels), status=projection.status, members=tuple(members), projection=projection
    )


def _standing(futures: Futures, levels: Sequence[float]) -> dict[str, Any]:
    """The fields of a `Standing`."""
    t, framework = futures.trials, futures.framework
    columns = t.biomass[:, -1] / t.bmsy, t.f[:, -1] / t.fmsy, t.bmsy * t.fmsy, t.bmsy, t.fmsy
    sample = futures.sample(np.column_stack(columns))
    limits = sample.limits(levels, "percentile")
    return {
        "draws": len(t.bmsy),
        "median": dict(zip(QUANTITIES, sample.quantile(0.5).tolist(), strict=True)),
        "intervals": {
            name: {level: tuple(rows[i].tolist()) for level, rows in limits.items()}
            for i, name in enumerate(QUANTITIES)
        },
        "quadrants": {c: futures.share(framework.in_quadrant(c, *columns[:2])) for c in QUADRANTS},
        "probabilities": {
            "overfished": futures.share(~framework.not_overfished(columns[0])),
            "overfishing": futures.share(~framework.not_overfishing(columns[1])),
            "below_limit": futures.share(framework.below_limit(columns[0])),
        },
        "values": dict(zip(QUANTITIES, columns, strict=True)),
        "path": futures.medians(),
    }

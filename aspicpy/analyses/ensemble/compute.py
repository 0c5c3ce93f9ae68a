"""Pooling runs, as the tuna commissions do to allow for doubt about the model itself."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from aspicpy.analyses.ensemble.pooling import pooled
from aspicpy.analyses.ensemble.result import QUANTITIES, Ensemble, Member
from aspicpy.analyses.project.compute import projection_of
from aspicpy.estimators.definition import estimator_of
from aspicpy.model.assessment import Assessment, advised_by_posterior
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


def check_ensemble(assessments: Mapping[str, Assessment], weights: Sequence[float] | None) -> list[float]:
    """Refuse runs that cannot be pooled, before any is computed. Returns the weights, scaled to sum to 1."""
    if len(assessments) < 2:
        raise InputError("an ensemble needs two runs or more. Name more files, or leave out --ensemble.")
    weights = [1.0] * len(assessments) if weights is None else list(weights)
    if len(weights) != len(assessments) or not all(0 < weight < 1e30 for weight in weights):
        problem = f"the weights are {listed(map(shown, weights))}, and the runs are {listed(assessments)}."
        raise InputError(at(f"{problem} Give each run one weight above 0, in that order, as in --weights 1,1,2."))
    (first_name, first), *_ = assessments.items()
    for name, assessment in assessments.items():
        for problem in _differences(assessment, first, first_name):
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
    count = min(len(member.years), len(first.years))
    own, other = (float(np.nansum(each.total_catch[-count:])) for each in (member, first))
    if not other / _OTHER_UNITS <= own <= other * _OTHER_UNITS:
        problem = f"its catches sum to {own:.4g}, and those of {name} to {other:.4g} in the same years."
        yield f"{problem} Pool only runs of one stock, with catches in the same units."
    same = "Make them the same, in the files or with --set."
    if member.framework != first.framework:
        yield f"its framework differs from that of {name}. {same}"
    if member.projection.interim_steps != first.projection.interim_steps:
        yield f"its projection.{member.projection.interim_key} differs from that of {name}. {same}"
    for key, value in vars(member.projection).items():
        if key not in _OWN and value != getattr(first.projection, key):
            yield f"its projection.{key} differs from that of {name}. {same}"


def ensemble(results: Mapping[str, object], weights: Sequence[float] | None = None) -> Ensemble:
    """Of runs, or their results. A member counts by its weight, however many draws it has. Levels are the first's."""
    runs = {name: run_of(result) for name, result in results.items()}
    weights = check_ensemble({name: run.assessment for name, run in runs.items()}, weights)
    starts = {name: futures_of(run) for name, run in runs.items()}
    if len({(futures.years[0], futures.advice_year) for futures, _ in starts.values()}) > 1:
        years = listed(f"{futures.advice_year} for {name}" for name, (futures, _) in starts.items())
        raise InputError(at(f"the projections would start in {years}. Give projection.interim, to align them."))
    levels = next(iter(runs.values())).levels
    warnings = [Notice(w.code, f"{name}: {w.message}") for name, (_, own) in starts.items() for w in own.warnings]
    at_bound = tuple(dict.fromkeys(name for _, own in starts.values() for name in own.at_bound))
    together = pooled([futures for futures, _ in starts.values()], weights)
    status = Status(True, False, at_bound, ()).with_warnings(*warnings)
    projection = projection_of(together, levels, "percentile", status)
    members = []
    for weight, (name, (futures, status)) in zip(weights, starts.items(), strict=True):
        alone = projection_of(futures.changed(scenarios=projection.projection.scenarios), levels, "percentile", status)
        standing = _standing(futures, levels)
        basis = {"fit": "bootstrap"}.get(runs[name].name, runs[name].name)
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

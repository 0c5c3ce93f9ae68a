"""Runs side by side, with AICc and F tests only where the data and the likelihoods make them valid."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import fields
from itertools import combinations
from typing import Any

import numpy as np

from aspicpy.analyses.compare.result import LEVEL, Compared, Comparison, FTest, Reported
from aspicpy.estimators.definition import estimator_of
from aspicpy.model.areas import area_names, area_positions
from aspicpy.model.assessment import Array
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.fit import Estimates, Fit, Status
from aspicpy.model.likelihood import aicc, f_test
from aspicpy.runs import run_of
from aspicpy.runs.common.run import Estimate, Run

Observation = tuple[int, float, float]  # year, value and weight


def check_count(count: int) -> None:
    if count < 2:
        raise InputError("there is only one run to compare. Name more files, or add --estimators or --vary.")


def compare(named: Mapping[str, Run]) -> Comparison:
    check_count(len(named))
    named = {name: run_of(run) for name, run in named.items()}
    fits = {name: run.optimum for name, run in named.items() if run.optimum}
    groups: dict[Hashable, list[str]] = {}
    for name, fit in fits.items():
        if not _unfit_for_aicc(fit):
            groups.setdefault(tuple(_basis(fit).values()), []).append(name)
    valid = [names for names in groups.values() if len(names) > 1]
    runs = tuple(_compared(name, each, fits, valid) for name, each in named.items())
    tests = tuple(_f_test(pair, fits) for names in valid for pair in combinations(names, 2))
    warnings = [Notice(w.code, f"{name}: {w.message}") for name, each in named.items() for w in each.status.warnings]
    at_bound = tuple(dict.fromkeys(name for fit in fits.values() for name in fit.status.at_bound))
    return Comparison(Status(True, False, at_bound, ()).with_warnings(*warnings), runs, tests)


def _unfit_for_aicc(fit: Fit) -> str:
    settings = fit.assessment.fit
    if reason := estimator_of(fit.assessment).why_no_aicc:
        return reason
    reasons = {
        "its priors are part of its objective": bool(fit.priors),
        "its weights were estimated by reweighting": settings.reweight,
        "it did not converge": not fit.status.converged,
        "it has too few observations for its parameters": math.isnan(fit.statistics.aicc),
    }
    return next((reason for reason, applies in reasons.items() if applies), "")


def _observations(fit: Fit) -> list[list[Observation]]:
    """By series. Values are rounded, so that CPUE matches the same figure given as catch and effort."""
    return [
        [
            (int(year), float(f"{value:.9g}"), float(f"{weight:.9g}"))
            for year, value, weight in zip(fit.series_years, series.observed, series.weight, strict=True)
            if weight > 0
        ]
        for series in fit.series
    ]


def _is_lognormal(fit: Fit) -> bool:
    estimator = estimator_of(fit.assessment)
    logs = estimator.sums_squares and estimator.has_observation_error and fit.assessment.fit.loss == "log"
    return estimator.has_variances or logs


def _basis(fit: Fit) -> dict[str, Hashable]:
    """What runs must share for their likelihoods to be comparable, by what it is called when they do not."""
    assessment, rows = fit.assessment, sorted(row for series in _observations(fit) for row in series)
    family = "lognormal" if _is_lognormal(fit) else (assessment.fit.estimator, assessment.fit.loss)
    return {
        "observations": tuple(row[:2] for row in rows),
        "catches": tuple(f"{catch:.9g}" for catch in assessment.total_catch),
        "periods": assessment.fit.periods,
        "conditioning": assessment.fit.condition_on,
        "likelihood": family,
        "weights": None if _is_lognormal(fit) else tuple(rows),  # a full lognormal likelihood allows for them
        "penalty on B1 > K": assessment.fit.b1_penalty,
    }


def _full_aicc(fit: Fit) -> float:
    """With the constants and the variance that least squares on logs leaves out."""
    whole = fit.statistics
    if estimator_of(fit.assessment).has_variances:
        return whole.aicc
    weights = np.concatenate([series.weight[series.weight > 0] for series in fit.series])
    constant = 0.5 * (len(weights) * (1.0 + math.log(2.0 * math.pi)) - float(np.log(weights).sum()))
    return aicc(whole.negative_log_likelihood + constant, whole.observations, whole.parameters + 1)


def _compared(name: str, run: Run, fits: Mapping[str, Fit], groups: list[list[str]]) -> Compared:
    number = next((i for i, names in enumerate(groups) if name in names), None)
    own = delta = weight = objective = math.nan
    reason = f"a {run.name} has no maximized likelihood"
    if fit := run.optimum:
        reason, objective = (_unfit_for_aicc(fit) or _difference(name, fits)) if number is None else "", fit.objective
    if number is not None:
        scores = _scores([fits[other] for other in groups[number]])
        own = float(scores[groups[number].index(name)])
        delta = own - float(np.nanmin(scores))
        weight = math.exp(-delta / 2.0) / float(np.nansum(np.exp((np.nanmin(scores) - scores) / 2.0)))
    aicc_of = None if number is None else number + 1, own, delta, weight, reason
    estimates = run.estimates([float(LEVEL)])
    reported = {name: estimates[name] for name in ("msy", "fmsy", "b_bmsy", "f_fmsy")}
    intervals = {name: each.intervals for name, each in reported.items() if each.intervals}
    msy, fmsy, b_bmsy, f_fmsy = (each.value for each in reported.values())
    headline = Reported(run.name, msy, fmsy, b_bmsy, f_fmsy, *run.status_times, intervals)
    point = fit.estimates if fit else _as_a_fit_has_them(estimates, len(run.assessment.series))
    return Compared(name, run, run.status, objective, point, run.parameters, *aicc_of, headline)


def _as_a_fit_has_them(estimates: Mapping[str, Estimate], series: int) -> Estimates:
    """With NaN for what the model does not give."""
    values: dict[str, Any] = {name: each.value for name, each in estimates.items()} | {"coefficients": {}, "areas": {}}
    for name in ("q", "effort_msy", "sigma_observation"):
        values[name] = tuple(values.get(f"{name}.{j}", math.nan) for j in range(series))
    return Estimates(**{field.name: values.get(field.name, math.nan) for field in fields(Estimates)})


def _scores(members: list[Fit]) -> Array:
    weightings = {tuple(sorted(row for rows in _observations(member) for row in rows)) for member in members}
    mixed = len(weightings) > 1 or any(estimator_of(member.assessment).has_variances for member in members)
    return np.array([_full_aicc(member) if mixed else member.statistics.aicc for member in members])


def _difference(name: str, fits: Mapping[str, Fit]) -> str:
    own = _basis(fits[name])
    others = {
        other: [key for key, value in _basis(fit).items() if value != own[key]]
        for other, fit in fits.items()
        if other != name and not _unfit_for_aicc(fit)
    }
    if not others:
        return "no other run has an AICc"
    nearest = min(others, key=lambda other: len(others[other]))
    return f"it differs from {nearest} in its {others[nearest][0]}"


def _f_test(pair: tuple[str, str], fits: Mapping[str, Fit]) -> FTest:
    names = sorted(pair, key=lambda name: fits[name].statistics.parameters)
    simple, complex_ = (fits[name] for name in names)
    whole = complex_.statistics
    reason = ""
    if not (estimator_of(simple.assessment).is_least_squares and estimator_of(complex_.assessment).is_least_squares):
        reason = "an F test needs two least-squares fits"
    elif not _is_nested(simple, complex_):
        reason = "neither model is a special case of the other"
    elif simple.status.suspect or complex_.status.suspect:
        reason = "one of the fits is suspect"
    if reason:
        return FTest(names[0], names[1], math.nan, None, math.nan, reason)
    freedom = (whole.parameters - simple.statistics.parameters, whole.observations - whole.parameters)
    statistic, p_value = f_test(simple.objective, complex_.objective, freedom)
    return FTest(names[0], names[1], statistic, freedom, p_value, "")


def _areas(fit: Fit) -> object:
    """What runs share if they divide the stock alike."""
    assessment = fit.assessment
    fished = assessment.covariates.get(assessment.model.fished_area or "", ())
    return area_names(assessment.model) and (area_names(assessment.model), area_positions(assessment), list(fished))


def _is_nested(simple: Fit, complex_: Fit) -> bool:
    """Whether `complex_` only frees parameters of `simple`, adds coefficients, or splits its series to give more q."""
    if simple.statistics.parameters == complex_.statistics.parameters:
        return False
    if estimator_of(simple.assessment).discrete != estimator_of(complex_.assessment).discrete:
        return False
    if _areas(simple) != _areas(complex_):
        return False
    wholes, parts = [set(rows) for rows in _observations(simple)], _observations(complex_)
    owners = {}
    for j, rows in enumerate(parts):
        timing = complex_.assessment.series[j].timing
        holders = [
            i for i, whole in enumerate(wholes) if whole >= set(rows) and simple.assessment.series[i].timing == timing
        ]
        if rows and not holders:
            return False
        owners[f"q.{j}"] = f"q.{holders[0]}" if rows else ""
    same_series = all(owner in ("", name) for name, owner in owners.items())
    coefficients = set(simple.estimates.coefficients)
    if coefficients and not (same_series and coefficients <= set(complex_.estimates.coefficients)):
        return False
    held = {p.name: p.estimate for p in simple.parameters if not p.estimated}
    return all(held.get(owners.get(p.name, p.name)) == p.estimate for p in complex_.parameters if not p.estimated)

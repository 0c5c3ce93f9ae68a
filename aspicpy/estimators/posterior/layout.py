"""An assessment laid out as the arrays that the density takes."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aspicpy.estimators.posterior.defaults import GROUPS
from aspicpy.estimators.posterior.empirical import status_weights
from aspicpy.estimators.posterior.priors import centre_and_spread, logs_of, prior_record, support
from aspicpy.estimators.posterior.result import Dynamics, Observed, PriorSetting, regime_names
from aspicpy.kernels.arrays import Records
from aspicpy.kernels.posterior import records as at
from aspicpy.kernels.posterior.records import Density
from aspicpy.kernels.problem import AVERAGE
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.checks.posterior import owner
from aspicpy.model.extensions import regime_of

#: The logarithms of MSY, K, Bmsy, r and Fmsy, from those of K, r, n and phi.
_IDENTITIES = np.array([[1, 1, -1, 1], [1, 0, 0, 0], [1, 0, 0, 1], [0, 1, 0, 0], [0, 1, -1, 0]], dtype=float)
#: For each kind of status: its view's timing, what that is divided by, and how the guide is told of it.
_STATUS = {
    "depletion": (0.0, at.ONE, -1.0, at.K),
    "b_bmsy": (0.0, at.PHI, -1.0, at.BMSY),
    "f_fmsy": (at.FISHING, at.FMSY, 1.0, at.FMSY),
}
#: Those that only some models have.
OPTIONAL_QUANTITIES = ("autocorrelation", "outlier_share", "outlier_scale")
_ALWAYS_SAMPLED = ("b1_k", "sigma", "q.", "autocorrelation", "outlier", "msy.regime")


class Described(NamedTuple):
    """What some positions stand for. Biomass and catch are shares of K, by position and year."""

    log_density: Array
    likelihood: Array
    priors: Array  # (positions, priors), their log densities
    logs: Array  # (positions, quantities)
    gradients: Array
    state: Array
    innovation: Array
    end: Array
    f: Array
    catch: Array
    trust: Array  # (observations,), the mean over the positions


@dataclass(frozen=True, eq=False)
class Layout:
    assessment: Assessment
    density: Density
    size: int  # of a position
    rows: dict[str, int]  # of each quantity in `Density.quantities`; shared parameters have the same
    free: tuple[PriorSetting, ...]
    fixed: dict[str, float]
    priors: tuple[str, ...]  # the quantity of each of `Density.priors`, or nothing if it is a bound

    def describe(self, positions: Array, restoring: bool = False) -> Described:
        """If `restoring`, the years' coordinates hold innovations, and are converted in place."""
        from aspicpy.kernels.posterior.density import describe

        count, density = len(positions), self.density
        scores, logs = np.zeros((count, 2 + len(density.priors))), np.zeros((count, len(density.quantities)))
        gradients, paths = np.zeros(positions.shape), np.zeros((5, count, len(density.years)))
        trust = np.zeros(len(density.observations))
        describe(density, positions, restoring, gradients, scores, logs, paths, trust)
        state, innovation, end, f, catch = paths
        return Described(
            scores[:, 0], scores[:, 1], scores[:, 2:], logs, gradients, state, innovation, end, f, catch, trust
        )


def lay_out(
    assessment: Assessment, rules: Dynamics, assumptions: dict[str, PriorSetting], observed: dict[int, Observed]
) -> Layout:
    rows = _rows(assessment, observed)
    first, second = _basis(assumptions)
    sampled = _sampled(assumptions, (first, second))
    places = rows | {first: at.FIRST, second: at.SECOND}
    quantities = np.zeros(max(rows.values()) + 1, at.QUANTITY)
    quantities["log"][[at.AUTOCORRELATION, at.ZERO]] = -math.inf
    for each in sampled:
        if each.fixed is not None:
            quantities["log"][places[each.name]] = math.log(each.fixed) if each.fixed else -math.inf
    free = tuple(each for each in sampled if each.fixed is None)
    confined = [(*logs_of(support(each)), 0, 0, places[each.name], each.name.startswith("q.")) for each in free]
    years, size = _years(assessment, rules, len(free), rows, "autocorrelation" in assumptions)
    views, view_at = _views(assessment, rules, assumptions, observed, years)
    names, priors, terms = _priors(assessment, assumptions, {each.name for each in free}, rows, view_at, years)
    chosen = np.vstack([_IDENTITIES[[rows[first], rows[second]]], np.eye(4)[2:]])
    density = Density(
        settings=_settings(assessment, rules, assumptions, [each.name for each in sampled]),
        quantities=quantities,
        free=np.array(confined, at.FREE),
        priors=priors,
        terms=terms,
        years=years,
        views=views,
        observations=_observations(assessment, rules, assumptions, observed, rows, view_at, years),
        basis=np.round(_IDENTITIES @ np.linalg.inv(chosen)),
        centre_slopes=np.zeros((len(years), len(free))),
    )
    fixed = {name: each.fixed for name, each in assumptions.items() if each.fixed is not None}
    rows = {name: row for name, row in rows.items() if name not in OPTIONAL_QUANTITIES or name in assumptions}
    return Layout(assessment, density, size, rows, free, fixed, names)


def _rows(assessment: Assessment, observed: dict[int, Observed]) -> dict[str, int]:
    rows = {name: i for i, name in enumerate(at.QUANTITIES)}
    for key, name in (("q", "q"), ("sigma", "sigma_observation")):
        for j in observed:
            rows[f"{name}.{j}"] = rows.setdefault(f"{name}.{owner(assessment, j, key)}", max(rows.values()) + 1)
    return rows | {name: max(rows.values()) + i for i, name in enumerate(regime_names(assessment), 1)}


def _basis(assumptions: dict[str, PriorSetting]) -> tuple[str, str]:
    """The two of MSY, K, Bmsy, r and Fmsy to sample. A bound on any other is a wall, which is slower to sample by."""

    def rank(name: str) -> tuple[bool, bool, bool]:
        each = assumptions.get(name, PriorSetting(name))
        return each.fixed is None, support(each) == (0.0, math.inf), each.prior is None

    first, second, _ = sorted((min(group, key=rank) for group in GROUPS), key=rank)
    return first, second


def _sampled(assumptions: dict[str, PriorSetting], basis: tuple[str, str]) -> list[PriorSetting]:
    """The parameters from which all else follows, fixed or not."""
    from aspicpy.kernels.dynamics.year import exponent

    shape = assumptions.get("n") or assumptions["phi"]
    if shape.name == "n" and "phi" in assumptions:
        low, high = support(assumptions["phi"])
        shape = PriorSetting("n", shape.prior, bounds=(exponent(low), exponent(high)))
    others = [each for name, each in assumptions.items() if name.startswith(_ALWAYS_SAMPLED)]
    return [*(assumptions.get(name, PriorSetting(name)) for name in basis), shape, *others]


def _settings(
    assessment: Assessment, rules: Dynamics, assumptions: dict[str, PriorSetting], sampled: list[str]
) -> Records:
    settings = np.zeros(1, at.SETTINGS)
    settings["max_f"], settings["floor"], settings["limit"] = rules.max_f, rules.floor, rules.recruitment_limit
    settings["lowest"], settings["highest"] = logs_of(rules.depletion_bounds)
    settings["stiffness"] = 0.5 / rules.depletion_softness**2
    settings["discrete"], settings["by_phi"] = rules.discrete, "phi" in sampled
    settings["free_shape"] = assumptions["phi" if "phi" in sampled else "n"].fixed is None
    settings["stationary"] = assumptions["b1_k"].fixed == 1.0 and assessment.posterior.conventions != "jabba"
    settings["robust_catch"] = assessment.model.robust_catch
    return settings


def _years(
    assessment: Assessment, rules: Dynamics, free: int, rows: dict[str, int], correlated: bool
) -> tuple[Records, int]:
    """And the size of a position."""
    years = np.zeros(len(assessment.years) + 1, at.YEAR)
    years["catch"][:-1], years["catch_sd"][:-1], years["within_year"] = assessment.total_catch, rules.catch_error, 1.0
    uncertain = np.flatnonzero(rules.catch_error)
    years["catch_at"][uncertain] = free + len(years) + np.arange(len(uncertain))
    if rules.process_error_from is not None:
        years["quiet"][:-1] = assessment.years < rules.process_error_from
    years["correlated"][2:] = correlated & ~years["quiet"][1:-1]  # the first biomass's error is no yearly deviation
    regimes = np.array([*(rows[name] for name in regime_names(assessment)), at.ONE])
    years["regime"] = np.append(regimes[regime_of(assessment, assessment.years)], at.ONE)
    return years, free + len(years) + len(uncertain)


def _timing(rules: Dynamics, j: int) -> float:
    timing = rules.timings[j]
    return AVERAGE if timing is None else timing


def _status_weights(assessment: Assessment, setting: PriorSetting) -> dict[int, float]:
    """By the position of each year that a prior on the stock's status refers to."""
    if setting.span:
        return {t: weight for t, weight in enumerate(status_weights(assessment.total_catch).tolist()) if weight}
    return {} if setting.year is None else {setting.year - int(assessment.years[0]): 1.0}


def _views(
    assessment: Assessment,
    rules: Dynamics,
    assumptions: dict[str, PriorSetting],
    observed: dict[int, Observed],
    years: Records,
) -> tuple[Records, dict[tuple[int, float], int]]:
    """And the position of each, by year and timing."""
    wanted: list[set[float]] = [set() for _ in years]
    for j, series in observed.items():
        for t in np.flatnonzero(series.weight).tolist():
            wanted[t].add(_timing(rules, j))
    for name, each in assumptions.items():
        for t in _status_weights(assessment, each):
            wanted[t].add(_STATUS[name.removeprefix("mean_")][0])
    view_at: dict[tuple[int, float], int] = {}
    for t, timings in enumerate(wanted):
        last = 1.0 if t < len(years) - 1 else 0.0
        years["first_view"][t] = len(view_at)
        for timing in (*sorted(timings - {last}), last):
            view_at[t, timing] = len(view_at)
        years["last_view"][t] = len(view_at) - 1
    views = np.zeros(len(view_at), at.VIEW)
    views["timing"] = [timing for _, timing in view_at]
    return views, view_at


def _priors(
    assessment: Assessment,
    assumptions: dict[str, PriorSetting],
    free: set[str],
    rows: dict[str, int],
    view_at: dict[tuple[int, float], int],
    years: Records,
) -> tuple[tuple[str, ...], Records, Records]:
    """Their names, the priors and their terms."""
    records: list[tuple[str, tuple[float, ...]]] = []
    terms: list[tuple[float, int, int]] = []
    for name, each in assumptions.items():
        first, weights = len(terms), _status_weights(assessment, each)
        timing, quantity = _STATUS[name.removeprefix("mean_")][:2] if weights else (0.0, rows[name])
        for t, weight in weights.items():
            terms.append((weight, view_at[t, timing], years["regime"][t] if timing == at.FISHING else at.ONE))
        place = quantity, (first, len(terms))
        if each.prior:
            records.append((name, prior_record(each.prior.kind, each.prior.arguments, *place)))
        if each.soft_bounds:
            records.append(("", prior_record("soft", logs_of(each.soft_bounds), *place)))
        if each.bounds and name not in free:
            records.append(("", prior_record("bounded", each.bounds, *place)))
    return (
        tuple(name for name, _ in records),
        np.array([record for _, record in records], at.PRIOR),
        np.array(terms, at.TERM),
    )


def _observations(
    assessment: Assessment,
    rules: Dynamics,
    assumptions: dict[str, PriorSetting],
    observed: dict[int, Observed],
    rows: dict[str, int],
    view_at: dict[tuple[int, float], int],
    years: Records,
) -> Records:
    by_year: list[list[tuple[float, ...]]] = [[] for _ in years]
    for j, series in observed.items():
        timing, places = _timing(rules, j), (rows[f"q.{j}"], rows[f"sigma_observation.{j}"])
        elapsed = 0.5 if timing == AVERAGE else timing
        for t in np.flatnonzero(series.weight).tolist():
            given = (math.log(series.values[t]), series.known[t], series.weight[t], series.weight[t], 1.0)
            flags = True, assessment.series[j].robust
            by_year[t].append((*given, 1.0, elapsed, 0.0, 0.0, 0.0, view_at[t, timing], *places, *flags))
    for name, each in assumptions.items():
        if each.year is not None and (moments := centre_and_spread(each)):
            t, (timing, _, sign, quantity) = each.year - assessment.years[0], _STATUS[name]
            target = math.log(years["catch"][t]) - moments[0] if name == "f_fmsy" else moments[0]
            guiding = (target, moments[1] ** 2, 1.0, 1.0, 1.0, sign, 0.0, 0.0, 0.0, 0.0)
            by_year[t].append((*guiding, view_at[t, timing], quantity, at.ZERO, False, False))
    counts = np.array(list(map(len, by_year)))
    years["first_observation"], years["last_observation"] = counts.cumsum() - counts, counts.cumsum()
    return np.array([row for year in by_year for row in year], at.OBSERVATION)

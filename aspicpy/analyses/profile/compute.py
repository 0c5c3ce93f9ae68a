"""Likelihood profiles (Polacheck, Hilborn and Punt 1993): intervals for one quantity, and joint regions for two."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from statistics import NormalDist

import numpy as np

from aspicpy.analyses.profile.diffusion import diffusion_profiles
from aspicpy.analyses.profile.result import Profile, Profiles, Region
from aspicpy.analyses.profile.ridge import FARTHEST, Walker
from aspicpy.estimators import remedies, resume
from aspicpy.estimators.classical.assembly import quantities
from aspicpy.estimators.classical.bounds import own_limits
from aspicpy.estimators.classical.fitting import is_large
from aspicpy.estimators.definition import estimator_of
from aspicpy.kernels import problem as at
from aspicpy.model.assessment import SCALE_PARAMETERS, Array, Assessment, advised_by_posterior
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.fit import Fit
from aspicpy.model.intervals import level_name
from aspicpy.parallel.threads import thread_map

_ROWS, _COLUMNS = 25, 25
_BEYOND = 0.6  # how far past the widest level's rise a profile is drawn
_MOST_RIDGES = 8
_SIZE = {"msy", *SCALE_PARAMETERS}
_OPEN = "Report that side as open: only a prior from other evidence can close it."
_SAMPLE = "Take it from `aspicpy posterior` or `aspicpy bootstrap`."


def profile(
    fit: Fit,
    of: Sequence[str] = ("msy",),
    levels: Sequence[float] = (80, 95),
    joint: bool | None = None,
    jobs: int | None = 1,
) -> Profiles:
    """Intervals for each quantity in `of`, and their joint region if `joint` (by default, if there are two)."""
    if not of or not levels or not all(0 < level < 100 for level in levels):
        raise InputError("name at least one quantity to profile, and give levels between 0 and 100, such as 80,95.")
    names = {given: given if isinstance(fit, DiffusionFit) else _full_name(fit, given) for given in of}
    joint = len(names) == 2 if joint is None else joint
    if joint and len(set(names.values())) != 2:
        raise InputError(f"a joint region needs two different quantities, not {', '.join(of)}.")
    one_way = {level_name(level): NormalDist().inv_cdf(0.5 + level / 200) ** 2 / 2 for level in levels}
    two_way = {level_name(level): -math.log1p(-level / 100) for level in levels}  # chi-square(2)/2
    until = max((two_way if joint else one_way).values()) + _BEYOND
    fit = replace(fit, status=fit.status.with_warnings(*_other_model(fit)))
    if isinstance(fit, DiffusionFit):
        return diffusion_profiles(fit, list(names), one_way, two_way if joint else {}, until)

    checked = fit.assessment.fit.search == "global" and (fit.status.suspect or not is_large(fit))

    def traced(name: str) -> tuple[Walker, Array, list[Array]]:
        (walker,), optima = _walkers(fit, [name])
        return walker, optima[0], _lowest(walker, _ridges(walker, optima, until, checked))

    notices = list(estimator_of(fit.assessment).profile_warnings)
    profiles, curves = {}, []
    for given, (walker, best, curve) in zip(names, thread_map(traced, list(names.values()), jobs), strict=True):
        curves.append(curve)
        profiles[given] = _one_way(given, walker, best, curve, one_way, notices)
    region = _region(fit, names, curves[0], two_way) if joint else None
    if fit.shape_grid:
        notices.append(Notice("shape_held", f"The profile holds phi at the best of its grid. {remedies.FREE_SHAPE}"))
    return Profiles(fit, fit.status.with_warnings(*notices), profiles, region)


def _other_model(fit: Fit) -> Iterator[Notice]:
    if advised_by_posterior(fit.assessment):
        yield Notice(
            "other_model",
            "This file's model is the posterior, which has no likelihood to profile. These profiles are of the "
            f"`{fit.assessment.fit.estimator}` fit instead, so their estimates differ from those that advice rests "
            "on. For the posterior's own intervals, run `aspicpy posterior`.",
        )


def _full_name(fit: Fit, given: str) -> str:
    """`q` and `effort_msy` stand for `q.0` and the like when only one series has one."""
    layout, optima = resume(fit)
    if optima[0, at.SCORE] >= at.INFEASIBLE:
        raise fit.assessment.error("there is no fit to profile. Run `aspicpy fit`, and follow its warnings.")
    estimated = {slot.name for slot in layout.slots if slot.estimated}
    fixed = {slot.name for slot in layout.slots} - estimated | (set() if "phi" in estimated else {"n"})
    known = [
        name
        for name, value in quantities(layout, optima[0]).items()
        if not math.isnan(value) and name not in fixed and (name in estimated or not name.startswith("sigma"))
    ]
    matches = [name for name in known if given.lower() in (name.lower(), name.rpartition(".")[0])]
    matches = [name for name in matches if name.lower() == given.lower()] or matches
    if len(matches) == 1:
        return matches[0]
    if given in fixed:
        raise fit.assessment.error(f"{given} is fixed, so it has no profile. Estimate it, or choose another quantity.")
    near = matches or get_close_matches(given.lower(), known, 1)
    hint = f" Did you mean {' or '.join(near)}?" if near else ""
    raise fit.assessment.error(f"cannot profile {given!r}.{hint} Choose from: {', '.join(known)}.")


def _walkers(fit: Fit, names: Sequence[str]) -> tuple[list[Walker], Array]:
    layout, optima = resume(fit, names)
    units = {slot.name: slot.bounds[1] / 5.0 for slot in layout.slots if slot.bounds[0] < 0}  # these may be negative
    units["equilibrium_yield"] = fit.estimates.msy
    best, stride = fit.statistics.negative_log_likelihood, 0.3 if len(names) == 1 else 0.45
    return [Walker(layout, i, best, units.get(name), stride) for i, name in enumerate(names)], optima


def _ridges(walker: Walker, optima: Array, until: float, checked: bool) -> list[list[Array]]:
    """A walk both ways from each optimum that could be inside the interval, and from any ridge met at the ends.

    Only `checked` ends get the full search that can meet one.
    """
    starts = [optima[0], *(point for point in optima[1:] if walker.rise(point) < until)]
    ridges: list[list[Array]] = []
    while starts and len(ridges) < _MOST_RIDGES:
        start = starts.pop(0)
        ridges.append([*walker.walk(start, -1, until)[:0:-1], *walker.walk(start, 1, until)])
        if checked and not starts:
            outer = sorted((point for ridge in ridges for point in ridge), key=walker.position)
            step = (walker.position(outer[-1]) - walker.position(outer[0])) / 20.0
            found = [walker.other_ridge(end, step) for end in (outer[0], outer[-1]) if walker.rise(end) > until]
            starts = [point for point in found if point is not None and walker.rise(point) < until]
    return ridges


def _lowest(walker: Walker, ridges: list[list[Array]]) -> list[Array]:
    """In order of position, the points that no other ridge passes under."""
    curves = [([walker.position(p) for p in ridge], [walker.distance(p) for p in ridge]) for ridge in ridges]
    kept = [
        point
        for ridge in ridges
        for point in ridge
        if all(
            walker.distance(point) < np.interp(walker.position(point), *curve, np.inf, np.inf) + 0.05
            for curve in curves
        )
    ]
    return sorted(kept, key=walker.position)


def _one_way(
    name: str, walker: Walker, best: Array, points: list[Array], rises: dict[str, float], notices: list[Notice]
) -> Profile:
    intervals = {}
    for level, rise in rises.items():
        low, high = (_limit(name, walker, side, rise, notices) for side in (points[::-1], points))
        intervals[level] = (low, high)
    values, curve = np.array([walker.value(p) for p in points]), np.array([walker.rise(p) for p in points])
    notices += _notices(walker.layout.assessment, name, intervals, curve, max(rises.values()))
    if walker.layout.estimator.has_process_error and walker.layout.constrained[0] in at.VALUES[at.STATUS]:
        message = f"The profile of {name} leaves out the doubt that process error adds to the stock's path"
        notices.append(Notice("path_held", f"{message}, so its interval is too narrow. {_SAMPLE}"))
    sides = {level: (math.isnan(low), math.isnan(high)) for level, (low, high) in intervals.items()}
    return Profile(walker.value(best), intervals, sides, values, curve)


def _limit(name: str, walker: Walker, points: list[Array], rise: float, notices: list[Notice]) -> float:
    """The last value along `points` whose rise is at most `rise`. NaN if a bound, not the data, ends the interval."""
    last = max(i for i, point in enumerate(points) if walker.rise(point) <= rise)
    inside = points[last]
    own = _SIZE | {walker.layout.constrained[0], "phi" if name == "n" else "", "b1_k" if name == "b1" else ""}
    if last == len(points) - 1:  # the walk ended first: at a bound, far away, or where the stock collapses
        far = abs(walker.position(inside) - walker.position(points[0])) >= FARTHEST
        if far or walker.layout.bound_names(inside) or name.lower().startswith(("sigma", "mixing")):
            return math.nan
        message = f"No fit was found beyond {name} = {walker.value(inside):.4g}, as where the stock would collapse."
        step = _other_method(walker.layout.assessment)
        notices.append(Notice("limit_at_edge", f"{message} That, and not the likelihood, ends the interval. {step}"))
        return walker.value(inside)
    outside, wanted = points[last + 1], math.sqrt(2.0 * rise)
    width = abs(walker.position(outside) - walker.position(inside))
    for attempt in range(5):
        share = (wanted - walker.distance(inside)) / (walker.distance(outside) - walker.distance(inside))
        position = walker.position(inside) + share * (walker.position(outside) - walker.position(inside))
        point = walker.move(inside, position, width / 10.0)
        if math.isinf(walker.rise(point)) or (attempt and abs(walker.distance(point) - wanted) < 0.003):
            break
        inside, outside = (point, outside) if walker.distance(point) <= wanted else (inside, point)
    bound = set(walker.layout.bound_names(point))
    if bound & own:
        return math.nan
    if bound:
        message = (
            f"At a limit of {name}, {' and '.join(sorted(bound))} is at its bound, so that limit depends on the bound."
        )
        lifted = remedies.set_line(own_limits(walker.layout.assessment, sorted(bound)))
        step = f"If values beyond it are credible: {lifted}" if lifted else "Report that side of the interval as open."
        notices.append(Notice("limit_at_bound", f"{message} {step}"))
    return walker.value_at(position)


def _other_method(assessment: Assessment) -> str:
    return f"Compare the interval from {remedies.posterior_call(assessment) or '`aspicpy bootstrap`'}."


def _notices(
    assessment: Assessment, name: str, intervals: dict[str, tuple[float, float]], curve: Array, rise: float
) -> Iterator[Notice]:
    for side, word in enumerate(("lower", "upper")):
        if levels := [f"{level}%" for level, limits in intervals.items() if math.isnan(limits[side])]:
            message = f"The data set no {word} limit on {name} at {' or '.join(levels)}: the profile runs to a bound."
            lifted = remedies.set_line(own_limits(assessment, [name, *sorted(_SIZE)]))
            step = f"See whether it closes beyond your bounds: {lifted}" if lifted else _OPEN
            yield Notice("open_interval", f"{message} {step}")
    inside = np.flatnonzero(curve <= rise)
    if inside[-1] - inside[0] >= len(inside):
        message = f"The profile of {name} has more than one valley, and its interval spans them all."
        yield Notice("split_interval", f"{message} Add --plots png to see them, and report each.")
    if curve.min() < -0.05:
        message = f"The profile of {name} found a better optimum than the fit."
        yield Notice("not_converged", f"{message} {remedies.wider_search(assessment)}")


def _region(fit: Fit, names: dict[str, str], ridge: list[Array], rises: dict[str, float]) -> Region:
    """Hold the first quantity at values across its own profile, and walk the second both ways from the ridge."""
    (first, second), optima = _walkers(fit, list(names.values()))
    positions = np.array([first.position(point) for point in ridge])
    targets = np.interp(np.linspace(0, len(ridge) - 1, _ROWS), range(len(ridge)), positions)
    x, y, rise = (np.full((_ROWS, _COLUMNS), np.nan) for _ in range(3))
    until, spread = max(rises.values()) + _BEYOND, max(np.ptp(positions), 1e-4) / 300.0
    for row, target in enumerate(targets):
        second.release()
        centre = first.move(ridge[int(np.abs(positions - target).argmin())], target, spread)
        if math.isinf(first.rise(centre)):
            continue
        points = [*second.walk(centre, -1, until)[:0:-1], *second.walk(centre, 1, until)]
        columns = np.linspace(0, len(points) - 1, _COLUMNS)
        for grid, measure in ((x, first.value), (y, second.value), (rise, first.distance)):
            grid[row] = np.interp(columns, range(len(points)), [measure(point) for point in points])
    rise = rise**2 / 2.0
    edge = np.nanmin(np.concatenate([rise[0], rise[-1], rise[:, 0], rise[:, -1], [np.inf]]))
    of = (next(iter(names)), list(names)[1])
    estimate = (first.value(optima[0]), second.value(optima[0]))
    return Region(of, estimate, rises, {level: bool(edge <= limit) for level, limit in rises.items()}, x, y, rise)

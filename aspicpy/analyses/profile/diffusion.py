"""Profiles of a diffusion fit's objective, priors included.

A quantity is held by a narrow prior. For one that depends on the states, the states are integrated out under that
prior, so its profile allows for the doubt about the stock's path as well as about the parameters.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from aspicpy.analyses.profile.result import Profile, Profiles, Region
from aspicpy.analyses.profile.ridge import FARTHEST
from aspicpy.estimators.diffusion.likelihood import Likelihood
from aspicpy.estimators.diffusion.priors import PriorTerm, lognormal
from aspicpy.estimators.diffusion.quantities import Quantity
from aspicpy.estimators.diffusion.search import Descent, descend
from aspicpy.estimators.diffusion.uncertainty import Approximation
from aspicpy.model.assessment import Array
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.model.errors import Notice

#: The holding prior's sd, and the first step, in standard errors.
_HOLD, _STRIDE = 0.03, 0.3
_MOST_STEPS, _LONGEST_STEP, _SIDE = 60, 0.5, 17


class _Point(NamedTuple):
    position: float  # the logarithm of the quantity
    end: Descent


@dataclass(frozen=True)
class _Walk:
    laplace: Approximation
    quantity: Quantity
    error: float  # its standard error, given whatever else is held
    held: tuple[PriorTerm, ...] = ()

    def holding(self, position: float) -> PriorTerm:
        return PriorTerm("held", self.quantity, lognormal(math.exp(position), _HOLD * self.error), "holding")

    def move(self, near: Descent, position: float, ahead: Array | float = 0.0) -> _Point | None:
        """None if the search fails, or a bound keeps the quantity from its position."""
        model = self.laplace.model
        likelihood = Likelihood(model, [*self.held, self.holding(position)])
        end = descend(likelihood, np.clip(near.parameters + ahead, model.lower, model.upper), near.states, near.inverse)
        if not end.converged:
            return None
        reached = Approximation(likelihood, replace(self.laplace.mode, parameters=end.parameters, states=end.states))
        return _Point(position, end) if abs(reached.value(self.quantity) - position) < _HOLD * self.error else None

    def outward(self, centre: _Point, way: int, until: float) -> Iterator[_Point]:
        """Up to the first point whose objective passes `until`."""
        here, step, slope = centre, min(_STRIDE * self.error, _LONGEST_STEP), np.zeros(len(centre.end.parameters))
        for _ in range(_MOST_STEPS):
            point = self.move(here.end, here.position + way * step, slope * step)
            if point is None and (step := step / 3.0) < 0.01 * self.error:
                return
            if point is None:
                continue
            yield point
            if point.end.value > until or abs(point.position - centre.position) > FARTHEST:
                return
            climb = abs(_distance(point.end.value - centre.end.value) - _distance(here.end.value - centre.end.value))
            here, slope = point, (point.end.parameters - here.end.parameters) / step
            step = min(_LONGEST_STEP, step * min(2.0, _STRIDE / max(float(climb), 1e-9)))

    def both_ways(self, centre: _Point, until: float) -> list[_Point]:
        return [*list(self.outward(centre, -1, until))[::-1], centre, *self.outward(centre, 1, until)]


def _distance(rise: Array | float) -> Array:
    """In standard errors, which is nearly linear in the position."""
    return np.asarray(np.sqrt(2.0 * np.maximum(rise, 0.0)))


def diffusion_profiles(
    fit: DiffusionFit, of: Sequence[str], one_way: Mapping[str, float], two_way: Mapping[str, float], until: float
) -> Profiles:
    """The rises are by level. There is a joint region if `two_way` has any."""
    if not fit.status.converged:
        raise fit.assessment.error(
            f"there is no fit to profile. {' '.join(w.message for w in fit.status.warnings[:2])}"
        )
    spread = np.where(
        np.isnan(fit.mode.covariance), np.diag(0.1 * Approximation.of(fit).model.free), fit.mode.covariance
    )
    laplace = Approximation.of(replace(fit, mode=replace(fit.mode, covariance=spread)))
    quantities = {given: _quantity(fit, laplace, given) for given in of}
    covariance = laplace.covariance(list(quantities.values()))
    best = Descent(fit.objective, fit.mode.parameters, fit.mode.states, True, spread)
    profiles, ridges = {}, []
    notices: list[Notice] = []
    for (name, quantity), variance in zip(quantities.items(), covariance.diagonal().tolist(), strict=True):
        walk, estimate = _Walk(laplace, quantity, min(1.0, math.sqrt(variance))), laplace.value(quantity)
        centre = walk.move(_given(best, laplace.slopes(quantity), variance), estimate) if variance > 0 else None
        if centre is None:
            raise fit.assessment.error(f"{name} is held at a bound, so it has no profile. Widen the bound.")
        ridges.append((walk, walk.both_ways(centre, centre.end.value + until)))
        profiles[name] = _one_way(ridges[-1][1], math.exp(estimate), one_way)
        notices += _notices(name, profiles[name], centre.end.value - min(p.end.value for p in ridges[-1][1]), quantity)
    region = None
    if two_way:
        left = covariance[1, 1] - covariance[0, 1] ** 2 / covariance[0, 0]
        if left < 1e-6 * covariance[1, 1]:
            raise fit.assessment.error(f"{of[0]} determines {of[1]}, so they have no joint region. Profile one.")
        x, y, rise = _surface(*ridges[0], replace(ridges[1][0], error=min(1.0, math.sqrt(left))), until)
        edge = np.nanmin(np.concatenate([rise[0], rise[-1], rise[:, 0], rise[:, -1], [np.inf]]))
        first, second = (profile.estimate for profile in profiles.values())
        runs_on = {level: bool(edge <= limit) for level, limit in two_way.items()}
        region = Region((of[0], of[1]), (first, second), two_way, runs_on, x, y, rise)
    return Profiles(fit, fit.status.with_warnings(*notices), profiles, region)


def _quantity(fit: DiffusionFit, laplace: Approximation, given: str) -> Quantity:
    """`b_bmsy` and `f_fmsy` are the latest status. `q` stands for `q.0` and the like when only one series has one."""
    named = laplace.model.named()
    named |= {name: named[f"latest.{name}"] for name in ("b_bmsy", "f_fmsy")}
    names = [name for name in named if not name.startswith("latest.")]
    matches = [name for name in names if given.lower() in (name, name.rpartition(".")[0])]
    if len(matches) != 1:
        near = matches or get_close_matches(given.lower(), names, 1)
        hint = f" Did you mean {' or '.join(near)}?" if near else ""
        raise fit.assessment.error(f"cannot profile {given!r}.{hint} Choose from: {', '.join(names)}.")
    quantity, held = named[matches[0]], fit.assessment.parameter(matches[0]).fixed is not None
    if held or not (quantity.level or laplace.slopes(quantity)[laplace.model.free].any()):
        raise fit.assessment.error(f"{given} is fixed, so it has no profile. Estimate it, or choose another quantity.")
    if laplace.value(quantity) == -math.inf:
        raise fit.assessment.error(f"the fishery is closed, so {given} is 0, and has no profile. Choose another.")
    return quantity


def _given(end: Descent, slopes: Array, variance: float) -> Descent:
    """With the inverse Hessian that holds once a quantity with these slopes is held."""
    shared = end.inverse @ slopes
    return replace(end, inverse=end.inverse - np.outer(shared, shared) / (variance * (1.0 + _HOLD**2)))


def _one_way(points: Sequence[_Point], estimate: float, rises: Mapping[str, float]) -> Profile:
    positions, values = np.array([(point.position, point.end.value) for point in points]).T
    rise = values - values.min()

    def limit(way: int, level: float) -> float:
        along, climbed = positions[::way], _distance(rise[::way])
        last = int(np.flatnonzero(climbed <= _distance(level))[-1])
        pair = slice(last, last + 2)
        return math.nan if last + 1 == len(along) else math.exp(np.interp(_distance(level), climbed[pair], along[pair]))

    intervals = {name: (limit(-1, level), limit(1, level)) for name, level in rises.items()}
    sides = {name: (math.isnan(low), math.isnan(high)) for name, (low, high) in intervals.items()}
    return Profile(estimate, intervals, sides, np.exp(positions), rise)


def _notices(name: str, profile: Profile, gain: float, quantity: Quantity) -> Iterator[Notice]:
    for side, word in enumerate(("lower", "upper")):
        if levels := [f"{level}%" for level, sides in profile.open.items() if sides[side]]:
            message = f"No {word} limit on {name} was found at {' or '.join(levels)}"
            cause = "the profile runs to a bound, or to where no fit converges"
            yield Notice("open_interval", f"{message}: {cause}. Report that side as open.")
    if gain > 0.05 and not quantity.level:  # a state's integrated peak need not be at its mode
        message = f"The profile of {name} found a better optimum than the fit."
        yield Notice("not_converged", f"{message} Search more widely, with --set fit.starts=100")


def _surface(first: _Walk, ridge: Sequence[_Point], second: _Walk, until: float) -> tuple[Array, Array, Array]:
    """Hold the first quantity at points across its own profile, and walk the second both ways from the ridge."""
    rows = []
    for point in (ridge[i] for i in np.unique(np.linspace(0, len(ridge) - 1, _SIDE).round().astype(int))):
        walk = replace(second, held=(first.holding(point.position),))
        mode = replace(first.laplace.mode, parameters=point.end.parameters, states=point.end.states)
        there = Approximation(Likelihood(first.laplace.model, walk.held), mode)
        slopes = there.slopes(second.quantity)
        near = _given(point.end, slopes, max(second.error**2, float(slopes @ point.end.inverse @ slopes)))
        if centre := walk.move(near, there.value(second.quantity)):
            spare = until - (point.end.value - min(other.end.value for other in ridge))
            points = walk.both_ways(centre, centre.end.value + max(spare, 0.3))
            table = np.array([(point.position, p.position, p.end.value) for p in points]).T
            rows.append([np.interp(np.linspace(0, len(points) - 1, _SIDE), range(len(points)), x) for x in table])
    if not rows:
        raise first.laplace.model.assessment.error("no fit converges with both quantities held. Profile each alone.")
    x, y, values = np.array(rows).transpose(1, 0, 2)
    return np.exp(x), np.exp(y), values - values.min()

"""The objective of a diffusion fit and its gradient: the states integrated out, and the priors added."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from aspicpy.estimators.diffusion.grid import Level
from aspicpy.estimators.diffusion.priors import PriorTerm, density, prior_terms
from aspicpy.estimators.diffusion.quantities import Quantities
from aspicpy.kernels.diffusion import state_space as at
from aspicpy.kernels.diffusion.laplace import covary, integrate
from aspicpy.model.assessment import OUTLIER_PARAMETERS, Array
from aspicpy.model.lognormal import log_variance_from_cv
from aspicpy.parallel.stopping import stop_if_abandoned

#: Newton's moves that are allowed from a neighbouring mode, and from scratch.
_WARM_MOVES, _COLD_MOVES = 40, 300


class Likelihood:
    """Holds the states and the room to find their mode, so each thread needs its own.

    `space.observations` lists the priors on states, and then each stream in turn.
    """

    def __init__(self, model: Quantities, extra: Sequence[PriorTerm] = ()) -> None:
        self.model, self.prior_terms = model, [*prior_terms(model), *extra]
        self.failures = 0  # to find a mode
        count = len(model.grid.time)
        on_states = [b for b in self.prior_terms if b.quantity.level and max(b.quantity.level[2:]) < count]
        groups = [(b.quantity.row, math.log(b.prior.log_sd) * model.one) for b in on_states]
        groups += [model.group(stream) for stream in model.streams]
        rows = [model.grid.step * model.one, model.rows["r"], model.power]
        rows += [model.rows["sigma_process"], model.rows["sigma_f"]]
        rows += [model.rows.get(name, model.one) for name in OUTLIER_PARAMETERS]
        self._given = np.array([*rows, *(row for group in groups for row in group)])
        self._splines = model.grid.splines(model.grid.time)
        self.space = _state_space(model, on_states, len(self._given))
        self._unseasonal, self._regime = self.space.log_f_factor.copy(), model.regime_at(np.arange(count))
        ends = np.cumsum([len(on_states), *(len(stream.data.time) for stream in model.streams)]).tolist()
        self.positions = [slice(first, stop) for first, stop in pairwise(ends)]  # by stream

        on_parameters = [each for each in self.prior_terms if not each.quantity.level]
        self._others = [each for each in on_parameters if each.prior.kind != "lognormal"]
        logs = [each for each in on_parameters if each.prior.kind == "lognormal"]
        self._standardized = np.array(
            [(b.quantity.row - math.log(b.prior.arguments[0]) * model.one) / b.prior.log_sd for b in logs]
        )
        self._constant = sum(math.log(math.sqrt(2.0 * math.pi) * each.prior.log_sd) for each in logs)
        self._status = model.need_status([each.quantity.row for each in self.prior_terms])

    def __call__(self, parameters: Array, near: Array | None = None) -> tuple[float, Array]:
        """The objective, which is infinite if no mode is found, and its gradient. `near` are states to start from."""
        stop_if_abandoned()
        model, space = self.model, self.space
        terms = model.terms(parameters, self._status)
        np.dot(self._given, terms, out=space.given)
        if model.grid.seasonal:
            space.log_f_factor[:] = self._unseasonal + self._splines @ parameters[model.seasons]
        if model.assessment.model.regimes:
            space.r_factor[:] = model.r_factors(parameters)[self._regime]
        space.states[:] = (math.log(0.5), math.log(0.2) + space.given[at.LOG_R]) if near is None else near
        value = integrate(space, _COLD_MOVES if near is None else _WARM_MOVES)
        if value == math.inf:
            self.failures += 1
            return value, np.zeros(len(parameters))
        errors = self._standardized @ terms
        value += self._constant + 0.5 * float(errors @ errors)
        by_term = space.slopes @ self._given + errors @ self._standardized
        for each in self._others:
            added, slope = density(each.prior, float(each.quantity.row @ terms))
            value, by_term = value + added, by_term + slope * each.quantity.row
        gradient = by_term @ model.slopes(parameters, self._status)
        if model.grid.seasonal:
            gradient[model.seasons] += space.f_slopes @ self._splines
        if model.assessment.model.regimes:
            gradient[model.regimes] += np.bincount(self._regime, space.r_slopes, len(model.regime_starts))[:-1]
        return value, gradient

    def level(self, level: Level) -> tuple[float, Array]:
        """At the last mode found: a level, and its gradient in the states."""
        states, gradient = self.space.states, np.zeros_like(self.space.states)
        if not level.stop:
            gradient[level.first, level.fishing] = 1.0
            return float(states[level.first, level.fishing]), gradient
        span, powers = slice(level.first, level.stop), np.array(level[:2], float)
        terms = np.exp(states[span] @ powers + (self.space.log_f_factor[span] if level.fishing else 0.0))
        if not terms.any():  # a closure
            return -math.inf, gradient
        gradient[span] = np.outer(terms / terms.sum(), powers)
        return math.log(terms.mean()), gradient

    def season_slopes(self, level: Level, gradient: Array) -> Array:
        """How a level with that gradient moves with each seasonal parameter, while the states stay."""
        return np.asarray(gradient[:, at.FISHING] @ self._splines * bool(level.stop))

    def covary(self, gradient: Array) -> Array:
        """At the last mode found: the covariance of the states, given the parameters, times a gradient."""
        vector = np.zeros_like(self.space.move)
        vector[:, :2] = gradient
        covary(self.space, vector)
        return vector[:, :2]


def _state_space(model: Quantities, on_states: Sequence[PriorTerm], size: int) -> at.StateSpace:
    grid, count = model.grid, len(model.grid.time)
    levels = [each.quantity.level for each in on_states if each.quantity.level]
    rows = [(math.log(each.prior.arguments[0]), 1.0, 0.0, i, False, 0) for i, each in enumerate(on_states)]
    for group, stream in enumerate(model.streams, len(on_states)):
        data = stream.data
        given_variance = np.zeros(len(data.time)) if data.cv is None else log_variance_from_cv(data.cv)
        total = int(stream.measure != "index")
        levels += grid.levels(stream)
        rows += [
            (*row, group, stream.robust, total)
            for row in zip(np.log(data.value), data.weight, given_variance, strict=True)
        ]
    spans = {
        level: i for i, level in enumerate(sorted({level for level in levels if level.stop}, key=lambda s: s.first))
    }

    observations = np.zeros(len(rows), at.OBSERVATION)
    *columns, totals = np.array(rows).T
    for name, column in zip(("value", "weight", "given_variance", "group", "robust"), columns, strict=True):
        observations[name] = column
    _, observations["state"], first, stop = np.array(levels).T
    observations["summed"], observations["at"] = stop > 0, [spans.get(level, level.first) for level in levels]
    # A sum's level is of the plain total of its terms, which is neither their integral over time nor their mean.
    observations["value"] += np.log(np.where(totals > 0, grid.steps, np.maximum(stop - first, 1)))

    sums, closing = np.zeros(len(spans), at.SUM), np.full(count, 0b11, np.int64)
    sums["biomass"], sums["fishing"], sums["first"], sums["stop"] = np.reshape(list(spans), (-1, 4)).T
    sums["lane"] = _lanes(list(spans))
    np.bitwise_or.at(closing, sums["stop"] - 1, 1 << sums["lane"])
    width = int(sums["lane"].max(initial=2)) + 3
    vectors = {name: np.zeros((count, width)) for name in ("shares", "move", "shift")}
    return at.StateSpace(
        given=np.zeros(size),
        log_f_factor=grid.log_f_factor(model.streams[0]),
        r_factor=np.ones(count),
        observations=observations,
        sums=sums,
        closing=closing,
        states=np.zeros((count, 2)),
        slopes=np.zeros(size),
        f_slopes=np.zeros(count),
        r_slopes=np.zeros(count),
        inverse=np.zeros((count, width, width)),
        points=np.zeros(count, at.POINT),
        fronts=np.zeros((count, width, width)),
        **vectors,
    )


def _lanes(spans: Sequence[Level]) -> list[int]:
    """A slot of the fronts for each sum, in order of their starts, so that no two in one lane overlap."""
    free_from: list[int] = []
    lanes = []
    for span in spans:
        lane = next((i for i, point in enumerate(free_from) if point <= span.first), len(free_from))
        free_from[lane : lane + 1] = [span.stop]
        lanes.append(2 + lane)
    return lanes

"""One harvest rule in closed loop: assess, set a quota, fish, observe, and assess again.

Replicates advance together, along the last axis of every array. Refits are of one stock, so need a loop of one.
"""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aspicpy.analyses.simulate.histories import Histories, assessment_of, draw, stream
from aspicpy.analyses.simulate.operating_model import OperatingModel
from aspicpy.analyses.update import walters_filter
from aspicpy.analyses.update.walters_filter import FilterState, pooled
from aspicpy.model.assessment import Array
from aspicpy.model.design import Management, Method
from aspicpy.model.scenarios import Rule, Scenario, Step
from aspicpy.runs import model_for
from aspicpy.runs.common.fitted_stock import FittedStock
from aspicpy.runs.common.harvest_rules import rule_f

#: An index goes on being observed if it was in any of this many last years of the history.
RECENT_YEARS = 5


class Year(NamedTuple):
    """From `true` on, biomass is at the indices' timing. From `carried_over` on are eq. 9's terms, before the gain."""

    catch: Array
    f: Array
    biomass: Array  # at the year's end
    bmsy: Array
    believed_bmsy: Array  # when the quota was set
    cut: Array  # 1 if the stock could not yield what was sought
    suspect: Array  # of a refit at the year's end: 1 or 0, and NaN if there was none
    true: Array
    predicted: Array
    direct: Array
    updated: Array
    updated_at_fixed_q: Array
    carried_over: Array  # the prediction, less that from last year's true biomass
    recruitment: Array  # the prediction from last year's true biomass, less the truth
    survey_noise: Array
    q_drift: Array


@dataclass(frozen=True, eq=False)
class Loop:
    """All that a worker needs."""

    model: OperatingModel
    method: Method
    management: Management
    gain: float
    seed: int
    deviations: Array | None  # the process errors of the history, if a fit has estimated them

    @property
    def continuing(self) -> Array:
        return np.array([index.observed[-RECENT_YEARS:].any() for index in self.model.indices])

    def run(self, replicates: Sequence[int]) -> Array:
        """(rules, years, the fields of `Year`, replicates). Every rule meets the same past and the same errors."""
        past = draw(self.model, self.seed, replicates, self.deviations)
        shape = (self.management.years, 2 + len(self.model.indices))
        errors = np.array([stream(self.seed, replicate, 1).standard_normal(shape) for replicate in replicates])
        manager = _Manager(self, past)
        return np.array([self._under(rule, past, manager.copy(), errors) for rule in self.management.rules])

    def _under(self, rule: Scenario, past: Histories, manager: "_Manager", errors: Array) -> list[Year]:
        model, management = self.model, self.management
        stocks, biomass, years = model.stocks(past.k), past.biomass[-1], []
        sigmas = np.array([[index.sigma] for index in model.indices])
        for t in range(management.years):
            process, implementation, *observation = errors[:, t].T
            quota = manager.quota(rule.steps[min(t, len(rule.steps) - 1)])
            year = stocks.take(biomass, quota * np.exp(management.implementation_error * implementation), model.timings)
            exact = np.array([i.expected(i.q[-1], b, past.k) for i, b in zip(model.indices, year.seen, strict=True)])
            index = np.where(self.continuing[:, None], exact * np.exp(sigmas * np.array(observation)), np.nan)
            refit = management.assessment == "refit" and (t + 1) % management.refit_every == 0
            bmsy = model.phi * past.k, manager.belief.bmsy * np.ones(len(biomass))
            assessed = manager.assess(year.catch, index, exact, biomass, year.seen, refit)
            biomass = year.end * np.exp(model.process_error * process)
            years.append(Year(year.catch, year.f, biomass, *bmsy, year.cut.astype(float), *assessed))
        return years


class _Manager:
    """What is believed of the stock, and the data behind it. It is shown the truth only to split its own error."""

    def __init__(self, loop: Loop, past: Histories) -> None:
        model, self.loop = loop.model, loop
        self.catches, self.indices = list(past.catch), list(past.index)
        self.weights = walters_filter.precisions([index.sigma for index in model.indices])
        self.last_f = np.zeros(len(past.k))
        if loop.management.assessment == "refit":
            fit = self._refit()
            self.last_f = fit.f[-1:]
        else:
            # The shortcut knows the production curve, and q as it first was. Filtering the past gives it a past error.
            q = np.array([[1.0 if index.absolute else index.q[0]] for index in model.indices])
            self.belief = FilterState(model.stocks(past.k), model.phi * past.k, q, model.timings, past.biomass[0])
            for catch, index in zip(past.catch, past.index, strict=True):
                self._filter(catch, index)
                self.last_f = self.belief.stocks.take(self.start, catch).f
        # What would be predicted for the coming year, had the last year's biomass been known.
        self.ideal = self.belief.stocks.take(past.biomass[-2], past.catch[-1]).end

    def copy(self) -> "_Manager":
        other = copy.copy(self)
        other.catches, other.indices = list(self.catches), list(self.indices)
        return other

    def quota(self, step: Step | Rule) -> Array:
        belief = self.belief
        if isinstance(step, Rule):
            f = rule_f(step, belief.biomass / belief.bmsy) * np.asarray(belief.stocks.fmsy)
        elif step.kind == "catch":
            return np.full(len(belief.biomass), step.value)
        else:
            f = step.value * (self.last_f if step.kind == "f_last" else np.asarray(belief.stocks.fmsy))
        return belief.stocks.fish(belief.biomass, f).catch

    def assess(
        self, catch: Array, index: Array, exact: Array, true_start: Array, true_seen: Array, refit: bool
    ) -> tuple[Array, ...]:
        """Take in a year's data, and return the fields of `Year` from `suspect` on."""
        old, weights = self.belief, self._weights(index)
        self.catches.append(catch)
        self.indices.append(index)
        predicted, direct, updated = self._filter(catch, index)
        fixed, suspect = updated, np.full(len(catch), np.nan)
        if refit:
            fit = self._refit()
            seen = walters_filter.last_indexed(fit, self.belief.timings)
            updated, fixed = pooled(seen, weights), pooled(seen * self.belief.q / old.q, weights)
            suspect[:] = fit.status.suspect
        true, noiseless = pooled(true_seen, weights), pooled(exact / old.q, weights)
        ideal = pooled(old.stocks.take(self.ideal, catch, old.timings).seen, weights)
        self.ideal = self.belief.stocks.take(true_start, catch).end
        terms = predicted - ideal, ideal - true, direct - noiseless, noiseless - true
        return suspect, true, predicted, direct, updated, fixed, *terms

    def _weights(self, index: Array) -> Array:
        """An index counts if it was observed, which is alike in all replicates, and has a q."""
        return np.asarray(self.weights * ~np.isnan(index[:, 0] + self.belief.q[:, 0]))

    def _filter(self, catch: Array, index: Array) -> tuple[Array, Array, Array]:
        """Move the belief on a year. Returns the predicted, direct and updated biomass."""
        belief, weights = self.belief, self._weights(index)
        predicted = direct = belief.biomass
        if weights.any():
            predicted = pooled(belief.stocks.take(belief.biomass, catch, belief.timings).seen, weights)
            direct = pooled(index / belief.q, weights)
        updated = walters_filter.updated(predicted, direct, self.loop.gain)
        self.start = belief.biomass * updated / predicted
        self.belief = belief._replace(biomass=belief.stocks.take(self.start, catch).end)
        return predicted, direct, updated

    def _refit(self) -> FittedStock:
        """A suspect fit is used as it stands, as a rule would have to use it."""
        loop = self.loop
        data = np.array(self.catches)[:, 0], np.array(self.indices)[..., 0]
        assessment = assessment_of(loop.model, loop.method, *data)
        fit = model_for(assessment).of(assessment, 1).fitted_stock()
        self.belief = walters_filter.state_after(fit, range(len(loop.model.indices)))
        return fit

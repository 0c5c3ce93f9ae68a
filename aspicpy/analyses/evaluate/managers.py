"""What sets the quota: an assessment and a harvest rule, or an index alone. Replicates are the last axis.

A manager rebinds what it changes, so a shallow copy starts another rule from the same past.
"""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from aspicpy.analyses.evaluate.truths import TrueYear, Truth
from aspicpy.analyses.simulate.histories import Observed, assessment_of
from aspicpy.analyses.update import walters_filter
from aspicpy.analyses.update.walters_filter import FilterState, pooled
from aspicpy.estimators.definition import estimator_of
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.design import IndexRule, Management, Method
from aspicpy.model.errors import InputError
from aspicpy.model.faults import Fault
from aspicpy.model.scenarios import Rule, Scenario, Step
from aspicpy.runs import model_for
from aspicpy.runs.common.advice import futures_of, tac
from aspicpy.runs.common.fitted_stock import FittedStock
from aspicpy.runs.common.harvest_rules import capped, rule_f
from aspicpy.runs.common.run import Run

#: An index rule sets the mean of this many last values against the mean of this many before them (ICES' 2 over 3).
LATEST_YEARS, EARLIER_YEARS = 2, 3


class Assessed(NamedTuple):
    """Biomass is at the indices' timing. From `carried_over` on are eq. 9's terms, before the gain."""

    assessed_bmsy: Array  # when the quota was set
    suspect: Array  # of a refit at the year's end: 1 or 0, and NaN if there was none
    failed: Array  # the same, for a refit that gave no stock
    observed: Array  # 1 if there was a direct estimate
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
class Procedure:
    """How the stock is assessed and managed, with every setting filled in."""

    model: Observed
    method: Method
    management: Management

    @property
    def refits(self) -> bool:
        return self.management.assessment == "refit"

    @property
    def holds(self) -> bool:
        """Whether the quota stands from one refit to the next."""
        return self.refits and self.management.between == "hold" and self.management.refit_every > 1

    def assessment(self, catch: Array, index: Array) -> Assessment:
        assessment = assessment_of(self.model, self.method, catch, index)
        trials = self.management.trials or assessment.bootstrap.trials
        return replace(assessment, bootstrap=replace(assessment.bootstrap, trials=trials))

    def has_uncertainty(self, assessment: Assessment) -> bool:
        """Whether a refit has percentiles for the advice to take."""
        own = self.method.analysis == "posterior" or estimator_of(assessment).has_own_intervals
        return self.refits and bool(own or self.management.trials)


class Manager:
    """It keeps the data, and sets quotas by rules that need no model."""

    def __init__(self, procedure: Procedure, truth: Truth) -> None:
        self.procedure, self.management = procedure, procedure.management
        self.catches, self.indices = tuple(truth.catch), tuple(truth.index)
        self.weights = walters_filter.precisions([index.sigma for index in procedure.model.indices])

    def quota(self, rule: Scenario | IndexRule, t: int, agreed: Sequence[Array]) -> Array:
        """For the year after the interim ones. `agreed` is the last catch, and every quota since."""
        assert isinstance(rule, IndexRule)
        if t % self.management.refit_every:
            return agreed[-1]
        if rule.index == "trend":
            level, before = agreed[-1], slice(-LATEST_YEARS - EARLIER_YEARS, -LATEST_YEARS)
        else:
            assert rule.reference_years is not None
            first, last = (year - int(self.procedure.model.years[0]) for year in rule.reference_years)
            level, before = np.mean(self.catches[first : last + 1], axis=0), slice(first, last + 1)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Mean of empty slice")
            change = np.log(np.nanmean(self.indices[-LATEST_YEARS:], axis=0) / np.nanmean(self.indices[before], axis=0))
        quota = rule.multiplier * level * np.exp(pooled(change, self.weights[:, None] * ~np.isnan(change)))
        quota = np.where(np.isnan(quota), agreed[-1], quota)
        return capped(quota, agreed[-1], rule.cap, Step("catch", 0.0), 1.0) if rule.cap else quota

    def observe(self, year: TrueYear, index: Array, t: int) -> Assessed:
        self.catches, self.indices = (*self.catches, year.catch), (*self.indices, index)
        return Assessed(*np.full((len(Assessed._fields), len(year.catch)), np.nan))


class Assessor(Manager):
    """It assesses by refits, by Walters' filter, or by both. It is shown the truth only to split its own error."""

    def __init__(self, procedure: Procedure, truth: Truth) -> None:
        super().__init__(procedure, truth)
        self.state: FilterState | None = None  # until a refit succeeds
        self.run: Run | None = None
        self.fresh = False  # whether the run has all the data
        self.stalled = False  # whether the last refit gave no stock
        self.precaution = 1.0  # the last refit's advice over that of its point estimate
        self.last_f = self.latest_f = np.zeros(len(truth.msy))  # in the last year of the history, and of the data
        if procedure.refits:
            self._refit()
        else:  # the shortcut knows the dynamics, and q as it first was. Filtering the past gives it a past error
            timings = [index.timing for index in procedure.model.indices]
            self.state = FilterState(truth.past_predictor(0), truth.bmsy, truth.first_q, timings, truth.biomass[0])
            for t, (catch, index) in enumerate(zip(truth.catch, truth.index, strict=True)):
                self.state = self.state._replace(stocks=truth.past_predictor(t))
                self.last_f = self.latest_f = self.state.stocks.take(self._filter(catch, index)[-1], catch).f
        # What would be predicted for the coming year, had the last year's biomass been known.
        self.ideal = self.state.stocks.take(truth.biomass[-2], truth.catch[-1]).end if self.state else truth.biomass[-1]

    def quota(self, rule: Scenario | IndexRule, t: int, agreed: Sequence[Array]) -> Array:
        assert isinstance(rule, Scenario)
        step = rule.step(t)
        if isinstance(step, Step) and step.kind == "f_last":
            step = Step("f", step.value * self.last_f)  # type: ignore[arg-type]
        if isinstance(step, Step) and step.kind == "catch":
            quota, b_bmsy = np.full(len(agreed[-1]), step.value), np.ones(1)
        elif self.state is None or self.stalled or (self.procedure.holds and not self.fresh):
            return agreed[-1]
        else:
            quota, b_bmsy = self._from_point(self.state, step, agreed)
            if self.fresh and self.run and self.procedure.has_uncertainty(self.run.assessment):
                return self._advised(self.run, rule, step, agreed, quota)
            quota = quota * self.precaution
        return capped(quota, agreed[-1], rule.cap, step, b_bmsy) if rule.cap else quota

    def _interim(self, agreed: Sequence[Array]) -> list[tuple[str, Array]]:
        kinds = self.management.interim
        return list(zip(kinds, agreed[len(agreed) - len(kinds) :], strict=True))

    def _from_point(self, state: FilterState, step: Step | Rule, agreed: Sequence[Array]) -> tuple[Array, Array]:
        """The quota, and the B/Bmsy that it was set by."""
        stocks, biomass = state.stocks, state.biomass
        for kind, quota in self._interim(agreed):
            biomass = (stocks.take(biomass, quota) if kind == "quota" else stocks.fish(biomass, self.latest_f)).end
        b_bmsy, fmsy = biomass / state.bmsy, np.asarray(stocks.fmsy)
        f = rule_f(step, b_bmsy) * fmsy if isinstance(step, Rule) else step.value * (1.0 if step.kind == "f" else fmsy)
        return stocks.fish(biomass, f).catch, b_bmsy

    def _advised(self, run: Run, rule: Scenario, step: Step | Rule, agreed: Sequence[Array], point: Array) -> Array:
        """As `project` advises. A run that cannot be projected leaves the quota as it was."""
        interim = tuple(
            Step("catch", q.item()) if kind == "quota" else Step("f_last", 1.0) for kind, q in self._interim(agreed)
        )
        previous = agreed[-1].item()
        settings = replace(run.assessment.projection, years=len(interim) + 1, interim=interim, previous_advice=previous)
        if isinstance(step, Step):
            step = replace(step, value=np.asarray(step.value).item())
        try:
            advice = tac(futures_of(run, settings)[0], replace(rule, steps=(step,)))
        except InputError as error:
            emptied = isinstance(error, Fault) and error.key[:2] == ("projection", "interim")
            return point if emptied else agreed[-1]
        if not math.isfinite(advice.catch):
            return agreed[-1]
        self.precaution = advice.uncapped / point.item() if point.item() else 1.0
        return np.array([advice.catch])

    def observe(self, year: TrueYear, index: Array, t: int) -> Assessed:
        unassessed, management, procedure = super().observe(year, index, t), self.management, self.procedure
        due = procedure.refits and (t + 1) % management.refit_every == 0
        refit = due and not (procedure.holds and t + 1 >= management.years - len(management.interim))
        if self.state is None:
            return unassessed._replace(**_outcome(self._refit())) if refit else unassessed
        old = self.state = self.state if procedure.refits else self.state._replace(stocks=year.predictor)
        weights, self.fresh = self._weights(old, index), False
        predicted, direct, updated, start = self._filter(year.catch, index)
        self.latest_f = old.stocks.take(start, year.catch).f
        fixed, outcome = updated, {}
        if refit:
            outcome = _outcome(stock := self._refit())
            if stock:
                indexed = walters_filter.last_indexed(stock, self.state.timings)
                updated, fixed = pooled(indexed, weights), pooled(indexed * self.state.q / old.q, weights)
        true, noiseless = pooled(year.indexed, weights), pooled(year.exact / old.q, weights)
        ideal = pooled(old.stocks.take(self.ideal, year.catch, old.timings).seen, weights)
        self.ideal = self.state.stocks.take(year.start, year.catch).end
        terms = predicted - ideal, ideal - true, direct - noiseless, noiseless - true
        estimates = true, predicted, direct, updated, fixed
        bmsy, observed, none = old.bmsy * np.ones(len(true)), weights.any(axis=0).astype(float), unassessed.failed
        return Assessed(bmsy, none, none, observed, *estimates, *terms)._replace(**outcome)

    def _weights(self, state: FilterState, index: Array) -> Array:
        """An index counts if it was observed, and has a q."""
        return np.asarray(self.weights[:, None] * ~np.isnan(index + state.q))

    def _filter(self, catch: Array, index: Array) -> tuple[Array, Array, Array, Array]:
        """Move the state on a year. Returns the predicted, direct and updated biomass, and that at the year's start."""
        state = self.state
        assert state is not None
        weights = self._weights(state, index)
        predicted = pooled(state.stocks.take(state.biomass, catch, state.timings).seen, weights)
        direct = np.where(weights.any(axis=0), pooled(index / state.q, weights), predicted)
        updated = walters_filter.updated(predicted, direct, self.management.gain or 0.0)
        start = state.biomass * updated / predicted
        self.state = state._replace(biomass=state.stocks.take(start, catch).end)
        return predicted, direct, updated, start

    def _refit(self) -> FittedStock | None:
        """A suspect refit is used as it stands, as a rule would have to use it. None if it gives no stock at all."""
        assessment = self.procedure.assessment(np.array(self.catches)[:, 0], np.array(self.indices)[..., 0])
        last, self.stalled = self.run if self.management.warm_start else None, True
        try:
            run = last.refit(assessment, 1) if last else model_for(assessment).of(assessment, 1, brief=True)
            run = run.with_intervals(1) if self.management.trials else run
        except InputError:
            return None
        stock = run.fitted_stock()
        if not np.isfinite([stock.biomass[-1], stock.bmsy, stock.fmsy]).all() or min(stock.bmsy, stock.fmsy) <= 0:
            return None
        self.latest_f = stock.f[-1:]
        self.last_f = self.latest_f if self.state is None else self.last_f
        self.run, self.fresh, self.stalled = run, True, False
        self.state = walters_filter.state_after(stock, range(len(assessment.series)))
        return stock


def _outcome(stock: FittedStock | None) -> dict[str, Array]:
    failed = stock is None
    return {"failed": np.array([failed], float), "suspect": np.array([stock is None or stock.status.suspect], float)}

"""From a design's cell to a loop, with its stock made, its settings filled in, and all checked before the long work."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from aspicpy.analyses.age_gain.compute import Trial, assessed_yearly, mimic_of
from aspicpy.analyses.age_gain.result import Rows
from aspicpy.analyses.evaluate.closed_loop import RECENT_YEARS, Loop
from aspicpy.analyses.evaluate.conditioning import conditioned, past_of
from aspicpy.analyses.evaluate.managers import Procedure
from aspicpy.analyses.evaluate.result import Past
from aspicpy.analyses.evaluate.truths import AgeTruth, ProductionTruth
from aspicpy.analyses.gain.compute import gain
from aspicpy.analyses.simulate.age_model import MANAGING, AgeModel, Draws, age_model
from aspicpy.analyses.simulate.cells import blaming, fits_behind, set_up
from aspicpy.analyses.simulate.from_fit import deviations_of
from aspicpy.analyses.simulate.life_history import MOST_HARVEST
from aspicpy.analyses.update import walters_filter
from aspicpy.estimators.checks import check
from aspicpy.estimators.remedies import USUAL_SIGMA
from aspicpy.model.areas import require_one_area
from aspicpy.model.assessment import STATUS_QUANTITIES, Assessment, Source
from aspicpy.model.design import Cell, Design, IndexRule, Management, Method
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import Fault, listed
from aspicpy.model.fit import Status
from aspicpy.model.scenarios import Scenario
from aspicpy.parallel.processes import Pool

#: The gain of an age-structured assessment is from this many histories, as in Walters' Figure 1, and from their year 5.
GAIN_TRIALS, SCORED_FROM = 10, 5


class Prepared(NamedTuple):
    loop: Loop
    status: Status
    truth_from: str | None = None  # the model whose estimate the stock is
    past: Past | None = None
    gain_from: str | None = None  # the assessment whose gain was estimated


def prepare(design: Design, cell: Cell, management: Management, count: int, pool: Pool) -> Prepared:
    if len(names := cell.age_estimators or cell.estimators) > 1:
        problem = f"a closed loop has one assessment, and the design has {listed(names)}."
        raise design.error(f"{problem} Keep one, as with --set estimators={next(iter(names))}")
    (method,) = cell.estimators.values()
    if management.between is None:
        held = cell.age_stock or method.analysis == "posterior"
        management = replace(management, between="hold" if held and management.gain is None else "filter")
    make = _with_ages if cell.age_stock else _with_production
    prepared = make(design, cell, method, management, count, pool)
    loop = prepared.loop
    if not loop.continuing.any():
        raise design.error(f"no index was observed in the last {RECENT_YEARS} years, so none continues. Extend one.")
    with blaming(design, cell):
        truth = loop.truth(design.seed, [0])
        rules = tuple(_dated(rule, loop, i) for i, rule in enumerate(management.rules))
        method = _with_dated_priors(method, int(loop.procedure.model.years[-1]))
        procedure = Procedure(loop.procedure.model, method, replace(loop.procedure.management, rules=rules))
        first = replace(procedure.assessment(truth.catch[:, 0], truth.index[..., 0]), source=Source(design.source.name))
    prepared = prepared._replace(loop=replace(loop, procedure=procedure))
    return _with_assessment(design, cell, prepared, first, pool) if _assesses(management) else prepared


def _assesses(management: Management) -> bool:
    return any(isinstance(rule, Scenario) for rule in management.rules)


def _with_production(
    design: Design, cell: Cell, method: Method, management: Management, _count: int, _pool: Pool
) -> Prepared:
    (setup,), status = set_up(design, [cell])
    model, fit = setup.model, setup.fit
    if model.areas:
        key = "fished_area" if model.areas.fished_area else "areas"
        raise design.error(f"a closed loop knows only a stock in one area, so cannot take `{key}`. Use `project`.")
    for name in ("catch_error", "effort_error"):
        if getattr(model, name):
            problem = "a closed loop takes catch and effort as known. Remove this key, and give an index a `cv`."
            raise design.error(problem, cell, f"stock.{name}")
    if not model.process_error:
        message = "The stock has no process error, so risks are understated. Allow for a usual amount:"
        status = status.with_warnings(Notice("no_process_error", f"{message} --set stock.process_error={USUAL_SIGMA}"))
    truth = partial(ProductionTruth, model, deviations_of(fit) if fit else None)  # it starts from where the fit ends
    return Prepared(
        Loop(Procedure(model, method, management), truth, design.seed, 1), status, fit.source if fit else None
    )


def _with_ages(design: Design, cell: Cell, method: Method, management: Management, count: int, pool: Pool) -> Prepared:
    assert cell.age_stock is not None
    if cell.age_estimators and management.assessment == "refit":
        problem = f"{cell.age_estimators[0]} gives no reference points, so the filter stands in for it."
        raise design.error(f"{problem} Leave out --refit, or name a production model under `estimators`.")
    if cell.from_fit:
        require_one_area(cell.from_fit, "a closed loop")
    (fit,), status = fits_behind(design, [cell])
    draws, past, gain_from = None, None, None
    with blaming(design, cell):
        model = age_model(cell.age_stock, fit)
        if fit:
            stocks, attempts = zip(*pool.map(partial(conditioned, model, design.seed), range(count)), strict=True)
            draws = Draws(*map(np.concatenate, zip(*stocks, strict=True)))
            past = past_of(AgeTruth(model, draws, design.seed, range(count)), sum(attempts))
            # Of a fit behind such a stock only the errors and the first depletion are used, so it is not in doubt.
            status = Status(True, False, (), ()).with_warnings(*design.notices, *_set_aside(past, count))
        status = status.with_warnings(*_resilience(AgeTruth(model, draws, design.seed, range(min(count, 100)))))
        if management.assessment == "filter" and management.gain is None and _assesses(management):
            gain_from = (*cell.age_estimators, "vpa")[0]
            trials = [
                Trial(model, (gain_from,), design.seed, i, draws and draws.pick([i % count]))
                for i in range(GAIN_TRIALS)
            ]
            management = replace(management, gain=_age_gain(model, trials, pool))
    loop = Loop(Procedure(model, method, management), partial(AgeTruth, model, draws), design.seed, MANAGING)
    return Prepared(loop, status, None, past, gain_from)


def _age_gain(model: AgeModel, trials: list[Trial], pool: Pool) -> float:
    (rows,) = np.stack(list(pool.map(assessed_yearly, trials, chunk=1)), axis=2)
    value = mimic_of(Rows(*rows), SCORED_FROM - 1).fixed_q.gain
    if not 0.0 <= value <= 1.0:
        problem = f"{trials[0].estimators[0]} on these {len(model.years)} years gives no gain from 0 to 1."
        raise Fault(f"{problem} Give one with --gain, or use --refit.", ("management", "gain"))
    return value


def _set_aside(past: Past, count: int) -> list[Notice]:
    if past.set_aside <= count:
        return []
    message = f"{past.set_aside:,} stocks that could not yield the catches and follow the indices were set aside,"
    return [Notice("many_set_aside", f"{message} for {count:,} kept. Check the life history against the data.")]


def _resilience(truth: AgeTruth) -> list[Notice]:
    if (truth.life.steepness == 1.0).all():
        message = "Recruits do not fall with spawners, so risks are understated. Give a steepness, as with"
        return [Notice("no_steepness", f"{message} --set stock.ages.steepness=0.75")]
    if (truth.at_msy.harvest_rate >= MOST_HARVEST).any():
        message = f"Yield is highest at the largest harvest rate, {MOST_HARVEST}, so the reference points are those of"
        return [
            Notice("msy_at_limit", f"{message} that rate. Check that fish are not caught only long after maturity.")
        ]
    return []


def _dated(rule: Scenario | IndexRule, loop: Loop, position: int) -> Scenario | IndexRule:
    """With the reference years of a harvest rate."""
    if not isinstance(rule, IndexRule) or rule.index != "harvest_rate":
        return rule
    model = loop.procedure.model
    start, end = int(model.years[0]), int(model.years[-1])
    first, last = rule.reference_years or (max(start, end + 1 - RECENT_YEARS), end)
    observed = np.array([index.observed for index in model.indices])[loop.continuing]
    if not start <= first <= last <= end or not observed[:, first - start : last + 1 - start].any():
        problem = f"give a first and a last year from {start} to {end}, with an index between them that continues."
        raise Fault(problem, ("management", "rules", position, "reference_years"))
    return replace(rule, reference_years=(first, last))


def _with_dated_priors(method: Method, last_year: int) -> Method:
    """A posterior's prior on the latest status is about the end of the history, so must not move with each refit."""
    dated = {
        name: replace(given, year=last_year + (name != "f_fmsy"))
        for name, given in method.parameters.items()
        if name in STATUS_QUANTITIES and given.prior and given.year is None and method.analysis == "posterior"
    }
    return replace(method, parameters={**method.parameters, **dated})


def _with_assessment(design: Design, cell: Cell, prepared: Prepared, first: Assessment, pool: Pool) -> Prepared:
    """Check that the first replicate can be assessed, and estimate the filter's gain if it is still wanted."""
    procedure, status = prepared.loop.procedure, prepared.status
    management = procedure.management
    if procedure.refits or management.gain is None:
        with blaming(design, cell, next(iter(cell.estimators))):
            check(first, procedure.method.analysis)
        walters_filter.require_dynamics(first)
    if not procedure.has_uncertainty(first):
        remedy = "Refit by a posterior or a diffusion fit, or bootstrap each fit: --refit --set management.trials=200"
        if management.tune is not None:
            raise design.error(f"--tune finds a percentile, and this assessment has none. {remedy}")
        if any(isinstance(rule, Scenario) and (rule.percentile or rule.calibrated) for rule in management.rules):
            message = "Rules act on the point estimate here, so their percentiles and calibration are not used."
            status = status.with_warnings(Notice("point_estimate", f"{message} {remedy}"))
    filters = not procedure.refits or (management.refit_every > 1 and not procedure.holds)
    if management.gain is not None or not filters:
        return prepared._replace(status=status)
    remedy = "Give one with --gain, or refit every year."
    try:
        estimate = gain(cell.from_fit or first, jobs=pool.workers)
    except InputError as error:
        raise design.error(f"the filter needs a gain, and refits on the history give none. {remedy}") from error
    assert estimate.fixed_q is not None
    if not 0.0 <= (value := estimate.fixed_q.gain) <= 1.0:
        raise design.error(f"refits on the history give a gain of {value:.2f}, which is not from 0 to 1. {remedy}")
    status = status.with_warnings(*(notice for notice in estimate.status.warnings if notice.code == "poor_mimic"))
    loop = replace(prepared.loop, procedure=replace(procedure, management=replace(management, gain=value)))
    return prepared._replace(loop=loop, status=status, gain_from=estimate.model)

"""How harvest rules perform in closed loop, and the percentile that holds one of them to a risk."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from aspicpy.analyses.evaluate.closed_loop import Loop, split
from aspicpy.analyses.evaluate.performance import performance
from aspicpy.analyses.evaluate.preparing import prepare
from aspicpy.analyses.evaluate.result import Evaluation, Performance, Tried, Tuning
from aspicpy.analyses.simulate.cells import as_design, blaming, one_cell, replicate_count
from aspicpy.analyses.simulate.histories import BLOCK
from aspicpy.model.checks.design import check_management, tuned_rule
from aspicpy.model.design import Cell, IndexRule, Management, method_name
from aspicpy.model.errors import Notice
from aspicpy.model.scenarios import Percentiles, Scenario
from aspicpy.parallel.processes import Pool, executor
from aspicpy.parallel.threads import Progress
from aspicpy.runs.common.advice import percentile_of

#: For the filter; and for refits, or stocks that must each be made to follow data.
MANY_REPLICATES, FEW_REPLICATES = 1000, 100
#: Replicates times years times rules. Each takes about 200 bytes.
MOST_YEARS = 4_000_000
#: The shortcut does fewer years than this sooner than worker processes would start.
FEW_YEARS = 1_000_000
MANY_SUSPECT = 0.1
#: The percentiles among which tuning chooses. Four runs of the loop find the right one.
TUNED_AMONG = (1, 2, 3, 5, 7, 10, 13, 16, 20, 25, 30, 35, 40, 45, 50)


def evaluate(
    source: object,
    replicates: int | None = None,
    cell: int | None = None,
    *,
    management: Management | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Evaluation:
    """Test each rule on a design's stock, or on a run's. `management` takes the place of the design's.

    The result is the same whatever `jobs` or `scheduler` is.
    """
    design = as_design(source)
    management, chosen = management or design.management, one_cell(design, cell)
    with blaming(design):
        check_management(management)
    laborious = management.assessment == "refit" or bool(chosen.age_stock and chosen.from_fit)
    count = replicate_count(design, replicates, FEW_REPLICATES if laborious else MANY_REPLICATES)
    if (size := count * management.years * len(management.rules)) > MOST_YEARS:
        problem = f"replicates, years and rules multiply to {size:,}, and the limit is {MOST_YEARS:,}."
        raise design.error(f"{problem} Use fewer of one.")
    quick = not laborious and size < FEW_YEARS and not chosen.age_estimators
    with executor(1 if quick else jobs, scheduler) as pool:
        loop, status, truth_from, past, gain_from = prepare(design, chosen, management, count, pool)
        run = partial(_run, loop, count, pool, progress)
        with blaming(design, chosen):
            rules = run(loop.procedure.management.rules)
            tuning, rules = _tuned(management, rules, run) if management.tune is not None else (None, rules)
    procedure, truth = loop.procedure, loop.truth(design.seed, range(min(count, BLOCK)))
    return Evaluation(
        design=design,
        status=status.with_warnings(*_notices(chosen, rules, tuning)),
        factors=chosen.factors,
        replicates=count,
        management=procedure.management,
        model=method_name(procedure.method) if procedure.refits else None,
        gain_from=gain_from,
        truth_from=truth_from,
        truth={name: float(np.median(values)) for name, values in truth.reference_points().items()},
        past=past,
        year=procedure.model.years[-1] + np.arange(1, management.years + 1),
        rules=rules,
        tuning=tuning,
    )


def _run(
    loop: Loop, count: int, pool: Pool, progress: Progress | None, rules: Sequence[Scenario | IndexRule]
) -> tuple[Performance, ...]:
    procedure = replace(loop.procedure, management=replace(loop.procedure.management, rules=tuple(rules)))
    step = 1 if procedure.refits and any(isinstance(rule, Scenario) for rule in rules) else BLOCK
    blocks, parts = [range(first, min(first + step, count)) for first in range(0, count, step)], []
    for block, part in zip(blocks, pool.map(replace(loop, procedure=procedure).run, blocks, chunk=1), strict=True):
        parts.append(part)
        if progress:
            progress(block.stop, count)
    return tuple(
        performance(rule.name, *split(np.concatenate([part[i] for part in parts], axis=-1)), procedure)
        for i, rule in enumerate(rules)
    )


def _tuned(
    management: Management,
    rules: tuple[Performance, ...],
    run: Callable[[Sequence[Scenario]], tuple[Performance, ...]],
) -> tuple[Tuning, tuple[Performance, ...]]:
    """By bisection: with the same errors in every run, a higher percentile is riskier. The rule found joins `rules`."""
    position, level = tuned_rule(management), management.tune
    rule = management.rules[position]
    assert isinstance(rule, Scenario) and level is not None
    own = percentile_of(rule, rule.steps[-1])
    tried, remaining, percentile = {own: rules[position]}, list(TUNED_AMONG), own
    while True:
        holds = tried[percentile].later_risk <= level
        if not (remaining := [p for p in remaining if (p > percentile if holds else p < percentile)]):
            break
        percentile = remaining[len(remaining) // 2]
        changed = replace(rule.percentile or Percentiles(), catch=percentile)
        (tried[percentile],) = run([replace(rule, name=f"{rule.name}, percentile {percentile:g}", percentile=changed)])
    best = max((p for p, result in tried.items() if result.later_risk <= level), default=None)
    rows = (Tried(p, r.later_risk, r.standard_error["later_risk"], r.catch_msy) for p, r in sorted(tried.items()))
    added = () if best is None or best == own else (tried[best],)
    return Tuning(rule.name, level, best, tuple(rows)), (*rules, *added)


def _notices(cell: Cell, rules: tuple[Performance, ...], tuning: Tuning | None) -> Iterator[Notice]:
    projection = cell.from_fit.projection if cell.from_fit else None
    if projection and (projection.interim_catch or projection.process_error or projection.implementation_error):
        message = "The closed loop does not use the interim catches or errors of the fit's `projection`."
        remedy = "Set management.interim, stock.process_error and management.implementation_error."
        yield Notice("unused_setting", f"{message} {remedy}")
    for rule in rules:
        if rule.suspect_refits > MANY_SUSPECT:
            message = f"Under {rule.name}, {rule.suspect_refits:.0%} of the refits were suspect, and were still used."
            yield Notice("suspect_refits", f"{message} To steady them, give the estimator the priors that you would.")
    if tuning and tuning.percentile is None:
        message = f"No percentile holds the risk of {tuning.rule} to {100 * tuning.risk:g}%."
        yield Notice("not_tuned", f"{message} Lower the rule's f_fmsy, raise its trigger, or refit more often.")

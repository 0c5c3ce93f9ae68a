"""How harvest rules perform in closed loop, and where the assessment's error comes from (Walters 2004, eq. 9)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from aspicpy.analyses.evaluate.closed_loop import RECENT_YEARS, Loop, Year
from aspicpy.analyses.evaluate.result import Evaluation, Performance, Term
from aspicpy.analyses.gain.compute import gain, regression
from aspicpy.analyses.simulate.cells import Setup, as_design, blaming, check_methods, one_cell, replicate_count, set_up
from aspicpy.analyses.simulate.from_fit import deviations_of
from aspicpy.analyses.simulate.histories import BLOCK, assessment_of, draw
from aspicpy.analyses.update import walters_filter
from aspicpy.estimators.remedies import USUAL_SIGMA
from aspicpy.model.assessment import Array, Source
from aspicpy.model.checks.design import check_management
from aspicpy.model.design import Design, Management
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import listed
from aspicpy.model.fit import Fit
from aspicpy.model.reference import not_overfished, not_overfishing
from aspicpy.parallel.processes import executor
from aspicpy.parallel.threads import Progress

DEFAULT_REPLICATES = {"filter": 1000, "refit": 100}
#: Replicates times years times rules. Each takes about 200 bytes.
MOST_YEARS = 4_000_000
#: The shortcut does fewer years than this sooner than worker processes would start.
FEW_YEARS = 1_000_000
PERCENTILES = (5, 50, 95)
MANY_SUSPECT = 0.1


def evaluate(
    source: Design | Fit,
    replicates: int | None = None,
    cell: int | None = None,
    *,
    management: Management | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Evaluation:
    """Test each rule on a design's stock or on a fit. `management` takes the place of the design's.

    The result is the same whatever `jobs` or `scheduler` is.
    """
    design = as_design(source)
    management = management or design.management
    with blaming(design):
        check_management(management)
    count = replicate_count(design, replicates, DEFAULT_REPLICATES[management.assessment])
    if (size := count * management.years * len(management.rules)) > MOST_YEARS:
        problem = f"replicates, years and rules multiply to {size:,}, and the limit is {MOST_YEARS:,}."
        raise design.error(f"{problem} Use fewer of one.")
    (setup,), status = set_up(design, [one_cell(design, cell)])
    loop, notices = _loop(design, setup, management, jobs)
    shortcut = management.assessment == "filter"
    step = BLOCK if shortcut else 1
    blocks = [range(first, min(first + step, count)) for first in range(0, count, step)]
    found = np.empty((len(management.rules), management.years, len(Year._fields), count))
    with blaming(design, setup.cell), executor(1 if shortcut and size < FEW_YEARS else jobs, scheduler) as pool:
        for block, part in zip(blocks, pool.map(loop.run, blocks, chunk=1), strict=True):
            found[..., block.start : block.stop] = part
            if progress:
                progress(block.stop, count)
    rules = tuple(
        _performance(rule.name, Year(*values.swapaxes(0, 1)), loop)
        for rule, values in zip(management.rules, found, strict=True)
    )
    status = status.with_warnings(*notices, *_notices(loop, setup, rules))
    years = loop.model.years[-1] + np.arange(1, management.years + 1)
    return Evaluation(design, status, setup.cell.factors, count, loop.management, years, rules)


def _loop(design: Design, setup: Setup, management: Management, jobs: int | None) -> tuple[Loop, list[Notice]]:
    model, methods = setup.model, setup.cell.estimators
    if model.areas:
        key = "fished_area" if model.areas.fished_area else "areas"
        raise design.error(f"a closed loop knows only a stock in one area, so cannot take `{key}`. Use `project`.")
    if len(methods) > 1:
        problem = f"a closed loop has one assessment, and the design has {listed(methods)}."
        raise design.error(f"{problem} Keep one, as with --set estimators=[observation].")
    for name in ("catch_error", "effort_error"):
        if getattr(model, name):
            problem = "a closed loop takes catch and effort as known. Remove this key, and give an index a `cv`."
            raise design.error(problem, setup.cell, f"stock.{name}")
    deviations = deviations_of(setup.fit) if setup.fit else None  # so that the stock starts from where it is
    (method,) = methods.values()
    loop = Loop(model, method, management, management.gain or 0.0, design.seed, deviations)
    if not loop.continuing.any():
        raise design.error(f"no index was observed in the last {RECENT_YEARS} years, so none continues. Extend one.")
    with blaming(design, setup.cell):
        past = draw(model, design.seed, [0], deviations)
    first = assessment_of(model, loop.method, past.catch[:, 0], past.index[..., 0])
    first = replace(first, source=Source(design.source.name))
    filtered = management.assessment == "filter" or management.refit_every > 1
    if management.assessment == "refit" or management.gain is None:
        check_methods(design, setup, past)
        walters_filter.require_dynamics(first)
    if management.gain is not None or not filtered:
        return loop, []
    remedy = "Give one with --gain, or refit every year."
    try:
        found = gain(setup.fit.assessment if setup.fit else first, jobs=jobs)
    except InputError as error:
        raise design.error(f"the filter needs a gain, and refits on the history give none. {remedy}") from error
    assert found.fixed_q is not None
    if not 0.0 <= (value := found.fixed_q.gain) <= 1.0:
        raise design.error(f"refits on the history give a gain of {value:.2f}, which is not from 0 to 1. {remedy}")
    poor = [notice for notice in found.status.warnings if notice.code == "poor_mimic"]
    return replace(loop, gain=value, management=replace(management, gain=value)), poor


def _performance(name: str, run: Year, loop: Loop) -> Performance:
    """Each field of `run` is (years, replicates)."""
    model, refitted = loop.model, ~np.isnan(run.suspect)
    catch, b_bmsy, f_fmsy = run.catch, run.biomass / run.bmsy, run.f / model.fmsy
    below, mimic, weight = b_bmsy < loop.management.limit, None, loop.gain
    if refitted.any():
        sound = run.suspect == 0
        # In units of each refit's own Bmsy, or the few refits with a huge scale would set the slope.
        scaled = (values / run.believed_bmsy for values in (run.predicted, run.direct, run.updated_at_fixed_q))
        mimic = regression(*(values[sound] for values in scaled))
        weight = mimic.gain if refitted.all() and loop.management.gain is None else weight
    paths = {"catch": catch, "b_bmsy": b_bmsy, "f_fmsy": f_fmsy}
    return Performance(
        name=name,
        mean_catch=float(catch.mean()),
        catch_msy=float((catch / run.bmsy).mean() / model.fmsy),
        catch_variation=float(np.abs(np.diff(catch, axis=0)).sum() / taken) if (taken := catch[1:].sum()) else np.nan,
        risk=float(below.any(axis=0).mean()),
        p_below_limit=float(below.mean()),
        p_green=float((not_overfished(b_bmsy) & not_overfishing(f_fmsy)).mean()),
        p_closed=float((catch == 0.0).mean()),
        p_catch_not_taken=float(run.cut.mean()),
        final_b_bmsy=float(np.median(b_bmsy[-1])),
        suspect_refits=float(run.suspect[refitted].mean()) if refitted.any() else np.nan,
        gain=weight,
        mimic=mimic,
        error={term: _term(values / run.bmsy) for term, values in _split(run, weight).items()},
        trajectory={
            quantity: dict(zip(map(str, PERCENTILES), np.percentile(values, PERCENTILES, axis=1), strict=True))
            for quantity, values in paths.items()
        },
    )


def _split(run: Year, gain: float) -> dict[str, Array]:
    """Eq. 9. Each part is computed by itself, so that their adding up to the total is a check."""
    return {
        "total": run.updated - run.true,
        "carried_over": (1.0 - gain) * run.carried_over,
        "survey_noise": gain * run.survey_noise,
        "q_drift": gain * run.q_drift,
        "recruitment": (1.0 - gain) * run.recruitment,
        "revision": run.updated - walters_filter.updated(run.predicted, run.direct, gain),
    }


def _term(values: Array) -> Term:
    return Term(float(values.mean()), float(np.sqrt((values**2).mean())), values.mean(axis=1), values)


def _notices(loop: Loop, setup: Setup, rules: tuple[Performance, ...]) -> Iterator[Notice]:
    if not loop.model.process_error:
        message = "The stock has no process error, so risks are understated. Allow for a usual amount:"
        yield Notice("no_process_error", f"{message} --set stock.process_error={USUAL_SIGMA}")
    projection = setup.fit.assessment.projection if setup.fit else None
    if projection and (projection.interim_catch or projection.process_error or projection.implementation_error):
        message = "The closed loop does not use the interim catches or errors of the fit's `projection`."
        yield Notice("unused_setting", f"{message} Set stock.process_error and management.implementation_error.")
    for rule in rules:
        if rule.suspect_refits > MANY_SUSPECT:
            message = f"Under {rule.name}, {rule.suspect_refits:.0%} of the refits were suspect, and were still used."
            yield Notice("suspect_refits", f"{message} To steady them, give the estimator the priors that you would.")

"""From a run to its projections: each scenario's future and TAC, the largest safe catch, and the advice."""

import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from aspicpy.analyses.project.options import catch_options
from aspicpy.analyses.project.result import AdvisedForecast, LargestCatch, Projection, risk_percent
from aspicpy.formats.control import keys
from aspicpy.model.advice import set_option
from aspicpy.model.assessment import Assessment, advised_by_posterior
from aspicpy.model.checks.settings import check_ranges
from aspicpy.model.errors import Notice
from aspicpy.model.faults import listed, shown
from aspicpy.model.fit import Status
from aspicpy.model.scenarios import ProjectionSettings, Scenario, Step
from aspicpy.model.text import cell_text
from aspicpy.parallel.threads import thread_map
from aspicpy.runs import run_of
from aspicpy.runs.common.advice import Tac, futures_of, headline, headline_rule
from aspicpy.runs.common.futures import COLLAPSE, Forecast, Futures
from aspicpy.runs.common.run import Run

#: The largest catch is found to this many significant digits, and rounded down.
CATCH_DIGITS = 4
#: A cut catch or a collapse in fewer trials than this shows in the tables, but gets no warning.
WORTH_WARNING = 0.05
MOST_DEFAULT_STEPS = 10
#: Advice of more than `LEAP` times the mean catch of the `RECENT_YEARS` gets a warning.
LEAP, RECENT_YEARS = 2.0, 3
#: The least and greatest change in percent that such a warning offers, which are ICES'.
USUAL_CAP = (-30, 20)
#: Fewer years times trials than this are over before threads would help.
_WORTH_THREADS = 100_000
_SMALLER = "Compare scenarios with less fishing, such as the largest constant catch that is reported."


def with_catches(assessment: Assessment, catches: Sequence[float]) -> Assessment:
    """With a scenario of each constant catch after its own."""
    scenarios = tuple(dict.fromkeys((*assessment.projection.scenarios, *map(constant_catch, catches))))
    assessment = replace(assessment, projection=replace(assessment.projection, scenarios=scenarios))
    check_ranges(assessment)
    return assessment


def constant_catch(catch: float) -> Scenario:
    return Scenario(f"Catch {catch:.10g}", (Step("catch", catch),))


def project(result: object, settings: ProjectionSettings | None = None, jobs: int | None = None) -> Projection:
    """Of a `Run`, or of its result. `settings` are by default those of its assessment."""
    run = run_of(result)
    futures, status = futures_of(run, settings or run.assessment.projection)
    # Bias-corrected limits could contradict the medians and probabilities beside them, which are the trials' own.
    return replace(projection_of(futures, run.levels, "percentile", status, jobs), run=run)


def advice_of(run: Run) -> tuple[Tac, tuple[Notice, ...]]:
    """A projection's advice and its warnings about that, without the projection."""
    futures, status = futures_of(run)
    advice = headline(futures)
    return advice, tuple(_about_advice(futures, advice, status))


def projection_of(
    futures: Futures, levels: Sequence[float], interval_kind: str, status: Status, jobs: int | None = None
) -> Projection:
    given, trials = futures.settings.scenarios, futures.trials
    settings = replace(futures.settings, scenarios=given or _catch_range(futures))
    options = catch_options(futures, settings.scenarios)
    jobs = jobs if len(trials.bmsy) * settings.years >= _WORTH_THREADS else 1
    tasks: list[Callable[[], Any]] = [partial(_largest_catch, futures)]
    tasks += [partial(futures.forecast, scenario, levels, interval_kind) for scenario in options.projected]
    largest_catch, *plain = thread_map(operator.call, tasks, jobs)
    forecasts = [
        AdvisedForecast(**vars(forecast), tac=tac.catch, tac_year=tac.year, tac_percentile=tac.percentile)
        for forecast, tac in zip(plain, options.tacs, strict=True)
    ]
    by_area = {
        name: tuple(part.forecast(scenario, levels, interval_kind) for scenario in options.projected)
        for name, part in futures.parts().items()
    }
    named = [replace(each, name=f"{each.name} in {area}") for area, own in by_area.items() for each in own]
    return Projection(
        stocks=futures.central,
        status=status.with_warnings(
            *_notices(futures, named or forecasts), *_about_advice(futures, options.advice, status)
        ),
        projection=settings,
        default_scenarios=not given,
        trials=len(trials.bmsy),
        interval_kind=interval_kind,
        p_not_overfished_now=futures.share(futures.framework.not_overfished(trials.biomass[:, -1] / trials.bmsy)),
        scenarios=tuple(forecasts),
        largest_catch=largest_catch,
        ices=options.ices,
        advice=options.advice,
        catch_options=options.table,
        interim=options.interim,
        framework=futures.framework,
        rule=headline_rule(futures),
        rule_leads=_rule_leads(futures),
        noun=futures.noun,
        from_estimate=futures.central is trials,
        area_scenarios=by_area,
    )


def _catch_range(futures: Futures) -> tuple[Scenario, ...]:
    """Round catches from zero to well past both the last catch and what Fmsy would yield now."""
    trials = futures.central
    at_fmsy = trials.fmsy[0] * min(trials.bmsy[0], trials.biomass[0, -1])
    top = 1.4 * float(np.nanmax([trials.last_catch, at_fmsy]))
    unit = 10.0 ** math.floor(math.log10(top / MOST_DEFAULT_STEPS))
    step = next(unit * size for size in (1, 2, 2.5, 5, 10, 20) if top <= unit * size * MOST_DEFAULT_STEPS)
    return tuple(constant_catch(float(f"{i * step:.6g}")) for i in range(math.ceil(top / step) + 1))


def _largest_catch(futures: Futures) -> LargestCatch:
    """With the same errors in every run, more catch means fewer trials in the green."""
    p_green, wanted, year = cache(futures.p_goal), futures.settings.probability, int(futures.years[-1])
    if p_green(0.0) < wanted:
        return LargestCatch(math.nan, year, p_green(0.0))
    msy = futures.trials.bmsy * futures.trials.fmsy
    typical = float(np.median(msy))
    low, high = 0.0, _rounded_down(typical)
    while p_green(high) >= wanted:
        if high > 1e6 * typical:  # max_f is below Fmsy, and no catch can be too large
            return LargestCatch(math.inf, year, p_green(high))
        low, high = high, _rounded_down(2.0 * high)
    # Each run is dear, so the next catch is where a line through the last two meets the goal. If that is outside the
    # bracket, or the bracket has stopped shrinking, it is the middle.
    last, guess, widths = high, float(np.quantile(msy, 1.0 - wanted)), [math.inf] * 3
    while high > 1e-6 * typical and (step_up := _rounded_down(low, 1) if low else 0.0) < high:
        widths.append(high - low)
        if not (guess > 0 and low <= guess < high) or widths[-1] > widths[-4] / 2.0:
            guess = (low + high) / 2.0
        catch = max(_rounded_down(guess), step_up)
        low, high = (catch, high) if p_green(catch) >= wanted else (low, catch)
        slope = (p_green(catch) - p_green(last)) / (catch - last) if catch != last else 0.0
        last, guess = catch, catch + (wanted - p_green(catch)) / slope if slope else math.nan
    return LargestCatch(low, year, p_green(low))


def _rounded_down(catch: float, plus: int = 0) -> float:
    """To `CATCH_DIGITS`, `plus` that many in the last digit."""
    unit = 10.0 ** (math.floor(math.log10(catch) + 1e-12) + 1 - CATCH_DIGITS)
    return float(f"{(math.floor(catch / unit + 1e-9) + plus) * unit:.{CATCH_DIGITS}g}")


def _rule_leads(futures: Futures) -> bool:
    """ICES asks for a rule's catch, as do the empirical conventions; tuna commissions, for the largest safe catch."""
    assessment = futures.assessment
    empirical = assessment and advised_by_posterior(assessment) and assessment.posterior.conventions == "empirical"
    return bool(empirical or futures.framework.name == "ices" or futures.settings.advice)


def _about_advice(futures: Futures, advice: Tac, status: Status) -> Iterator[Notice]:
    if status.unknown:
        return
    if (f := advice.f_fmsy * futures.central.fmsy[0]) > futures.max_f:
        message = f"The advice is the catch at fit.max_f = {futures.max_f:g}, which is below its target F of {f:.3g}."
        yield Notice("catch_cut", f"{message} Raise fit.max_f, unless it is meant to bind.")
    yield from _leap(futures, advice)


def _leap(futures: Futures, advice: Tac) -> Iterator[Notice]:
    """The data say little of what the stock would do under a catch far above those that it has had."""
    rule = headline_rule(futures)
    if futures.assessment is None or advice.capped or (rule.cap and _within_cap(futures, advice, rule.cap)):
        return
    catches = futures.assessment.total_catch
    catches = catches[~np.isnan(catches)]
    if not len(catches) or not (largest := catches.max()):
        return
    recent = float(catches[-RECENT_YEARS:].mean())
    if advice.catch > largest:
        compared = f"more than the largest catch on record, {cell_text(float(largest))}"
    elif advice.catch > LEAP * recent:
        compared = f"over {LEAP:g} times the mean of the last {RECENT_YEARS} catches, {cell_text(recent)}"
    else:
        return
    written = keys.plain(replace(rule, cap=USUAL_CAP), defaults=False)
    capped = set_option("projection.advice", {key: value for key, value in written.items() if key != "name"})
    previous = set_option("projection.previous_advice", futures.settings.previous_advice or float(f"{recent:.4g}"))
    remedy = f"To raise it by steps, give the rule a cap: {capped} {previous}"
    yield Notice(
        "advice_leaps",
        f"The advice, {cell_text(advice.catch)}, is {compared}. It is only as sure as the stock's size is. "
        + (remedy if recent else "Reopen the fishery by steps."),
    )


def _within_cap(futures: Futures, advice: Tac, cap: tuple[float, float]) -> bool:
    return advice.catch <= (futures.settings.previous_advice or 0.0) * (1.0 + cap[1] / 100)


def _notices(futures: Futures, forecasts: Sequence[Forecast]) -> Iterator[Notice]:
    settings, given = futures.settings, futures.settings.scenarios
    stated = [*given, *filter(None, [settings.advice])]
    if any(each.calibrated for each in stated) and futures.repeated_factors(1) is None:
        message = "A classical fit has no calibrated uncertainty, so the advice is drawn with the bootstrap's own."
        yield Notice("not_calibrated", f"{message} Advise from a posterior or a diffusion fit, or remove `calibrated`.")
    steps = [*settings.interim_steps, *(step for scenario in stated for step in scenario.steps)]
    if not futures.central.f[0, -1] and any(isinstance(step, Step) and step.kind == "f_last" for step in steps):
        message = "There was no fishing in the last year, so every multiple of its F is zero too."
        yield Notice("last_f_zero", f"{message} Give those scenarios as `f_fmsy` or `catch`.")
    if not given:  # a default range is meant to run past what is safe, and its table shows where
        return
    if cut := _at_risk({forecast.name: forecast.p_cut.max() for forecast in forecasts}):
        remedy = f"The catch is then cut to what max_f = {futures.max_f:g} takes. {_SMALLER}"
        yield Notice("catch_cut", f"In the projections, the stock cannot yield what is asked under {cut}. {remedy}")
    if gone := _at_risk({forecast.name: forecast.p_collapsed[-1] for forecast in forecasts}):
        message = f"In the projections, the stock falls below {COLLAPSE:.0%} of K under {gone}."
        yield Notice("collapse", f"{message} {_SMALLER}")


def _at_risk(shares: Mapping[str, float]) -> str:
    return listed(
        (f"{shown(name)} ({risk_percent(p)}% of trials)" for name, p in shares.items() if p >= WORTH_WARNING), 8
    )

"""From a run to its projections: each scenario's future and TAC, the largest safe catch, and the advice."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from aspicpy.analyses.project.options import as_advised, catch_option, customary, interim_years
from aspicpy.analyses.project.result import AdvisedForecast, IcesAdvice, LargestCatch, Projection, risk_percent
from aspicpy.model.assessment import Assessment
from aspicpy.model.checks.settings import check_ranges
from aspicpy.model.errors import Notice
from aspicpy.model.faults import listed, shown
from aspicpy.model.fit import Status
from aspicpy.model.scenarios import ICES_RULE, ProjectionSettings, Scenario, Step
from aspicpy.runs import run_of
from aspicpy.runs.common.advice import futures_of, headline_rule, shared_steps, tac
from aspicpy.runs.common.futures import COLLAPSE, Forecast, Futures

#: The largest catch is found to this many significant digits, and rounded down.
CATCH_DIGITS = 4
#: A cut catch or a collapse in fewer trials than this shows in the tables, but gets no warning.
WORTH_WARNING = 0.05
MOST_DEFAULT_STEPS = 10
_SMALLER = "Compare scenarios with less fishing, such as the largest constant catch that is reported."


def with_catches(assessment: Assessment, catches: Sequence[float]) -> Assessment:
    """With a scenario of each constant catch after its own."""
    scenarios = tuple(dict.fromkeys((*assessment.projection.scenarios, *map(constant_catch, catches))))
    assessment = replace(assessment, projection=replace(assessment.projection, scenarios=scenarios))
    check_ranges(assessment)
    return assessment


def constant_catch(catch: float) -> Scenario:
    return Scenario(f"Catch {catch:.10g}", (Step("catch", catch),))


def project(result: object, settings: ProjectionSettings | None = None) -> Projection:
    """Of a `Run`, or of its result. `settings` are by default those of its assessment."""
    run = run_of(result)
    futures, status = futures_of(run, settings or run.assessment.projection)
    # Bias-corrected limits could contradict the medians and probabilities beside them, which are the trials' own.
    return replace(projection_of(futures, run.levels, "percentile", status), run=run)


def projection_of(futures: Futures, levels: Sequence[float], interval_kind: str, status: Status) -> Projection:
    given, trials, after = futures.settings.scenarios, futures.trials, cache(futures.after)
    settings = replace(futures.settings, scenarios=given or _catch_range(futures))
    shared, rule = shared_steps(given), headline_rule(futures)
    waited = after(shared)
    advice, ices = tac(waited, rule), tac(waited.changed(calibrated=False), ICES_RULE)

    forecasts, projected, options = [], [], [catch_option(waited, advice)]
    listed_already = [rule]
    for scenario in settings.scenarios:
        waiting = max(shared, shared_steps([scenario]), key=len)
        rest = replace(scenario, steps=scenario.steps[len(waiting) :] or scenario.steps[-1:])
        advised = tac(after(waiting), rest)
        if (steps := as_advised(after(waiting), rest, advised)) != rest.steps:
            scenario = replace(scenario, steps=(*waiting, *steps))
        forecast = vars(futures.forecast(scenario, levels, interval_kind))
        forecasts.append(
            AdvisedForecast(**forecast, tac=advised.catch, tac_year=advised.year, tac_percentile=advised.percentile)
        )
        projected.append(scenario)
        if (waiting, replace(rest, name=rule.name)) == (shared, rule):
            options[0] = replace(options[0], name=rest.name)
        elif given:
            options.append(catch_option(after(waiting), advised))
            listed_already += [rest] * (waiting == shared)
    options += [catch_option(waited, tac(waited, each)) for each in customary(listed_already, settings.previous_advice)]

    by_area = {
        name: tuple(part.forecast(scenario, levels, interval_kind) for scenario in projected)
        for name, part in futures.parts().items()
    }
    named = [replace(each, name=f"{each.name} in {area}") for area, own in by_area.items() for each in own]
    return Projection(
        stocks=futures.central,
        status=status.with_warnings(*_notices(futures, named or forecasts)),
        projection=settings,
        default_scenarios=not given,
        trials=len(trials.bmsy),
        interval_kind=interval_kind,
        p_not_overfished_now=futures.share(futures.framework.not_overfished(trials.biomass[:, -1] / trials.bmsy)),
        scenarios=tuple(forecasts),
        largest_catch=_largest_catch(futures),
        ices=IcesAdvice(ices.catch, ices.median, ices.year),
        advice=advice,
        catch_options=tuple(options),
        interim=tuple(interim_years(waited)),
        framework=futures.framework,
        rule=rule,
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
    """By bisection: with the same errors in every run, more catch means fewer trials in the green."""
    p_green, wanted, year = futures.p_goal, futures.settings.probability, int(futures.years[-1])
    if (unfished := p_green(0.0)) < wanted:
        return LargestCatch(math.nan, year, unfished)
    msy = float(np.median(futures.trials.bmsy * futures.trials.fmsy))
    low, high = 0.0, msy
    while p_green(high) >= wanted:
        if high > 1e6 * msy:  # max_f is below Fmsy, and no catch can be too large
            return LargestCatch(math.inf, year, p_green(high))
        low, high = high, 2.0 * high
    while high - low > 0.1 ** (CATCH_DIGITS + 1) * high and high > 1e-6 * msy:
        middle = (low + high) / 2.0
        low, high = (middle, high) if p_green(middle) >= wanted else (low, middle)
    if low:
        unit = 10.0 ** (math.floor(math.log10(low)) + 1 - CATCH_DIGITS)
        low = float(f"{math.floor(low / unit) * unit:.{CATCH_DIGITS}g}")
    return LargestCatch(low, year, p_green(low))


def _notices(futures: Futures, forecasts: Sequence[Forecast]) -> Iterator[Notice]:
    settings, given = futures.settings, futures.settings.scenarios
    stated = [*given, *filter(None, [settings.advice])]
    if (settings.calibrated or any(each.calibrated for each in stated)) and futures.repeated_factors(1) is None:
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

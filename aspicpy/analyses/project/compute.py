"""From trials or draws to advice: each scenario's future, the largest safe catch, and the ICES rule."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from aspicpy.analyses.project.basis import Basis, assessment_of, futures_of
from aspicpy.analyses.project.result import (
    COLLAPSE,
    ICES_PERCENTILE,
    Forecast,
    IcesAdvice,
    LargestCatch,
    Projection,
    risk_percent,
)
from aspicpy.estimators.posterior.result import Posterior
from aspicpy.model.assessment import Assessment
from aspicpy.model.checks.settings import check_ranges
from aspicpy.model.errors import Notice
from aspicpy.model.faults import listed, shown
from aspicpy.model.fit import Status
from aspicpy.model.scenarios import ProjectionSettings, Rule, Scenario, Step
from aspicpy.model.trials import Bootstrap
from aspicpy.runs.common.futures import Futures, Year
from aspicpy.runs.diffusion.futures import DiffusingFutures, with_tacs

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


def project(basis: Basis, settings: ProjectionSettings | None = None) -> Projection:
    """Project each trial or draw with its own parameters. `settings` are by default those of the assessment."""
    futures, status = futures_of(basis, settings)
    # Bias-corrected limits could contradict the medians and probabilities beside them, which are the trials' own.
    found = advise(futures, levels_of(basis), "percentile", status)
    if isinstance(basis, Posterior):
        return replace(found, posterior=basis)
    found = replace(found, fit=basis.fit if isinstance(basis, Bootstrap) else basis)
    return with_tacs(found, futures) if isinstance(futures, DiffusingFutures) else found


def levels_of(basis: Basis) -> Sequence[float]:
    assessment = assessment_of(basis)
    return assessment.posterior.levels if isinstance(basis, Posterior) else assessment.bootstrap.levels


def advise(futures: Futures, levels: Sequence[float], interval_kind: str, status: Status) -> Projection:
    trials = futures.trials
    settings = replace(futures.settings, scenarios=futures.settings.scenarios or _catch_range(futures))
    forecasts = tuple(futures.forecast(scenario, levels, interval_kind) for scenario in settings.scenarios)
    by_area = {
        name: tuple(part.forecast(scenario, levels, interval_kind) for scenario in settings.scenarios)
        for name, part in futures.parts().items()
    }
    named = [replace(f, name=f"{f.name} in {area}") for area, found in by_area.items() for f in found]
    return Projection(
        stocks=futures.central,
        status=status.with_warnings(*_notices(futures, named or forecasts)),
        projection=settings,
        default_scenarios=not futures.settings.scenarios,
        trials=len(trials.bmsy),
        interval_kind=interval_kind,
        p_not_overfished_now=futures.share(trials.biomass[:, -1] >= trials.bmsy),
        scenarios=forecasts,
        largest_catch=_largest_catch(futures),
        ices=_ices(futures),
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


def _ices(futures: Futures) -> IcesAdvice:
    """The advice is what is intended, so implementation error has no part in it."""
    waited = len(futures.settings.interim_catch)
    year: Year = next(islice(futures.changed(implementation_error=0.0).run([Rule()]), waited, None))
    catches = futures.sample(year.catch[:, None])
    advised, median = (catches.quantile(percent / 100).item() for percent in (ICES_PERCENTILE, 50))
    return IcesAdvice(advised, median, int(futures.years[waited]))


def _notices(futures: Futures, forecasts: Sequence[Forecast]) -> Iterator[Notice]:
    given = futures.settings.scenarios
    steps = [step for scenario in given for step in scenario.steps]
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

"""The catch to allow in the year of advice: one definition, for every model and for ensembles.

With Q(p) the p-th percentile of a quantity as the year starts, and pB, pF and pC a scenario's percentiles,

    target F/Fmsy = rule(Q(pB) of B/Bmsy) * Q(50)/Q(100 - pF) of F/Fmsy
    advice        = Q(pC) of the catch that this one target would take, held within the cap
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

from aspicpy.model.checks.settings import check_ranges
from aspicpy.model.evidence import unknown_status
from aspicpy.model.extensions import regime_factors
from aspicpy.model.fit import Status
from aspicpy.model.scenarios import (
    DEFAULT_RULE,
    ICES_RULE,
    MEDIAN,
    RULE_PERCENTILE,
    Percentiles,
    ProjectionSettings,
    Rule,
    Scenario,
    Step,
)
from aspicpy.runs.common import calibration
from aspicpy.runs.common.futures import Futures
from aspicpy.runs.common.harvest_rules import capped, rule_f
from aspicpy.runs.common.interim import with_interim_survey
from aspicpy.runs.common.run import Run

#: Draws are repeated, each time with other errors of calibration, until there are this many.
CALIBRATED_DRAWS = 20_000


@dataclass(frozen=True)
class Tac:
    """Field names are keys of the JSON result."""

    name: str  # of its scenario
    year: int
    catch: float
    uncapped: float
    median: float  # of the catch that the target would take
    percentile: float  # of that catch, which `uncapped` is
    b_bmsy: float  # as the year starts, at the scenario's percentile
    f_fmsy: float  # the target; NaN if the scenario gives a catch, an F or a multiple of the last F
    capped: bool  # whether the cap changed it
    calibrated: bool  # whether it was drawn with the calibrated uncertainty, which a classical fit has not


def advise(run: Run, scenario: Scenario | None = None, settings: ProjectionSettings | None = None) -> Tac:
    """By default, that of the assessment's own rule and settings. For several rules, use `futures_of` and `tac`."""
    futures, _ = futures_of(run, settings)
    return tac(futures, scenario) if scenario else headline(futures)


def futures_of(run: Run, settings: ProjectionSettings | None = None) -> tuple[Futures, Status]:
    """The stocks to project, and the run's status with what a projection of them assumes."""
    assessment = run.assessment
    if settings is not None:
        check_ranges(replace(assessment, projection=settings))
    futures, status = run.futures(settings or assessment.projection)
    futures.check_interim(assessment.source.name)
    futures, status = with_interim_survey(run, futures, status)
    futures = replace(futures, assessment=assessment, factors=cache(partial(calibration.factors, run)))
    if assessment.model.regimes:  # so that each past F, over the last regime's Fmsy, is its own year's F/Fmsy
        estimates = {name: estimate.value for name, estimate in run.estimates().items()}
        f = futures.trials.f / regime_factors(assessment, estimates, futures.trials.years)
        futures = replace(futures, trials=replace(futures.trials, f=f))
    unknown = unknown_status(assessment) if run.name in calibration.MEASURED else None
    return futures, status.with_warnings(unknown) if unknown else status


def headline(futures: Futures) -> Tac:
    return tac(futures.after(shared_steps(futures.settings.scenarios)), headline_rule(futures))


def headline_rule(futures: Futures) -> Scenario:
    return futures.settings.advice or (ICES_RULE if futures.framework.name == "ices" else DEFAULT_RULE)


def shared_steps(scenarios: Sequence[Scenario]) -> tuple[Step, ...]:
    """The catches, or multiples of the last F, with which every scenario starts before it goes on to something else.

    They are interim years in all but name. A lone list of catches is a plan, so its first year is that of the advice.
    """
    waiting: list[Step] = []
    for year in range(max((len(scenario.steps) for scenario in scenarios), default=0)):
        step, *others = {scenario.step(year) for scenario in scenarios}
        if others or isinstance(step, Rule) or step.kind not in ("catch", "f_last"):
            return tuple(waiting)
        waiting.append(step)
    last_kind = waiting[-1].kind if waiting else None
    while waiting and waiting[-1].kind == last_kind:
        waiting.pop()
    return tuple(waiting)


def tac(futures: Futures, scenario: Scenario) -> Tac:
    """Of the scenario's first step, in the first year after the interim ones."""
    step, outset, given = scenario.steps[0], futures.outset, scenario.percentile or Percentiles()
    wanted = scenario.calibrated or futures.settings.calibrated
    factors = outset.factors(math.ceil(CALIBRATED_DRAWS / len(outset.b_bmsy))) if wanted else None
    b_factors, f_factors = factors or (1.0, 1.0)

    b_bmsy = outset.estimate
    if factors or given.b_bmsy != MEDIAN:
        b_bmsy *= outset.percentile(outset.b_bmsy * b_factors, given.b_bmsy) / outset.percentile(outset.b_bmsy)
    target = Step("f_fmsy", float(rule_f(step, b_bmsy))) if isinstance(step, Rule) else step
    if target.kind == "f_fmsy" and given.f_fmsy != MEDIAN:
        f_fmsy = outset.f_fmsy * f_factors
        lowered = outset.percentile(f_fmsy) / outset.percentile(f_fmsy, 100 - given.f_fmsy)
        target = Step("f_fmsy", target.value * lowered)

    percentile = percentile_of(scenario, step)
    if target.kind == "catch":
        median = uncapped = target.value
        percentile = MEDIAN
    else:
        # If F/Fmsy is truly higher than the model has it, then Fmsy is lower, and so is the catch that it takes.
        catches = outset.catches(target) / (f_factors if target.kind == "f_fmsy" else 1.0)
        median, uncapped = outset.percentile(catches), outset.percentile(catches, percentile)
    catch, previous = uncapped, futures.settings.previous_advice
    if scenario.cap and previous is not None:
        catch = float(capped(uncapped, previous, scenario.cap, step, b_bmsy))
    return Tac(
        name=scenario.name,
        year=futures.advice_year,
        catch=catch,
        uncapped=uncapped,
        median=median,
        percentile=int(percentile) if percentile % 1 == 0 else percentile,
        b_bmsy=b_bmsy,
        f_fmsy=target.value if target.kind == "f_fmsy" else math.nan,
        capped=catch != uncapped,
        calibrated=factors is not None and target.kind == "f_fmsy",
    )


def percentile_of(scenario: Scenario, step: Step | Rule) -> float:
    """Of the catch that one of its steps advises."""
    given = scenario.percentile and scenario.percentile.catch
    return given or (RULE_PERCENTILE if isinstance(step, Rule) else MEDIAN)

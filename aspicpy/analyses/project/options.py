"""The catch options for the year of advice: each scenario's TAC, and what would follow if it were taken."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from aspicpy.analyses.project.result import CatchOption, IcesAdvice, InterimYear
from aspicpy.model.assessment import Array
from aspicpy.model.scenarios import ICES_RULE, MEDIAN, Percentiles, Rule, Scenario, Step
from aspicpy.runs.common.advice import CALIBRATED_DRAWS, Tac, headline_rule, percentile_of, shared_steps, tac
from aspicpy.runs.common.futures import Futures, ProjectedYear

#: Every table has these, as ICES' have.
_CUSTOMARY = (
    Scenario("F = Fmsy", (Step("f_fmsy", 1.0),)),
    Scenario("F = the last F", (Step("f_last", 1.0),)),
    Scenario("F = 0", (Step("f", 0.0),)),
)


class Options(NamedTuple):
    advice: Tac
    ices: IcesAdvice
    interim: tuple[InterimYear, ...]
    table: tuple[CatchOption, ...]
    tacs: list[Tac]  # by scenario, as is the next
    projected: list[Scenario]  # with the steps that take its TAC, where it states how that is drawn


def catch_options(futures: Futures, scenarios: Sequence[Scenario]) -> Options:
    """`scenarios` are in the table only if they are the user's own."""
    after, shared, rule = cache(futures.after), shared_steps(futures.settings.scenarios), headline_rule(futures)
    common = after(shared)
    advice = tac(common, rule)
    ices = tac(common.changed(calibrated=False) if common.settings.calibrated else common, ICES_RULE)
    table, shown, tacs, projected = [_option(common, advice)], [rule], [], []
    for scenario in scenarios:
        waiting = max(shared, shared_steps([scenario]), key=len)
        rest = replace(scenario, steps=scenario.steps[len(waiting) :] or scenario.steps[-1:])
        tacs.append(tac(after(waiting), rest))
        steps = _as_advised(after(waiting), rest, tacs[-1])
        projected.append(scenario if steps == rest.steps else replace(scenario, steps=(*waiting, *steps)))
        if (waiting, replace(rest, name=rule.name)) == (shared, rule):
            table[0] = replace(table[0], name=rest.name)
        elif futures.settings.scenarios:
            table.append(_option(after(waiting), tacs[-1]))
            shown += [rest] * (waiting == shared)
    table += [_option(common, tac(common, each)) for each in _customary(shown, futures.settings.previous_advice)]
    interim = tuple(_interim_years(common))
    return Options(advice, IcesAdvice(ices.catch, ices.median, ices.year), interim, tuple(table), tacs, projected)


def _customary(given: Sequence[Scenario], previous_advice: float | None) -> list[Scenario]:
    """Those that none of the given scenarios already is."""
    same = [Scenario("The previous advice", (Step("catch", previous_advice),))] if previous_advice else []
    plain = [each.steps[0] for each in given if not (each.percentile or each.cap or each.calibrated)]
    closed = any(isinstance(step, Step) and step.value == 0 for step in plain)
    return [each for each in (*same, *_CUSTOMARY[: -1 if closed else None]) if each.steps[0] not in plain]


def _option(futures: Futures, advised: Tac) -> CatchOption:
    """Every trial takes the same catch, as it would under a quota."""
    step, fit, previous = Step("catch", advised.catch), futures.fit_alone(), futures.settings.previous_advice
    years = futures.to_advice(step)
    *_, before, (_, b_bmsy, f_fmsy) = _centres(fit or futures, fit.to_advice(step) if fit else years)
    if advised.catch == advised.median and not advised.calibrated and not math.isnan(advised.f_fmsy):
        f_fmsy = min(advised.f_fmsy, futures.max_f / futures.central.fmsy[0])  # free of the trials' sampling error
    factors = futures.repeated_factors(math.ceil(CALIBRATED_DRAWS / len(futures.k)))
    below_limit = futures.framework.below_limit
    return CatchOption(
        name=advised.name,
        year=advised.year,
        catch=advised.catch,
        percentile=advised.percentile,
        capped=advised.capped,
        calibrated=advised.calibrated,
        f_fmsy=f_fmsy,
        b_bmsy=b_bmsy,
        p_below_limit=futures.share(below_limit(years[-1].b_bmsy)),
        p_below_limit_calibrated=(
            futures.share(below_limit(years[-1].b_bmsy * factors[0]).mean(axis=0)) if factors else math.nan
        ),
        p_cut=futures.share(years[-1].cut),
        biomass_change=100.0 * (b_bmsy / before[1] - 1.0),
        advice_change=100.0 * (advised.catch / previous - 1.0) if previous else math.nan,
    )


def _interim_years(futures: Futures) -> Iterator[InterimYear]:
    central, steps = futures.fit_alone() or futures, futures.settings.interim_steps
    centres = _centres(central, central.to_advice(Step("f", 0.0)))[1:]
    for year, step, (catch, b_bmsy, f_fmsy) in zip(futures.years.tolist(), steps, centres, strict=False):
        yield InterimYear(year, step.words, catch, f_fmsy, b_bmsy)


def _centres(futures: Futures, years: Sequence[ProjectedYear]) -> list[list[float]]:
    """The medians of catch, B/Bmsy at the end and F/Fmsy: in the last year of data, and then in each of `years`."""
    t = futures.trials
    last: tuple[Array, ...] = np.full(len(t.bmsy), t.last_catch), t.biomass[:, -1] / t.bmsy, t.f[:, -1] / t.fmsy
    columns = [last, *((year.catch, year.b_bmsy, year.f_fmsy) for year in years)]
    return [futures.sample(np.column_stack(year)).quantile(0.5).tolist() for year in columns]


def _as_advised(futures: Futures, scenario: Scenario, advised: Tac) -> tuple[Step | Rule, ...]:
    """The steps to project for a scenario that states a percentile, a cap or calibration.

    The TAC is taken in the year of advice. After that each F is lowered as the percentiles lowered the first catch.
    """
    if not (scenario.percentile or scenario.cap or scenario.calibrated or futures.settings.calibrated):
        return scenario.steps
    first, *later = scenario.steps
    given = scenario.percentile or Percentiles()

    def lowered(step: Step | Rule) -> Step | Rule:
        if isinstance(step, Step) and step.kind == "catch":
            return step
        full = Step("f_fmsy", step.f_fmsy) if isinstance(step, Rule) else step
        percentile = Percentiles(percentile_of(scenario, step), MEDIAN, given.f_fmsy)
        cautious = tac(futures, replace(scenario, steps=(full,), percentile=percentile, cap=None)).catch
        plain = futures.outset.percentile(futures.outset.catches(full))
        value = full.value * (cautious / plain if plain else 1.0)
        return replace(step, f_fmsy=value) if isinstance(step, Rule) else replace(step, value=value)

    return (Step("catch", advised.catch), *map(lowered, later or [first]))

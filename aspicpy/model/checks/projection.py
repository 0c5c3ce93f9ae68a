"""Rules for interim years, scenarios and harvest rules that need no fit."""

from aspicpy.model.advice import set_option
from aspicpy.model.checks.data import LARGEST_VALUE
from aspicpy.model.faults import Fault, Key, shown
from aspicpy.model.scenarios import MEDIAN, ProjectionSettings, Rule, Scenario, Step

#: Further out, a percentile of a few thousand draws is mostly chance. A value below 1 is likely a share, too.
LEAST_PERCENTILE = 1


def check_projection(settings: ProjectionSettings) -> None:
    interim, key = settings.interim_steps, ("projection", settings.interim_key)
    if settings.interim and settings.interim_catch:
        problem = "`interim` and `interim_catch` both give the interim years."
        raise Fault(f"{problem} Keep one, as with {set_option('projection.interim_catch', None)}", key)
    for step in interim:
        _check_amount(step.value, key)
    if len(interim) >= settings.years:
        problem = f"the interim {'catches' if settings.interim_catch else 'steps'} fill all {settings.years} years,"
        more = set_option("projection.years", len(interim) + 1)
        raise Fault(f"{problem} which count them. Project for longer, as with {more}", key)
    _check_amount(settings.previous_advice or 0.0, ("projection", "previous_advice"))
    names = set()
    for i, scenario in enumerate(settings.scenarios):
        if scenario.name in names:
            raise Fault(f"two scenarios are called {shown(scenario.name)}. Rename one.", ("projection", "scenarios", i))
        names.add(scenario.name)
        _check_projected(scenario, settings, ("projection", "scenarios", i))
    if settings.advice:
        if len(settings.advice.steps) > 1:
            problem = f"the advice is for one year, and this has {len(settings.advice.steps)} steps."
            raise Fault(f"{problem} Give the years before it as projection.interim.", ("projection", "advice"))
        _check_projected(settings.advice, settings, ("projection", "advice"))


def _check_projected(scenario: Scenario, settings: ProjectionSettings, key: Key) -> None:
    interim = len(settings.interim_steps)
    if not 1 <= len(scenario.steps) <= (years := settings.years - interim):
        problem = f"there are {len(scenario.steps)} values for the {years} years after any interim catches."
        more = set_option("projection.years", interim + len(scenario.steps))
        raise Fault(f"{problem} Give from 1 to {years}{f', or add {more}' if scenario.steps else '.'}", key)
    check_scenario(scenario, key)
    if scenario.cap and settings.previous_advice is None:
        problem = "a cap is on the change from the previous advice, which is not given."
        raise Fault(f"{problem} Give that catch as projection.previous_advice.", (*key, "cap"))


def check_scenario(scenario: Scenario, key: Key) -> None:
    """Its steps, percentiles and cap, each by itself."""
    for step in scenario.steps:
        for value in (step.value,) if isinstance(step, Step) else vars(step).values():
            _check_amount(value, key)
        if isinstance(step, Rule) and step.limit > step.trigger:
            raise Fault(f"the rule's limit, {step.limit:g}, is above its trigger, {step.trigger:g}. Lower it.", key)
    if scenario.percentile:
        _check_percentiles(scenario, (*key, "percentile"))
    if scenario.cap and not -100 <= scenario.cap[0] <= 0 <= scenario.cap[1] <= LARGEST_VALUE:
        problem = f"the cap is {shown(list(scenario.cap))}."
        raise Fault(f"{problem} Give the largest fall and then the largest rise, in percent: [-30, 20].", (*key, "cap"))
    if scenario.cap and 0 < max(map(abs, scenario.cap)) < 1:
        problem = f"the cap is {shown(list(scenario.cap))}, which is under 1% either way."
        raise Fault(f"{problem} Give percentages, as in [-30, 20].", (*key, "cap"))


def _check_percentiles(scenario: Scenario, key: Key) -> None:
    percentile = scenario.percentile
    assert percentile is not None
    for value in vars(percentile).values():
        if value is not None and not LEAST_PERCENTILE <= value <= 100 - LEAST_PERCENTILE:
            allowed = f"a percentage, such as 35, from {LEAST_PERCENTILE} to {100 - LEAST_PERCENTILE}"
            raise Fault(f"{shown(value)} is out of range. It must be {allowed}.", key)
    kinds = {step.kind if isinstance(step, Step) else "rule" for step in scenario.steps}
    if kinds == {"catch"}:
        raise Fault("a given catch has no percentiles. Remove this key, or give an F or a rule.", key)
    if percentile.b_bmsy != MEDIAN and "rule" not in kinds:
        raise Fault("only a `rule` judges B/Bmsy. Remove this key, or give a rule.", (*key, "b_bmsy"))
    if percentile.f_fmsy != MEDIAN and not kinds & {"rule", "f_fmsy"}:
        raise Fault("only a `rule` or `f_fmsy` has a target of F/Fmsy. Remove this key.", (*key, "f_fmsy"))


def _check_amount(value: float, key: Key) -> None:
    if not 0 <= value <= LARGEST_VALUE:
        raise Fault(f"{shown(value)} is out of range. It must be 0 or more (up to {LARGEST_VALUE:g}).", key)

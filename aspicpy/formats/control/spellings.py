"""The settings that a control file spells differently from the dataclasses that hold them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, make_dataclass, replace
from typing import Any, Literal

from aspicpy.model.assessment import DERIVED_WITH_PRIORS, PARAMETERS, PRIOR_ARGUMENTS, Catchability, Parameter, Prior
from aspicpy.model.faults import Fault, listed
from aspicpy.model.framework import ICES, KOBE, Framework
from aspicpy.model.scenarios import MEDIAN, Percentiles, Rule, Scenario, Step

#: Any wider, and a lognormal's CV would pass the largest value allowed.
LARGEST_LOG_SD = 11
#: A larger multiple of Bmsy or Fmsy is surely a percentage, or a biomass.
LARGEST_THRESHOLD = 5


@dataclass(frozen=True)
class Form:
    written: Any  # the type that describes the keys
    read: Callable[[Any], Any]  # from an instance of `written`
    write: Callable[[Any], Any]  # to something that `keys.plain` can finish


@dataclass(frozen=True)
class Lognormal:
    median: float
    cv: float | None = None
    log_sd: float | None = None


@dataclass(frozen=True)
class VaryingCatchability:
    blocks: tuple[int, ...] | None = None
    covariates: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Thresholds:
    overfished: float = KOBE.overfished
    overfishing: float = KOBE.overfishing
    limit: float | None = None  # Kobe's, or `overfished` if that is lower


@dataclass(frozen=True)
class InterimEntry:
    catch: float | None = None
    f_fmsy: float | None = None
    f_last: float | None = None
    f: float | None = None


@dataclass(frozen=True)
class StepEntry:
    catch: tuple[float, ...] | None = None
    f_fmsy: tuple[float, ...] | None = None
    f_last: tuple[float, ...] | None = None
    f: tuple[float, ...] | None = None
    rule: Literal["ices"] | Rule | None = None


@dataclass(frozen=True)
class ScenarioEntry(StepEntry):
    name: str | None = None
    steps: tuple[StepEntry, ...] | None = None
    percentile: float | Percentiles | None = None
    cap: tuple[float, float] | None = None
    calibrated: bool = False


def _optional_keys(name: str, kinds: Mapping[Any, Any]) -> Any:
    return make_dataclass(name, [(key, kind | None, field(default=None)) for key, kind in kinds.items()], eq=False)


def _only(entry: object, *besides: str) -> tuple[Any, Any]:
    """The one key of `entry` that has a value, and that value."""
    choices = {name: value for name, value in vars(entry).items() if name not in besides}
    given = [(name, value) for name, value in choices.items() if value not in (None, ())]
    if len(given) != 1:
        raise Fault(f"found {listed(name for name, _ in given) or 'nothing'}. Give exactly one of {listed(choices)}.")
    return given[0]


def _read_prior(entry: object) -> Prior:
    kind, arguments = _only(entry)
    if not isinstance(arguments, Lognormal):
        return Prior(kind, tuple(vars(arguments).values()))
    if arguments.cv is None and arguments.log_sd is None:
        raise Fault("`cv` is missing. Add it, or `log_sd`.")
    name, spread = _only(arguments, "median")
    if name == "log_sd" and not 0 < spread <= LARGEST_LOG_SD:
        raise Fault(f"a log_sd of {spread:g} is out of range. It must be above 0 and at most {LARGEST_LOG_SD}.")
    cv = math.sqrt(math.expm1(spread**2)) if name == "log_sd" else spread
    return Prior(kind, (arguments.median, cv), by_log_sd=name == "log_sd")


def _write_prior(prior: Prior) -> object:
    if prior.by_log_sd:
        return {prior.kind: {"median": prior.arguments[0], "log_sd": float(f"{prior.log_sd:.14g}")}}
    return {prior.kind: dict(zip(PRIOR_ARGUMENTS[prior.kind], prior.arguments, strict=True))}


def _read_catchability(entry: Any) -> Catchability:
    if isinstance(entry, VaryingCatchability):
        return Catchability(_only(entry)[0], entry.blocks or (), entry.covariates or ())
    return Catchability(entry)


def _write_catchability(given: Catchability) -> object:
    return {given.form: getattr(given, given.form)} if given.blocks or given.covariates else given.form


def _read_framework(entry: Any) -> Framework:
    if not isinstance(entry, Thresholds):
        return ICES if entry == "ices" else KOBE
    limit = min(KOBE.limit, entry.overfished) if entry.limit is None else entry.limit
    for name, value in {**vars(entry), "limit": limit}.items():
        if not 0 < value <= LARGEST_THRESHOLD:
            unit = "Fmsy" if name == "overfishing" else "Bmsy"
            raise Fault(f"`{name}` is {value:g}. Give a multiple of {unit}, above 0 and at most {LARGEST_THRESHOLD}.")
    if limit > entry.overfished:
        raise Fault(f"the limit, {limit:g}, is above the threshold for overfished, {entry.overfished:g}. Lower it.")
    return Framework("own", entry.overfished, entry.overfishing, limit)


def _write_framework(given: Framework) -> object:
    return {key: getattr(given, key) for key in vars(Thresholds())} if given.name == "own" else given.name


def _read_steps(entry: StepEntry) -> tuple[Step | Rule, ...]:
    kind, value = _only(entry, "name", "percentile", "cap", "calibrated")
    if kind == "steps":
        return tuple(step for part in value for step in _read_steps(part))
    if kind == "rule":
        return (value if isinstance(value, Rule) else Rule(),)
    return tuple(Step(kind, number) for number in value)


def _read_scenario(entry: ScenarioEntry) -> Scenario:
    given = entry.percentile
    percentile = given if isinstance(given, Percentiles | None) else Percentiles(given)
    scenario = Scenario("", _read_steps(entry), percentile, entry.cap, entry.calibrated)
    return replace(scenario, name=entry.name or _name(scenario))


def _name(scenario: Scenario) -> str:
    """From whatever sets it apart from other scenarios."""
    words = [listed((step.words if isinstance(step, Step) else _rule_name(step) for step in scenario.steps), 3)]
    given = scenario.percentile or Percentiles()
    of_status = [f"{name} {value:g}" for name, value in (("B", given.b_bmsy), ("F", given.f_fmsy)) if value != MEDIAN]
    words += [f"percentile {given.catch:g}"] if given.catch is not None else []
    words += [f"percentile of {' and '.join(of_status)}"] if of_status and given.catch is None else of_status
    if scenario.cap:
        words.append(f"cap {scenario.cap[0]:+g}% {scenario.cap[1]:+g}%")
    return ", ".join(words + ["calibrated"] * scenario.calibrated)


def _rule_name(rule: Rule) -> str:
    words = {"f_fmsy": "{:g} Fmsy", "trigger": "trigger {:g}", "limit": "limit {:g}"}
    changed = [words[key].format(value) for key, value in vars(rule).items() if value != getattr(Rule, key)]
    return "Harvest rule" + f" ({', '.join(changed)})" * bool(changed)


def _write_step(step: Step | Rule) -> dict[str, object]:
    return {"rule": step} if isinstance(step, Rule) else {step.kind: step.value}


def _write_scenario(scenario: Scenario) -> object:
    steps = list(map(_write_step, scenario.steps))
    advising = {key: value for key in ("percentile", "cap", "calibrated") if (value := getattr(scenario, key))}
    return {"name": scenario.name, **(steps[0] if len(steps) == 1 else {"steps": steps}), **advising}


def _read_parameters(entry: object) -> Mapping[str, Parameter]:
    named = dict(vars(entry))
    named |= {f"share.{area}": given for area, given in (named.pop("share") or {}).items()}
    return {name: given for name, given in named.items() if given not in (None, Parameter())}


def _write_parameters(parameters: Mapping[str, Parameter]) -> object:
    shares = {name.removeprefix("share."): given for name, given in parameters.items() if name.startswith("share.")}
    others: dict[str, object] = {name: given for name, given in parameters.items() if not name.startswith("share.")}
    return {**others, "share": shares} if shares else others


_PRIORS = {kind: make_dataclass(kind, [(n, float) for n in names], eq=False) for kind, names in PRIOR_ARGUMENTS.items()}
_PRIORS["lognormal"] = Lognormal

_PARAMETERS: dict[str, object] = dict.fromkeys(PARAMETERS + DERIVED_WITH_PRIORS, Parameter)
_PARAMETERS["share"] = Mapping[str, Parameter | None]

FORMS: dict[object, Form] = {
    Prior: Form(_optional_keys("PriorEntry", _PRIORS), _read_prior, _write_prior),
    Catchability: Form(
        Literal["constant", "trend", "density"] | VaryingCatchability, _read_catchability, _write_catchability
    ),
    Framework: Form(Literal["kobe", "ices"] | Thresholds, _read_framework, _write_framework),
    Step: Form(InterimEntry, lambda entry: Step(*_only(entry)), _write_step),
    Scenario: Form(ScenarioEntry, _read_scenario, _write_scenario),
    Mapping[str, Parameter]: Form(_optional_keys("Parameters", _PARAMETERS), _read_parameters, _write_parameters),
}

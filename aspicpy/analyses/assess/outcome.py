"""One run in a row: what a grid, a batch of stocks and a bridge each keep of it."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, fields, replace
from statistics import median
from typing import Any, TypeVar

from aspicpy.analyses.assess.compute import beyond_the_data
from aspicpy.analyses.project.compute import advice_of
from aspicpy.model.assessment import Source
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.evidence import unknown_status
from aspicpy.model.faults import listed, shown
from aspicpy.model.fit import Status
from aspicpy.model.trials import Intervals
from aspicpy.model.version import __version__
from aspicpy.parallel.interrupts import is_interruption
from aspicpy.render.document import Cell
from aspicpy.runs.common.calibration import calibrated
from aspicpy.runs.common.findings import Diagnostics
from aspicpy.runs.common.run import Run

Done = TypeVar("Done")

LEVELS = (80.0, 95.0)
#: What runs are compared by, and their labels.
ANSWERS = {"b_bmsy": "B/Bmsy", "f_fmsy": "F/Fmsy", "msy": "MSY", "advice": "Advice"}
UNKNOWN = "unknown"
#: A series passes the runs test with a P of at least this.
RUNS_TEST_LEVEL = 0.05


@dataclass(frozen=True)
class Ranged:
    estimate: float = math.nan
    low_80: float = math.nan
    high_80: float = math.nan
    low_95: float = math.nan
    high_95: float = math.nan

    @classmethod
    def of(cls, estimate: float, intervals: Intervals) -> "Ranged":
        limits = (intervals.get(level, (math.nan, math.nan)) for level in ("80", "95"))
        return cls(float(estimate), *(float(end) for ends in limits for end in ends))


@dataclass(frozen=True)
class Tests:
    """A run's diagnostics. Counts are of series."""

    mohn_rho_b_bmsy: float = math.nan
    mohn_rho_f_fmsy: float = math.nan
    mase: float = math.nan  # the median over series
    hindcasts_passed: int | None = None  # with a MASE below 1
    hindcasts: int | None = None
    runs_tests_passed: int | None = None
    runs_tests: int | None = None
    failed_checks: str = ""  # codes from the checklist

    @classmethod
    def of(cls, diagnostics: Diagnostics) -> "Tests":
        mases = [mase for mase in diagnostics.hindcast.mase if not math.isnan(mase)]
        runs = [tests.runs_p for tests in diagnostics.residuals if not math.isnan(tests.runs_p)]
        return cls(
            mohn_rho_b_bmsy=diagnostics.retrospective.mohn_rho["b_bmsy"],
            mohn_rho_f_fmsy=diagnostics.retrospective.mohn_rho["f_fmsy"],
            mase=median(mases) if mases else math.nan,
            hindcasts_passed=sum(mase < 1.0 for mase in mases),
            hindcasts=len(mases),
            runs_tests_passed=sum(p >= RUNS_TEST_LEVEL for p in runs),
            runs_tests=len(runs),
            failed_checks=" ".join(check.code for check in diagnostics.checklist if check.passed is False),
        )


@dataclass(frozen=True)
class Outcome:
    """A run that could not be made has only its `error`."""

    stock_status: str = ""  # in the words of its framework, at the estimates; or `UNKNOWN`
    msy: Ranged = Ranged()
    b_bmsy: Ranged = Ranged()
    f_fmsy: Ranged = Ranged()
    p_overfished: float = math.nan
    p_overfishing: float = math.nan
    calibrated_b_bmsy: Ranged = Ranged()
    calibrated_f_fmsy: Ranged = Ranged()
    calibrated_p_overfished: float = math.nan
    calibrated_p_overfishing: float = math.nan
    advice: float = math.nan
    advice_year: int | None = None
    last_catch: float = math.nan
    last_year: int | None = None  # of the catches
    b_bmsy_year: float = math.nan  # at whose start B/Bmsy stands; with a fraction for the diffusion model
    units: str = ""
    model: str = ""
    converged: bool = False
    suspect: bool = True
    tests: Tests | None = None
    warnings: tuple[Notice, ...] = ()
    error: str = ""

    def answer(self, name: str) -> float:
        """One of `ANSWERS`."""
        return self.advice if name == "advice" else float(getattr(self, name).estimate)

    @property
    def has_status(self) -> bool:
        return self.stock_status not in ("", UNKNOWN)

    def keys(self, tested: bool = False) -> dict[str, Any]:
        """For JSON, with no nesting but the warnings. If `tested`, the diagnostics are there even if blank."""
        keys: dict[str, Any] = {}
        for name, value in ((field.name, getattr(self, field.name)) for field in fields(self)):
            if isinstance(value, Ranged):
                keys |= {name + f"_{end}" * (end != "estimate"): number for end, number in asdict(value).items()}
            elif name == "tests":
                keys |= asdict(value or Tests()) if tested else {}
            else:
                keys[name] = value
        return keys

    def cells(self, tested: bool = False) -> dict[str, Cell]:
        """The same for CSV, with the codes of the warnings."""
        flags = {name: str(getattr(self, name)).upper() for name in ("converged", "suspect")}  # as R reads them
        return self.keys(tested) | flags | {"warnings": " ".join(dict.fromkeys(each.code for each in self.warnings))}


def outcome_of(run: Run, diagnostics: Diagnostics | None = None) -> Outcome:
    """With data too thin to show the stock's status, there is no advice."""
    assessment, estimates = run.assessment, run.estimates(LEVELS)
    unknown = unknown_status(assessment)
    status = (diagnostics or run).status.with_warnings(*filter(None, [unknown]))
    b_bmsy, f_fmsy = estimates["b_bmsy"].value, estimates["f_fmsy"].value
    outcome = Outcome(
        stock_status=UNKNOWN if unknown or math.isnan(b_bmsy + f_fmsy) else assessment.framework.status(b_bmsy, f_fmsy),
        msy=Ranged.of(*estimates["msy"]),
        b_bmsy=Ranged.of(*estimates["b_bmsy"]),
        f_fmsy=Ranged.of(*estimates["f_fmsy"]),
        last_catch=float(assessment.total_catch[-1]),
        last_year=int(assessment.years[-1]),
        b_bmsy_year=float(run.status_times[0]),
        units=assessment.units,
        model=run.name,
        converged=status.converged,
        suspect=status.suspect,
        tests=Tests.of(diagnostics) if diagnostics else None,
        warnings=status.warnings,
    )
    if draws := run.status_draws():
        chances = assessment.framework.probabilities(*draws)
        outcome = replace(outcome, p_overfished=chances["overfished"], p_overfishing=chances["overfishing"])
    if wider := calibrated(run, LEVELS):
        outcome = replace(
            outcome,
            calibrated_b_bmsy=Ranged.of(wider.b_bmsy.median, wider.b_bmsy.intervals),
            calibrated_f_fmsy=Ranged.of(wider.f_fmsy.median, wider.f_fmsy.intervals),
            calibrated_p_overfished=wider.p_overfished,
            calibrated_p_overfishing=wider.p_overfishing,
        )
    if not outcome.has_status:
        return outcome
    try:
        tac, notices = advice_of(run)
    except InputError as error:
        return replace(outcome, suspect=True, warnings=(*outcome.warnings, Notice("no_advice", f"No advice: {error}")))
    if beyond := beyond_the_data(assessment, tac.catch):
        outcome, notices = replace(outcome, suspect=True), (*notices, beyond)
    return replace(outcome, advice=float(tac.catch), advice_year=int(tac.year), warnings=(*outcome.warnings, *notices))


def attempted(work: Callable[[], Done]) -> Done | Outcome:
    """What the work gives or, so that one bad run stops no other, the reason why it gave nothing."""
    try:
        return work()
    except InputError as error:
        return Outcome(error=str(error))
    except Exception as error:
        if is_interruption(error) or isinstance(error, MemoryError | OSError):
            raise
        reason = str(error).strip().partition("\n")[0]
        return Outcome(error=f"unexpected {type(error).__name__}: {reason} (a fault in aspicpy)")


def made_from(source: Source) -> str:
    checksum = f" (SHA-256 {source.sha256[:12]}...)" if source.sha256 else ""
    return f"Made by aspicpy {__version__} from {source.name}{checksum}."


def status_of(outcomes: Mapping[str, Outcome], noun: str, *notices: Notice) -> Status:
    """Of them all, after `notices`. Each kind of warning is given once, with the names that have it."""
    converged = all(outcome.converged for outcome in outcomes.values() if not outcome.error)
    suspect = any(outcome.suspect for outcome in outcomes.values())
    leaps = any(notice.code == "advice_leaps" for notice in notices)  # the pool's, which is the advice
    gathered = (notice for notice in _gathered(outcomes, noun) if not (leaps and notice.code == "advice_leaps"))
    return Status(converged, suspect, (), tuple(dict.fromkeys((*notices, *gathered))))


def _gathered(outcomes: Mapping[str, Outcome], noun: str) -> Iterator[Notice]:
    by_code: dict[str, dict[str, list[str]]] = {}
    for name, outcome in outcomes.items():
        for warning in [Notice("not_assessed", outcome.error)] if outcome.error else outcome.warnings:
            by_code.setdefault(warning.code, {}).setdefault(name, []).append(warning.message)
    for code, by_name in by_code.items():
        (first, messages), count = next(iter(by_name.items())), len(by_name)
        everywhere = count == len(outcomes) > 1
        who = (
            f"Every {noun}"
            if everywhere
            else first
            if count == 1
            else f"{count:,} {noun}s ({listed(map(shown, by_name), 3)})"
        )
        if code == "not_assessed":
            who += " could not be assessed"
        shared = [message for message in messages if all(message in own for own in by_name.values())]
        apart = noun == "stock" and len(outcomes) > 1 and not (everywhere and shared)
        for message in [f"{who}: {each}" for each in shared] or [f"{who}, for example {first}: {messages[0]}"]:
            yield Notice(code, _for_one_stock(message) if apart else message)


def _for_one_stock(message: str) -> str:
    """`--set` would give every stock this one's numbers."""
    if "--set " not in message:
        return message
    words = message.replace("--set ", "").removesuffix(".")
    return f"{words}. That is not for every stock, so put each key and value in a --settings table."

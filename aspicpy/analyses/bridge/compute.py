"""Run the assessment after each change, with those before it kept."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from aspicpy import formats, runs
from aspicpy.analyses.assess.outcome import LEVELS, Outcome, Ranged, attempted, outcome_of, status_of
from aspicpy.analyses.bridge.changes import Change, Kind, changes_between
from aspicpy.analyses.bridge.items import control_of
from aspicpy.analyses.bridge.stored import Stored, read_stored
from aspicpy.analyses.diagnose.compute import check_diagnosable
from aspicpy.formats import Input
from aspicpy.formats.control.overrides import Overrides
from aspicpy.formats.control.recommended import recommended
from aspicpy.model.assessment import Assessment, Source
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import shown
from aspicpy.model.fit import Status
from aspicpy.model.result import Result
from aspicpy.parallel.processes import executor
from aspicpy.parallel.threads import Progress
from aspicpy.runs.common.run import STATUS, History

#: A stored number that comes out again within this share has been reproduced.
_REPRODUCED = 5e-4


@dataclass(frozen=True, eq=False)
class Step:
    kind: Kind | Literal["stored", "start"]
    name: str
    detail: str
    assessment: Assessment
    outcome: Outcome = Outcome()  # noqa: RUF009 (it is frozen)
    histories: dict[str, History] = field(default_factory=dict)  # of the two ratios
    b_bmsy_then: float = math.nan  # at the date of the first step's, so that a revision shows apart from a new year


class Plan(NamedTuple):
    steps: tuple[Step, ...]
    unchanging: tuple[str, ...]  # the differences that can move no number
    source: Source  # the last assessment's, with the files of both
    this: Assessment
    stored: Stored | None


@dataclass(frozen=True, eq=False)
class Bridge(Result):
    analysis: ClassVar[str] = "bridge"

    status: Status
    steps: tuple[Step, ...]
    unchanging: tuple[str, ...]
    source: Source
    assessment: Assessment  # this year's


def read_bridge(last: object, this: object, overrides: Overrides = ()) -> Plan:
    """Each is what `formats.load` takes, or a stored result, and `overrides` change both.

    A file that chooses no model gets the defaults that made a stored result at the other end, or else `assess`'s.
    """
    stored = [read_stored(last), read_stored(this)]
    inputs = [each.given if each else formats.load(end) for each, end in zip(stored, (last, this), strict=True)]
    chosen = next((each.given.assessment("advice") for each in stored if each), None)
    by_default = chosen is not None and chosen.fit.estimator == "observation"  # any other had to be named
    model = (chosen.projection.uncertainty, chosen.posterior.conventions) if chosen and by_default else ()
    before, after = (_checked(recommended(each.changed(overrides), *model)) for each in inputs)
    changes, unchanging = changes_between(before, after)
    start = Step("start", "Last assessment", before.source.name, before)
    source = replace(before.source, files=(*before.source.files, *after.source.files))
    return Plan((start, *_steps(changes, after)), tuple(unchanging), source, after, None if overrides else stored[0])


def _checked(given: Input) -> Assessment:
    assessment = given.assessment("advice")
    check_diagnosable(assessment, 0, "bridge")
    return assessment


def _steps(changes: Sequence[Change], after: Assessment) -> Iterator[Step]:
    """A change that leaves no valid assessment, such as a prior before the shape that has it, waits for the next."""
    waiting: list[Change] = []
    for change in changes:
        waiting.append(change)
        try:
            assessment = after if change is changes[-1] else _checked(formats.load(control_of(change.items)))
        except InputError:
            continue
        name, detail = " and ".join(each.name for each in waiting), "; ".join(each.detail for each in waiting)
        yield Step(waiting[0].kind, name, detail, assessment)
        waiting = []


def bridge(plan: Plan, jobs: int | None = None, progress: Progress | None = None) -> Bridge:
    made: dict[int, Step] = {}
    with executor(jobs) as pool:
        for position, step in pool.as_finished(_made, list(enumerate(plan.steps))):
            made[position] = step
            if progress:
                progress(len(made), len(plan.steps))
    steps = [made[position] for position in range(len(made))]
    for end in (steps[0], steps[-1]):
        if end.outcome.error:
            raise InputError(end.outcome.error)
    then = steps[0].outcome.b_bmsy_year
    steps = [replace(step, b_bmsy_then=_at(step.histories.get("b_bmsy"), then)) for step in steps]
    outcomes = {f"Step {i} ({step.name})": step.outcome for i, step in enumerate(steps)}
    status = status_of(outcomes, "step", *_notices(plan.steps[0].assessment, plan.this))
    return Bridge(status, (*_with_stored(steps[0], plan.stored), *steps[1:]), plan.unchanging, plan.source, plan.this)


def _made(task: tuple[int, Step]) -> tuple[int, Step]:
    position, step = task

    def work() -> Step:
        run = runs.run(step.assessment, 1, brief=True)
        histories = {name: history for name in STATUS if (history := run.history(name, LEVELS))}
        return replace(step, outcome=outcome_of(run), histories=histories)

    made = attempted(work)
    return position, replace(step, outcome=made) if isinstance(made, Outcome) else made


def _at(history: History | None, time: float) -> float:
    return float(np.interp(time, history.time, history.value, math.nan, math.nan)) if history else math.nan


def _with_stored(start: Step, stored: Stored | None) -> list[Step]:
    """If the stored numbers do not come out again, that is a step too."""
    again = start.outcome
    if not stored or all(math.isclose(again.answer(k), v, rel_tol=_REPRODUCED) for k, v in stored.answers.items()):
        return [start]
    b_bmsy, f_fmsy, msy, advice = (stored.answers.get(name, math.nan) for name in ("b_bmsy", "f_fmsy", "msy", "advice"))
    outcome = Outcome(
        stock_status=start.assessment.framework.status(b_bmsy, f_fmsy) if again.has_status else again.stock_status,
        msy=Ranged(msy),
        b_bmsy=Ranged(b_bmsy),
        f_fmsy=Ranged(f_fmsy),
        advice=advice,
    )
    shared = ("advice_year", "last_catch", "last_year", "b_bmsy_year", "units", "model", "converged", "suspect")
    outcome = replace(outcome, **{name: getattr(again, name) for name in shared})
    detail = f"{start.detail}, as aspicpy {stored.version} stored it"
    again_detail = "the same data and settings, with this version and this computer's random draws"
    first = Step("stored", start.name, detail, start.assessment, outcome, b_bmsy_then=b_bmsy)
    return [first, replace(start, name="Run again", detail=again_detail)]


def _notices(last: Assessment, this: Assessment) -> Iterator[Notice]:
    if last.units and this.units and last.units != this.units:
        message = f"The units were {shown(last.units)} and are now {shown(this.units)}."
        yield Notice("other_units", f"{message} From the revised catches on, MSY and advice are in the new ones.")
    if last.years[-1] > this.years[-1]:
        message = f"{last.source.name} ends in {last.years[-1]}, after {this.source.name}."
        yield Notice("bridge_backwards", f"{message} To go forward in time, name the earlier assessment first.")

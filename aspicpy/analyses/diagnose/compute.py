"""Every diagnostic of a run: residuals, the retrospective, the hindcast, influence, and the checklist."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from aspicpy.estimators.definition import estimator_of
from aspicpy.model.assessment import Assessment, advised_by_posterior
from aspicpy.model.errors import Notice
from aspicpy.model.evidence import unknown_status
from aspicpy.model.faults import spans
from aspicpy.parallel.threads import Progress, thread_map
from aspicpy.runs import run_of
from aspicpy.runs.common.diagnoser import Diagnoser
from aspicpy.runs.common.findings import Diagnostics, Hindcast, Influence, LeftOut, Peel, Refit, Restart, Retrospective
from aspicpy.runs.common.residual_tests import correlations
from aspicpy.runs.common.run import STATUS, Run


def diagnose(
    run: Run, peels: int = 5, *, influence: bool = True, jobs: int | None = None, progress: Progress | None = None
) -> Diagnostics:
    """Catches alone are not peeled, since nothing but the priors would move.

    Without `influence`, no refit is made but the peels, which is enough for a table of many runs.
    """
    _check_peels(run.assessment, peels)
    diagnoser = run_of(run).diagnoser
    used, (threads, each) = diagnoser.observed, (1, jobs) if diagnoser.refits_use_cores else (jobs, 1)
    tasks: list[Callable[[], Refit | Restart]] = [partial(diagnoser.peel, i + 1, each) for i in range(peels) if used]
    if influence:
        tasks += [*(partial(diagnoser.without_series, j, each) for j in used if len(used) > 1), *diagnoser.own_refits()]
    refits = []
    for refit in thread_map(lambda task: task(), tasks, threads):
        refits.append(refit)
        if progress:
            progress(len(refits), len(tasks))

    peeled = tuple(refit for refit in refits if isinstance(refit, Peel))
    by_series = tuple(refit for refit in refits if isinstance(refit, LeftOut) and refit.year is None)
    by_year = tuple(refit for refit in refits if isinstance(refit, LeftOut) and refit.year is not None)
    observations = sum(int(np.count_nonzero(~np.isnan(values))) for values in used.values())
    diagnostics = Diagnostics(
        run=diagnoser.run,
        status=diagnoser.run.status,
        checklist=(),
        residuals=diagnoser.residuals(),
        correlations=correlations(used),
        retrospective=retrospective(diagnoser, peeled),
        hindcast=hindcast(peeled, diagnoser.leads),
        influence=Influence(by_series, by_year, observations - len(by_year)),
        restarts=tuple(refit for refit in refits if isinstance(refit, Restart)),
    )
    notices = *_peel_notices(run.assessment, peeled), *diagnoser.notices(diagnostics)
    return diagnoser.completed(replace(diagnostics, status=diagnostics.status.with_warnings(*notices)), jobs)


def check_diagnosable(assessment: Assessment, peels: int, verb: str = "diagnose") -> None:
    """Before the model is run."""
    if not advised_by_posterior(assessment):
        estimator_of(assessment).require_trajectory(verb)
    _check_peels(assessment, peels)


def _check_peels(assessment: Assessment, peels: int) -> None:
    if not 0 <= peels < (count := len(assessment.years)):
        problem = f"{peels} peels were asked of {count} years of data."
        raise assessment.error(f"{problem} Give from 0 to {count - 1}, as in --peels {min(5, count // 2)}")


def retrospective(diagnoser: Diagnoser[Any], peels: Sequence[Peel]) -> Retrospective:
    """Mohn's rho = the mean over peels of (peel - full)/full, at each peel's end."""

    def as_peer(peel: Peel, name: str) -> float:
        own, full = (
            diagnoser.as_peer_dates(each[name], peel.last_year) for each in (peel.histories, diagnoser.histories)
        )
        return own / full - 1.0 if full else math.nan

    rho = {name: _mean(peel.change[name] for peel in peels) for name in STATUS}
    peer = {name: _mean(as_peer(peel, name) for peel in peels if peel.histories) for name in STATUS if diagnoser.peer}
    return Retrospective(rho, tuple(peels), peer)


def _mean(changes: Iterable[float]) -> float:
    defined = [change for change in changes if not math.isnan(change)]
    return sum(defined) / len(defined) if defined else math.nan


def hindcast(peels: Sequence[Peel], leads: tuple[int, ...]) -> Hindcast:
    """MASE = sum |ln(predicted/observed)| / sum |ln(the observation before/observed)|."""
    rows = np.reshape([peel.next_observations for peel in peels], (len(peels), len(leads), 5))
    naive, observed, predicted, low, high = rows.T
    errors = np.abs(np.log(np.array([predicted, naive]) / observed))
    scored = ~np.isnan(errors).any(axis=0)
    model, repeating = np.where(scored, errors, 0.0).sum(axis=2)
    return Hindcast(
        mase=tuple(np.divide(model, repeating, out=np.full(len(model), np.nan), where=repeating > 0).tolist()),
        predictions=tuple(scored.sum(axis=1).tolist()),
        year=np.array([peel.last_year + 1 for peel in peels], dtype=np.int64),
        lead=leads,
        predicted=predicted,
        observed=observed,
        naive=naive,
        interval=np.stack([low, high], axis=-1),
        outside=tuple(((observed < low) | (observed > high)).sum(axis=1).tolist()),
    )


def _peel_notices(assessment: Assessment, peels: Sequence[Peel]) -> Iterator[Notice]:
    fates = {"failed": "could not be fitted, and are left out of", "suspect": "are suspect, but still count in"}
    if unknown_status(assessment):  # then so is every peel's, which needs no second warning
        del fates["suspect"]
    for outcome, fate in fates.items():
        if years := sorted(peel.last_year for peel in peels if peel.outcome == outcome):
            message = f"Peels that end in {spans(years)} {fate} Mohn's rho and the hindcast."
            sound = int(assessment.years[-1]) - years[-1] - 1
            fewer = f", or keep to the sound ones with --peels {sound}" if sound else ""
            yield Notice(f"peel_{outcome}", f"{message} Follow the checklist's advice on the retrospective{fewer}.")

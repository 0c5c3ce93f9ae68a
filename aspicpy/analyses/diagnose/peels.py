"""The retrospective: runs that end a year earlier each."""

import math
from collections.abc import Iterator, Sequence

from aspicpy.model.assessment import Assessment
from aspicpy.model.errors import Notice
from aspicpy.model.faults import spans
from aspicpy.runs.common.findings import Peel, Retrospective


def check_peels(assessment: Assessment, peels: int) -> None:
    if not 0 <= peels < (count := len(assessment.years)):
        problem = f"{peels} peels were asked of {count} years of data."
        raise assessment.error(f"{problem} Give from 0 to {count - 1}, as in --peels {min(5, count // 2)}")


def retrospective_of(peels: Sequence[Peel]) -> Retrospective:
    return Retrospective({name: _mean_change(peels, name) for name in ("b_bmsy", "f_fmsy")}, tuple(peels))


def _mean_change(peels: Sequence[Peel], name: str) -> float:
    known = [peel.change[name] for peel in peels if not math.isnan(peel.change[name])]
    return sum(known) / len(known) if known else math.nan


def peel_notices(assessment: Assessment, peels: Sequence[Peel]) -> Iterator[Notice]:
    fates = {"failed": "could not be fitted, and are left out of", "suspect": "are suspect, but still count in"}
    for outcome, fate in fates.items():
        if years := sorted(peel.last_year for peel in peels if peel.outcome == outcome):
            message = f"Peels that end in {spans(years)} {fate} Mohn's rho and the hindcast."
            sound = int(assessment.years[-1]) - years[-1] - 1
            fewer = f", or keep to the sound ones with --peels {sound}" if sound else ""
            yield Notice(f"peel_{outcome}", f"{message} Follow the checklist's advice on the retrospective{fewer}.")

"""One stock: `report`'s analysis, with no advice from data too thin to give any."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, fields, replace

import numpy as np

from aspicpy.analyses.diagnose.compute import check_diagnosable
from aspicpy.analyses.overview.compute import Bars, overview
from aspicpy.analyses.overview.page import Overview
from aspicpy.analyses.project.compute import with_catches
from aspicpy.formats import Input
from aspicpy.formats.control.recommended import recommended
from aspicpy.model.assessment import Assessment
from aspicpy.model.errors import Notice
from aspicpy.model.evidence import unknown_status
from aspicpy.runs.common.run import Run

DEFAULT_PEELS = 5
#: Advice of more than this many times the largest catch on record is suspect.
FAR_BEYOND = 5.0


@dataclass(frozen=True, kw_only=True)
class Assessed(Overview):
    analysis = "assess"


def checked(given: Input, catches: Sequence[float] = (), peels: int | None = None) -> Assessment:
    """With the recommended defaults, and ready to run."""
    assessment = with_catches(recommended(given).assessment("advice"), catches)
    check_diagnosable(assessment, peel_count(assessment, peels), "assess")
    return assessment


def peel_count(assessment: Assessment, peels: int | None) -> int:
    """Unless a number is asked for, a short series keeps at least half its years."""
    return min(DEFAULT_PEELS, len(assessment.years) // 2) if peels is None else peels


def assess_run(
    run: Run, peels: int | None = None, jobs: int | None = None, bars: Bars = lambda _: nullcontext()
) -> Assessed:
    unknown = unknown_status(run.assessment)
    page = overview(run, peel_count(run.assessment, peels), jobs, bars, beside=False, advise=unknown is None)
    assessed = Assessed(**{field.name: getattr(page, field.name) for field in fields(page)})
    doubt = unknown or (page.projection and beyond_the_data(run.assessment, page.projection.advice.catch))
    return replace(assessed, notices=(*page.notices, doubt)) if doubt else assessed


def beyond_the_data(assessment: Assessment, advice: float) -> Notice | None:
    """Such advice comes from a fit in which the catches had no visible effect, so that the stock could be any size."""
    largest = float(np.nanmax(assessment.total_catch))
    if not advice > FAR_BEYOND * largest:
        return None
    return Notice(
        "advice_beyond_data",
        f"The advice is {advice / largest:,.0f} times the largest catch on record, and nothing shows that the stock "
        "could bear it. Give a prior on `k` or `msy` from other evidence, or give the rule a cap.",
    )

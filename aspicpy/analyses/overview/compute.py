"""The analyses that the page adds to the run on which its advice rests."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace

from aspicpy.analyses.diagnose.compute import diagnose
from aspicpy.analyses.overview.page import Overview
from aspicpy.analyses.profile.compute import profile
from aspicpy.analyses.project.compute import project
from aspicpy.estimators.checks import check
from aspicpy.estimators.unused import notices
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import Fault, dotted
from aspicpy.parallel.threads import Progress
from aspicpy.runs import run_of

PROFILED = ("msy", "fmsy", "b_bmsy", "f_fmsy")
_FAILED = Notice("left_out", "Profiles and projections are left out, because the fit failed. Follow its warnings.")

Bars = Callable[[str], AbstractContextManager[Progress | None]]


def overview(
    basis: object,
    peels: int = 5,
    jobs: int | None = None,
    bars: Bars = lambda _: nullcontext(),
    *,
    beside: bool = True,
    advise: bool = True,
) -> Overview:
    """`basis` is a run or its result, and `bars` opens a progress bar with a label.

    Without `beside`, no other model is run to compare with. Without `advise`, nothing is projected.
    """
    run = run_of(basis)
    with bars("Refits") as progress:
        page = Overview(run=run, diagnostics=diagnose(run, peels, jobs=jobs, progress=progress))
    if beside:
        page = _with_other(page, jobs, bars)
    if not run.presentation.can_project:
        return replace(page, notices=(_FAILED,))
    try:
        page = replace(page, projection=project(run) if advise else None)
    except InputError:
        if not run.status.suspect or run.status_draws():
            raise
        return replace(page, notices=(_FAILED,))
    return _with_profiles(page, jobs)


def _with_other(page: Overview, jobs: int | None, bars: Bars) -> Overview:
    """With the other model's run, or why the settings allow none."""
    assessment, own = page.assessment, page.run.presentation
    if own.other is None:
        return page
    basis, purpose = own.other
    try:
        check(assessment, purpose)
        with bars(basis.capitalize()) as progress:
            other = own.run_other(replace(assessment, notices=notices(assessment, purpose)), jobs, progress)
    except Fault as fault:
        return replace(page, why_alone=f"for {dotted(fault.key)}, {fault.problem}" if fault.key else fault.problem)
    except InputError as error:
        return replace(page, why_alone=str(error))
    return replace(page, other=other)


def _with_profiles(page: Overview, jobs: int | None) -> Overview:
    if (fit := page.fit) is None:
        return page
    fixed = {parameter.name for parameter in fit.parameters if not parameter.estimated}
    if "msy" in fixed and fixed & {"k", "r"} and "phi" in fixed:
        fixed.add("fmsy")
    names = [name for name in PROFILED if name not in fixed and getattr(fit.estimates, name) > 0]
    try:
        return replace(page, profiles=profile(fit, names, page.run.levels, joint=False, jobs=jobs))
    except InputError as error:
        return replace(page, notices=(Notice("left_out", f"Profiles are left out: {error}"),))

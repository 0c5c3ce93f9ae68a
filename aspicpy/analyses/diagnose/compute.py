"""Every diagnostic of a fit, and the checklist that sums them up."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from aspicpy.analyses.diagnose import refits
from aspicpy.analyses.diagnose.hindcast import hindcast
from aspicpy.analyses.diagnose.peels import check_peels, peel_notices, retrospective_of
from aspicpy.estimators.definition import estimator_of
from aspicpy.estimators.remedies import wider_search
from aspicpy.model.assessment import Assessment, advised_by_posterior
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.model.errors import Notice
from aspicpy.model.fit import Fit
from aspicpy.model.trials import Bootstrap
from aspicpy.parallel.threads import Progress, thread_map
from aspicpy.runs.common.findings import (
    Diagnostics,
    Influence,
    LeftOut,
    Peel,
    Refit,
    ResidualTests,
    Restart,
)
from aspicpy.runs.common.residual_tests import correlations, residual_tests
from aspicpy.runs.diffusion import diagnostics as diffusion
from aspicpy.runs.fit.bootstrap.compute import bootstrap as run_bootstrap
from aspicpy.runs.fit.checklist import checklist

#: Each observation left out costs a fit, so past this many only those with the largest residuals are tried.
MOST_LEFT_OUT = 200
#: Enough to tell whether an interval spans a factor of ten.
CHECKLIST_TRIALS = 200


def diagnose(
    fit: Fit,
    peels: int = 5,
    *,
    restarts: int = 20,
    bootstrap: Bootstrap | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Diagnostics:
    """`restarts` is the number of other starting values to try. Without a `bootstrap`, a small one is run."""
    estimator_of(fit.assessment).require_trajectory("diagnose")
    check_peels(fit.assessment, peels)
    used = [j for j, series in enumerate(fit.series) if series.weight.any()]
    cells, not_tried = _cells_to_leave_out(fit)
    tasks: list[Callable[[], Refit | Restart]] = [
        *(partial(refits.peeled, fit, dropped) for dropped in range(1, peels + 1)),
        *(partial(refits.left_out, fit, j) for j in used if len(used) > 1),
        *(partial(refits.left_out, fit, j, t) for j, t in cells),
        *(partial(refits.restart, fit, number) for number in range(restarts)),
    ]
    done = []
    for result in thread_map(lambda task: task(), tasks, jobs):
        done.append(result)
        if progress:
            progress(len(done), len(tasks))

    peeled = tuple(result for result in done if isinstance(result, Peel))
    left = [result for result in done if isinstance(result, LeftOut)]
    others = tuple(result for result in done if isinstance(result, Restart))
    retrospective = retrospective_of(peeled)
    residuals: tuple[ResidualTests, ...]
    if isinstance(fit, DiffusionFit):
        residuals = one_step = diffusion.one_step_tests(fit)
        checks, cast = diffusion.acceptance(fit, one_step, retrospective, others), diffusion.hindcast(fit, peeled)
    else:
        residuals, cast = tuple(residual_tests(fit, j) for j in range(len(fit.series))), hindcast(fit, peeled)
        checks = checklist(bootstrap or _small_bootstrap(fit, jobs), residuals, retrospective, others)
    return Diagnostics(
        fit=fit,
        status=fit.status.with_warnings(*_notices(fit, peeled, others)),
        checklist=checks,
        residuals=residuals,
        correlations=correlations(fit),
        retrospective=retrospective,
        hindcast=cast,
        influence=Influence(
            tuple(r for r in left if r.year is None), tuple(r for r in left if r.year is not None), not_tried
        ),
        restarts=others,
    )


def check_diagnosable(assessment: Assessment, peels: int, verb: str = "diagnose") -> None:
    """Of whichever run the advice is to rest on."""
    if not advised_by_posterior(assessment):
        estimator_of(assessment).require_trajectory(verb)
    check_peels(assessment, peels)


def _cells_to_leave_out(fit: Fit) -> tuple[list[tuple[int, int]], int]:
    """The positions of series and year, and how many more there are."""
    pull = np.array([np.sqrt(series.weight) * np.abs(np.nan_to_num(series.residual)) for series in fit.series])
    cells = [(j, int(t)) for j, series in enumerate(fit.series) for t in np.flatnonzero(series.weight > 0)]
    return sorted(sorted(cells, key=lambda cell: -pull[cell])[:MOST_LEFT_OUT]), max(0, len(cells) - MOST_LEFT_OUT)


def _small_bootstrap(fit: Fit, jobs: int | None) -> Bootstrap:
    settings = replace(fit.assessment.bootstrap, trials=min(fit.assessment.bootstrap.trials, CHECKLIST_TRIALS))
    return run_bootstrap(replace(fit, assessment=replace(fit.assessment, bootstrap=settings)), jobs)


def _notices(fit: Fit, peels: Sequence[Peel], restarts: Sequence[Restart]) -> Iterator[Notice]:
    yield from peel_notices(fit.assessment, peels)
    if better := [restart for restart in restarts if restart.outcome == "better"]:
        found = min(better, key=lambda restart: restart.rise).estimates
        yield Notice(
            "better_optimum",
            f"Other starting values lead to a better fit (MSY {found['msy']:.5g}, B/Bmsy {found['b_bmsy']:.2f}, "
            f"F/Fmsy {found['f_fmsy']:.2f}). {wider_search(fit.assessment)}",
        )

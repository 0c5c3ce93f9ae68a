"""Every diagnostic of a posterior, and the checklist that sums them up."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from aspicpy.analyses.diagnose.peels import check_peels, peel_notices, retrospective_of
from aspicpy.analyses.diagnose.posterior import refits
from aspicpy.analyses.diagnose.posterior.result import PosteriorDiagnostics, PosteriorPeel
from aspicpy.estimators.posterior.result import Posterior
from aspicpy.parallel.threads import Progress
from aspicpy.runs.common.findings import Influence, LeftOut, Refit
from aspicpy.runs.common.residual_tests import correlations_of
from aspicpy.runs.posterior import predictive
from aspicpy.runs.posterior.checklist import checklist


def diagnose_posterior(
    posterior: Posterior, peels: int = 5, *, jobs: int | None = None, progress: Progress | None = None
) -> PosteriorDiagnostics:
    """Catches alone are not peeled, since nothing but the priors would move."""
    check_peels(posterior.assessment, peels)
    used = posterior.observed
    tasks: list[Callable[[], Refit]] = [
        *(partial(refits.peeled, posterior, dropped, jobs) for dropped in range(1, peels + 1) if used),
        *(partial(refits.without_series, posterior, j, jobs) for j in used if len(used) > 1),
    ]
    done = []
    for task in tasks:  # one at a time, with its chains in parallel
        done.append(task())
        if progress:
            progress(len(done), len(tasks))

    peeled = [refit for refit in done if isinstance(refit, PosteriorPeel)]
    by_series = tuple(refit for refit in done if isinstance(refit, LeftOut))
    found = PosteriorDiagnostics(
        posterior=posterior,
        status=posterior.status.with_warnings(*peel_notices(posterior.assessment, peeled)),
        checklist=(),
        residuals=tuple(predictive.median_residuals(posterior, j) for j in range(len(posterior.assessment.series))),
        correlations=correlations_of({j: seen.values for j, seen in used.items()}),
        retrospective=retrospective_of(peeled),
        hindcast=refits.hindcast(posterior, peeled),
        influence=Influence(by_series, tuple(refits.without_observations(posterior)), 0),
        predictive=tuple(predictive.predictive_checks(posterior)),
        recent_deviation=predictive.recent_deviation(posterior),
    )
    return replace(found, checklist=checklist(found))

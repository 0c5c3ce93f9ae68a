"""The models behind one interface, `common.run.Run`, each in a folder; and the one place that chooses among them."""

from typing import TYPE_CHECKING

from aspicpy.model.assessment import Assessment, Purpose, for_posterior
from aspicpy.model.result import RunResult

if TYPE_CHECKING:
    from aspicpy.parallel.threads import Progress
    from aspicpy.runs.common.run import Run


def model_for(assessment: Assessment, purpose: Purpose = "advice") -> type["Run"]:
    """The model that a control file asks for, unless `purpose` names one. Each is imported only when it is wanted."""
    if for_posterior(purpose, assessment.projection, assessment.fit):
        from aspicpy.runs.posterior.run import PosteriorRun

        return PosteriorRun
    if assessment.fit.estimator == "diffusion":
        from aspicpy.runs.diffusion.run import DiffusionRun

        return DiffusionRun
    from aspicpy.runs.fit.run import FitRun

    return FitRun


def run(
    assessment: Assessment, jobs: int | None = None, progress: "Progress | None" = None, *, brief: bool = False
) -> "Run":
    """The file's model with its uncertainty, of an assessment checked for `advice`."""
    return model_for(assessment).of(assessment, jobs, progress, brief=brief).with_intervals(jobs, progress)


def run_of(result: object) -> "Run":
    """The run around a `Fit`, a `Bootstrap` or a `Posterior`. A run is returned as it is."""
    from aspicpy.runs.common.run import Run

    if isinstance(result, Run):
        return result
    if not isinstance(result, RunResult):
        raise TypeError(f"expected a fit, a bootstrap or a posterior, but got {type(result).__name__}")
    return model_for(result.assessment, result.purpose).around(result)

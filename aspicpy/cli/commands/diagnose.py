"""`diagnose`."""

from typing import TYPE_CHECKING

from aspicpy.cli import terminal
from aspicpy.cli.options import PLOTTING, File, Options, Peels, with_options
from aspicpy.cli.steps import analyse

if TYPE_CHECKING:
    from aspicpy.model.assessment import Assessment


@with_options(*PLOTTING)
def diagnose(options: Options, file: File = None, peels: Peels = 5) -> None:
    """Test a fit or posterior: residuals, retrospective, hindcast, influence and a checklist.

    It tests the posterior if projection.uncertainty is posterior.
    Writes NAME.diagnose.txt and NAME.diagnose.json. A failed check does not change the exit status.
    """

    def work(assessment: "Assessment") -> object:
        from aspicpy import estimators
        from aspicpy.analyses.diagnose.compute import check_diagnosable, diagnose
        from aspicpy.model.assessment import advised_by_posterior

        check_diagnosable(assessment, peels)
        if advised_by_posterior(assessment):
            return _of_posterior(assessment, peels, options)
        fit = estimators.fit(assessment)
        with terminal.progress("Refits", options.quiet) as progress:
            return diagnose(fit, peels, jobs=options.jobs, progress=progress)

    analyse(file, options, work, "advice")


def _of_posterior(assessment: "Assessment", peels: int, options: Options) -> object:
    from aspicpy.analyses.diagnose.posterior.compute import diagnose_posterior
    from aspicpy.estimators.posterior.compute import posterior

    with terminal.progress("Posterior", options.quiet) as progress:
        found = posterior(assessment, options.jobs, progress)
    with terminal.progress("Refits", options.quiet) as progress:
        return diagnose_posterior(found, peels, jobs=options.jobs, progress=progress)

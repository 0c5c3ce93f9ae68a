"""`diagnose`."""

from typing import TYPE_CHECKING

from aspicpy.cli import terminal
from aspicpy.cli.options import PLOTTING, File, Options, Peels, with_options
from aspicpy.cli.steps import analyse

if TYPE_CHECKING:
    from aspicpy.analyses.diagnose.result import Diagnostics
    from aspicpy.model.assessment import Assessment
    from aspicpy.model.fit import Fit
    from aspicpy.model.trials import Bootstrap


@with_options(*PLOTTING)
def diagnose(options: Options, file: File = None, peels: Peels = 5) -> None:
    """Test a fit: residuals, retrospective, hindcast, influence and a checklist.

    Writes NAME.diagnose.txt and NAME.diagnose.json. A failed check does not change the exit status.
    """

    def work(assessment: "Assessment") -> object:
        from aspicpy import estimators
        from aspicpy.analyses.diagnose.compute import check_diagnosable

        check_diagnosable(assessment, peels)
        return with_progress(estimators.fit(assessment), peels, options)

    analyse(file, options, work)


def with_progress(fit: "Fit", peels: int, options: Options, bootstrap: "Bootstrap | None" = None) -> "Diagnostics":
    from aspicpy.analyses.diagnose.compute import diagnose

    with terminal.progress("Refits", options.quiet) as progress:
        return diagnose(fit, peels, bootstrap=bootstrap, jobs=options.jobs, progress=progress)

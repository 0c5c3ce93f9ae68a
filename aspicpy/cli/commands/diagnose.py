"""`diagnose`."""

from typing import TYPE_CHECKING

from aspicpy.cli import terminal
from aspicpy.cli.options import PLOTTING, File, Options, Peels, with_options
from aspicpy.cli.steps import analyse

if TYPE_CHECKING:
    from aspicpy.model.assessment import Assessment


@with_options(*PLOTTING)
def diagnose(options: Options, file: File = None, peels: Peels = 5) -> None:
    """Test the file's model: residuals, retrospective, hindcast, influence and a checklist.

    Writes NAME.diagnose.txt and NAME.diagnose.json. A failed check does not change the exit status.
    """

    def work(assessment: "Assessment") -> object:
        from aspicpy.analyses.diagnose.compute import check_diagnosable, diagnose
        from aspicpy.runs import model_for

        check_diagnosable(assessment, peels)
        model = model_for(assessment)
        with terminal.progress(model.name.capitalize(), options.quiet) as progress:
            run = model.of(assessment, options.jobs, progress)
        with terminal.progress("Refits", options.quiet) as progress:
            return diagnose(run, peels, jobs=options.jobs, progress=progress)

    analyse(file, options, work, "advice")

"""`diagnose`, `project` and `report`."""

import re
from typing import TYPE_CHECKING, Annotated

from typer import Option

from aspicpy.cli import terminal
from aspicpy.cli.options import PLOTTING, File, Options, Trials, with_options
from aspicpy.cli.steps import analyse
from aspicpy.model.errors import InputError

if TYPE_CHECKING:
    from aspicpy.analyses.diagnose.result import Diagnostics
    from aspicpy.model.assessment import Assessment
    from aspicpy.model.fit import Fit
    from aspicpy.model.trials import Bootstrap

Peels = Annotated[int, Option("--peels", metavar="N", min=0, help="Years to drop, one by one, in the retrospective.")]
Catches = Annotated[
    list[str] | None,
    Option("--catch", metavar="C,C,...", help="Constant catches to project, besides the file's scenarios."),
]


@with_options(*PLOTTING)
def diagnose(options: Options, file: File = None, peels: Peels = 5) -> None:
    """Test a fit: residuals, retrospective, hindcast, influence and a checklist.

    Writes NAME.diagnose.txt and NAME.diagnose.json. A failed check does not change the exit status.
    """

    def work(assessment: "Assessment") -> object:
        from aspicpy import estimators
        from aspicpy.analyses.diagnose.compute import check_diagnosable

        check_diagnosable(assessment, peels)
        return _diagnose(estimators.fit(assessment), peels, options)

    analyse(file, options, work)


@with_options(*PLOTTING)
def project(options: Options, file: File = None, catch: Catches = None, trials: Trials = None) -> None:
    """Project the stock under catches or harvest rules, and give the Kobe II matrix.

    Writes NAME.project.txt and NAME.project.json. With no scenario, a range of constant catches is chosen.
    """
    catches = _catches(catch)

    def work(assessment: "Assessment") -> object:
        from aspicpy import estimators
        from aspicpy.analyses.project.compute import project, with_catches
        from aspicpy.cli.batches.tasks import resample

        assessment.require_trajectory("project")
        return project(resample(estimators.fit(with_catches(assessment, catches)), options))

    analyse(file, options.setting("bootstrap.trials", trials), work)


@with_options(*PLOTTING)
def report(options: Options, file: File = None, catch: Catches = None, peels: Peels = 5, trials: Trials = None) -> None:
    """Write the whole assessment as one HTML page: estimates, diagnostics and projections.

    Writes NAME.html, which needs no other file, and NAME.report.txt and NAME.report.json.
    """
    catches = _catches(catch)

    def work(assessment: "Assessment") -> object:
        from aspicpy import estimators
        from aspicpy.analyses.diagnose.compute import check_diagnosable
        from aspicpy.analyses.overview.sections import Overview, with_advice
        from aspicpy.analyses.project.compute import with_catches
        from aspicpy.cli.batches.tasks import resample

        assessment.require_trajectory("report on")
        check_diagnosable(assessment, peels)
        bootstrap = resample(estimators.fit(with_catches(assessment, catches)), options)
        return with_advice(Overview(bootstrap, _diagnose(bootstrap.fit, peels, options, bootstrap)))

    analyse(file, options.setting("bootstrap.trials", trials), work)


def _diagnose(fit: "Fit", peels: int, options: Options, bootstrap: "Bootstrap | None" = None) -> "Diagnostics":
    from aspicpy.analyses.diagnose.compute import diagnose

    with terminal.progress("Refits", options.quiet) as progress:
        return diagnose(fit, peels, bootstrap=bootstrap, jobs=options.jobs, progress=progress)


def _catches(given: list[str] | None) -> list[float]:
    words = [word.strip() for text in given or () for word in text.split(",")]
    for word in words:
        # A leading zero, as in 1,000, is the mark of a thousands separator.
        if not re.fullmatch(r"((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?", word) or float(word) > 1e30:
            raise InputError(
                f"--catch {','.join(given or ())}: {word!r} is not a catch. Give numbers of 0 or more with commas "
                "between them and no thousands separators, as in --catch 800,1000,1200."
            )
    return list(map(float, words))

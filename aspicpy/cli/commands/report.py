"""`report`."""

from functools import partial
from typing import TYPE_CHECKING

from aspicpy.cli import terminal
from aspicpy.cli.ensembles import Pooled, Weights, only_file, pool
from aspicpy.cli.options import PAGE, Catches, Files, Options, Peels, Trials, catch_list, with_options
from aspicpy.cli.steps import analyse

if TYPE_CHECKING:
    from aspicpy.model.assessment import Assessment


@with_options(*PAGE)
def report(
    options: Options,
    files: Files = None,
    catch: Catches = None,
    peels: Peels = 5,
    trials: Trials = None,
    ensemble: Pooled = False,
    weights: Weights = None,
) -> None:
    """Write the whole assessment as one HTML page: estimates, diagnostics and projections.

    Writes NAME.html, which needs no other file, and NAME.report.txt and NAME.report.json.
    With --docx, NAME.docx is the same report for Word.
    An ensemble writes NAME.ensemble.html, .txt and .json, named after its first file.
    """
    catches, options = catch_list(catch), options.setting("bootstrap.trials", trials)
    if ensemble:
        pool(files, weights, catches, options, peels)

    def work(assessment: "Assessment") -> object:
        from aspicpy.analyses.diagnose.compute import check_diagnosable
        from aspicpy.analyses.overview.compute import overview
        from aspicpy.analyses.project.compute import with_catches
        from aspicpy.cli.batches.tasks import advice_basis

        check_diagnosable(assessment, peels, "report on")
        basis = advice_basis(with_catches(assessment, catches), options)
        return overview(basis, peels, options.jobs, partial(terminal.progress, quiet=options.quiet))

    analyse(only_file(files, weights), options, work, "advice")

"""`report`."""

from typing import TYPE_CHECKING

from aspicpy.cli.commands.diagnose import with_progress
from aspicpy.cli.ensembles import Pooled, Weights, only_file, pool
from aspicpy.cli.options import PLOTTING, Catches, Files, Options, Peels, Trials, catch_list, with_options
from aspicpy.cli.steps import analyse

if TYPE_CHECKING:
    from aspicpy.model.assessment import Assessment


@with_options(*PLOTTING)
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
    An ensemble writes NAME.ensemble.html, .txt and .json, named after its first file.
    """
    catches, options = catch_list(catch), options.setting("bootstrap.trials", trials)
    if ensemble:
        pool(files, weights, catches, options)

    def work(assessment: "Assessment") -> object:
        from aspicpy import estimators
        from aspicpy.analyses.diagnose.compute import check_diagnosable
        from aspicpy.analyses.overview.compute import with_advice
        from aspicpy.analyses.overview.sections import Overview
        from aspicpy.analyses.project.compute import with_catches
        from aspicpy.cli.batches.tasks import resample
        from aspicpy.estimators.definition import estimator_of

        estimator_of(assessment).require_trajectory("report on")
        check_diagnosable(assessment, peels)
        bootstrap = resample(estimators.fit(with_catches(assessment, catches)), options)
        return with_advice(Overview(bootstrap, with_progress(bootstrap.fit, peels, options, bootstrap)))

    analyse(only_file(files, weights), options, work)

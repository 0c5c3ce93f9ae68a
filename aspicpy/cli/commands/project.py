"""`project`."""

from typing import TYPE_CHECKING

from aspicpy.cli.ensembles import Pooled, Weights, only_file, pool
from aspicpy.cli.options import PLOTTING, Catches, Files, Options, Trials, catch_list, with_options
from aspicpy.cli.steps import analyse

if TYPE_CHECKING:
    from aspicpy.model.assessment import Assessment


@with_options(*PLOTTING)
def project(
    options: Options,
    files: Files = None,
    catch: Catches = None,
    trials: Trials = None,
    ensemble: Pooled = False,
    weights: Weights = None,
) -> None:
    """Project the stock under catches or harvest rules, and give the Kobe II matrix.

    Writes NAME.project.txt and NAME.project.json. With no scenario, a range of constant catches is chosen.
    An ensemble writes NAME.ensemble.txt and .json, named after its first file.
    """
    catches, options = catch_list(catch), options.setting("bootstrap.trials", trials)
    if ensemble:
        pool(files, weights, catches, options)

    def work(assessment: "Assessment") -> object:
        from aspicpy.analyses.project.compute import project, with_catches
        from aspicpy.cli.batches.tasks import advice_basis

        return project(advice_basis(with_catches(assessment, catches), options), jobs=options.jobs)

    analyse(only_file(files, weights), options, work, "advice")

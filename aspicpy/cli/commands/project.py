"""`project`."""

from typing import TYPE_CHECKING

from aspicpy.cli.options import PLOTTING, Catches, File, Options, Trials, catch_list, with_options
from aspicpy.cli.steps import analyse

if TYPE_CHECKING:
    from aspicpy.model.assessment import Assessment


@with_options(*PLOTTING)
def project(options: Options, file: File = None, catch: Catches = None, trials: Trials = None) -> None:
    """Project the stock under catches or harvest rules, and give the Kobe II matrix.

    Writes NAME.project.txt and NAME.project.json. With no scenario, a range of constant catches is chosen.
    """
    catches = catch_list(catch)

    def work(assessment: "Assessment") -> object:
        from aspicpy.analyses.project.compute import project, with_catches
        from aspicpy.cli.batches.tasks import advice_basis

        return project(advice_basis(with_catches(assessment, catches), options))

    analyse(file, options.setting("bootstrap.trials", trials), work, "advice")

"""`fit`."""

from typing import TYPE_CHECKING

from aspicpy.cli.options import BATCH, Files, Options, input_files, with_options

if TYPE_CHECKING:
    from aspicpy.model.assessment import Assessment
    from aspicpy.reports.output import Output


@with_options(*BATCH)
def fit(options: Options, files: Files = None) -> None:
    """Fit a production model and report the stock's status."""
    from aspicpy.cli.batch import run_batch

    run_batch(input_files(files), options, _fit)


def _fit(assessment: "Assessment", options: Options) -> "Output":
    from aspicpy import estimators
    from aspicpy.reports.json_result import fit_result
    from aspicpy.reports.output import Output
    from aspicpy.reports.summary import fit_summary, run_row

    found = estimators.fit(assessment)
    return Output("fit", fit_result(found), fit_summary(found), {}, found.status, row=run_row(found))

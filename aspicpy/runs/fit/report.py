"""The output of `fit`. `seconds` is how long the work took, which ASPIC's files report."""

from functools import partial

from aspicpy.model.fit import Fit
from aspicpy.render.json_result import fit_result
from aspicpy.render.output import Output
from aspicpy.runs.fit.aspic.fit_file import fit_report
from aspicpy.runs.fit.summary import fit_summary, run_row
from aspicpy.runs.fit.tables import fit_tables


def fit_output(fit: Fit, seconds: float = 0.0) -> Output:
    result = fit_result(fit)
    files = {".fit": fit_report(fit, result["settings"], seconds)}
    return Output("fit", result, fit_summary(fit), files, fit.status, partial(fit_tables, fit), run_row(fit))

"""The output of `fit`. `seconds` is how long the work took, which ASPIC's files report."""

from functools import partial

from aspicpy.analyses.fit.aspic.fit_file import fit_report
from aspicpy.analyses.fit.diffusion import diffusion_row, diffusion_summary, diffusion_tables
from aspicpy.analyses.fit.summary import fit_summary, run_row
from aspicpy.analyses.fit.tables import fit_tables
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.model.fit import Fit
from aspicpy.render.json_result import fit_result
from aspicpy.render.output import Output


def fit_output(fit: Fit, seconds: float = 0.0) -> Output:
    result = fit_result(fit)
    files = {".fit": fit_report(fit, result["settings"], seconds)}
    if isinstance(fit, DiffusionFit):
        row = run_row(fit) | diffusion_row(fit)
        return Output("fit", result, diffusion_summary(fit), files, fit.status, partial(diffusion_tables, fit), row)
    return Output("fit", result, fit_summary(fit), files, fit.status, partial(fit_tables, fit), run_row(fit))

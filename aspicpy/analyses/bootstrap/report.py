"""The output of `bootstrap`."""

from functools import partial

from aspicpy.analyses.bootstrap.tables import bootstrap_tables
from aspicpy.analyses.fit.aspic import plain_tables
from aspicpy.analyses.fit.aspic.fit_file import fit_report
from aspicpy.analyses.fit.summary import fit_summary, run_row
from aspicpy.formats.aspic.bio import bio
from aspicpy.model.trials import Bootstrap
from aspicpy.render.json_result import fit_result
from aspicpy.render.output import Output
from aspicpy.render.saving import Content


def bootstrap_output(bootstrap: Bootstrap, seconds: float = 0.0) -> Output:
    fit = bootstrap.fit
    result = fit_result(fit, status=bootstrap.status, bootstrap=bootstrap)
    files: dict[str, Content] = {
        ".bot": fit_report(fit, result["settings"], seconds, bootstrap),
        ".det": plain_tables.det(bootstrap),
    }
    if bootstrap.stocks is not None:
        files[".bio"] = bio(fit.assessment.title, bootstrap.stocks)
    summary, row = fit_summary(fit, bootstrap), run_row(fit, bootstrap)
    return Output("bootstrap", result, summary, files, bootstrap.status, partial(bootstrap_tables, bootstrap), row)

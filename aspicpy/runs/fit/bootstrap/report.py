"""The output of `bootstrap`."""

from dataclasses import replace
from functools import partial

from aspicpy.formats.aspic.bio import bio
from aspicpy.model.errors import Notice
from aspicpy.model.trials import Bootstrap
from aspicpy.render.json_result import fit_result
from aspicpy.render.output import Output
from aspicpy.render.saving import Content
from aspicpy.runs.fit.aspic import plain_tables
from aspicpy.runs.fit.aspic.fit_file import fit_report
from aspicpy.runs.fit.bootstrap.tables import bootstrap_tables
from aspicpy.runs.fit.summary import fit_summary, run_row


def bootstrap_output(bootstrap: Bootstrap, seconds: float = 0.0) -> Output:
    fit = bootstrap.fit
    if fit.areas:
        message = "No .bio file is written: ASPICP would project the stock's two areas as one. Use `aspicpy project`."
        bootstrap = replace(bootstrap, status=bootstrap.status.with_warnings(Notice("no_bio", message)))
    result = fit_result(fit, status=bootstrap.status, bootstrap=bootstrap)
    files: dict[str, Content] = {
        ".bot": fit_report(fit, result["settings"], seconds, bootstrap),
        ".det": plain_tables.det(bootstrap),
    }
    if bootstrap.stocks is not None and not fit.areas:
        files[".bio"] = bio(fit.assessment.title, bootstrap.stocks)
    summary, row = fit_summary(fit, bootstrap), run_row(fit, bootstrap)
    return Output("bootstrap", result, summary, files, bootstrap.status, partial(bootstrap_tables, bootstrap), row)

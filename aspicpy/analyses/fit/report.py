"""The output of `fit`, `bootstrap` and `run`. `seconds` is how long the work took, which ASPIC's files report."""

from dataclasses import replace
from functools import partial

from aspicpy.analyses.fit import tables as tidy
from aspicpy.analyses.fit.aspic import plain_tables as tables
from aspicpy.analyses.fit.aspic import rdat, terms
from aspicpy.analyses.fit.aspic.fit_file import fit_report
from aspicpy.analyses.fit.summary import fit_summary, run_row
from aspicpy.formats.aspic.bio import bio
from aspicpy.model.assessment import AspicOptions
from aspicpy.model.fit import Fit
from aspicpy.model.trials import Bootstrap
from aspicpy.render.json_result import fit_result
from aspicpy.render.output import Output
from aspicpy.render.saving import Content


def fit_output(fit: Fit, seconds: float = 0.0) -> Output:
    result = fit_result(fit)
    files = {".fit": fit_report(fit, result["settings"], seconds)}
    return Output("fit", result, fit_summary(fit), files, fit.status, partial(tidy.fit_tables, fit), run_row(fit))


def bootstrap_output(bootstrap: Bootstrap, seconds: float = 0.0) -> Output:
    fit = bootstrap.fit
    result = fit_result(fit, status=bootstrap.status, bootstrap=bootstrap)
    files: dict[str, Content] = {
        ".bot": fit_report(fit, result["settings"], seconds, bootstrap),
        ".det": tables.det(bootstrap),
    }
    if bootstrap.stocks is not None:
        files[".bio"] = bio(fit.assessment.title, bootstrap.stocks)
    summary, row = fit_summary(fit, bootstrap), run_row(fit, bootstrap)
    return Output("bootstrap", result, summary, files, bootstrap.status, partial(tidy.bootstrap_tables, bootstrap), row)


def run_output(fit: Fit, bootstrap: Bootstrap | None, seconds: float = 0.0) -> Output:
    """The files that an ASPIC file's verbosity asks for: its tens add `.prn` and `.sum`, and its hundreds R's files."""
    verbosity = (fit.assessment.aspic or AspicOptions()).verbosity
    with_tables, with_r = verbosity % 100 >= 10, verbosity >= 100
    output = bootstrap_output(bootstrap, seconds) if bootstrap else fit_output(fit, seconds)
    files = dict(output.files)
    if with_tables and not bootstrap:
        files[".prn"] = tables.prn(fit)
    if with_r:
        files |= {".rdatb": rdat.rdatb(bootstrap, seconds)} if bootstrap else {".rdat": rdat.rdat(fit, seconds)}
    if terms.model_type(fit.assessment) == "GENGRID":
        files[".gen"] = tables.gen(fit)
    row = tables.sum_row(fit, output.status or fit.status, bootstrap is not None) if with_tables else ""
    return replace(output, command="run", files=files, sum_row=row)

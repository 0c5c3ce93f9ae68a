"""The output of `run`: the files that an ASPIC file asks for."""

from dataclasses import replace

from aspicpy.analyses.bootstrap.report import bootstrap_output
from aspicpy.analyses.fit.aspic import plain_tables, rdat, terms
from aspicpy.analyses.fit.report import fit_output
from aspicpy.model.assessment import AspicOptions
from aspicpy.model.fit import Fit
from aspicpy.model.trials import Bootstrap
from aspicpy.render.output import Output


def run_output(fit: Fit, bootstrap: Bootstrap | None, seconds: float = 0.0) -> Output:
    """The files that an ASPIC file's verbosity asks for: its tens add `.prn` and `.sum`, and its hundreds R's files."""
    verbosity = (fit.assessment.aspic or AspicOptions()).verbosity
    with_tables, with_r = verbosity % 100 >= 10, verbosity >= 100
    output = bootstrap_output(bootstrap, seconds) if bootstrap else fit_output(fit, seconds)
    files = dict(output.files)
    if with_tables and not bootstrap:
        files[".prn"] = plain_tables.prn(fit)
    if with_r:
        files |= {".rdatb": rdat.rdatb(bootstrap, seconds)} if bootstrap else {".rdat": rdat.rdat(fit, seconds)}
    if terms.model_type(fit.assessment) == "GENGRID":
        files[".gen"] = plain_tables.gen(fit)
    row = plain_tables.sum_row(fit, output.status or fit.status, bootstrap is not None) if with_tables else ""
    return replace(output, command="run", files=files, sum_row=row)

"""The output of `run`: the files that an ASPIC file asks for."""

from dataclasses import replace

from aspicpy.model.assessment import AspicOptions, Assessment
from aspicpy.model.fit import Fit
from aspicpy.model.trials import Bootstrap
from aspicpy.render.output import Output
from aspicpy.runs import run_of
from aspicpy.runs.fit.aspic import plain_tables, rdat, terms


def run_files(assessment: Assessment) -> list[str]:
    """The endings of the files that an ASPIC file asks for. Its verbosity's tens add `.prn`, and its hundreds R's."""
    aspic = assessment.aspic or AspicOptions()
    resampled = aspic.mode == "BOT"
    wanted = {
        ".prn": wants_sum_row(assessment) and not resampled,
        ".rdatb" if resampled else ".rdat": aspic.verbosity >= 100,
        ".gen": terms.model_type(assessment) == "GENGRID",
    }
    return [*((".bot", ".det", ".bio") if resampled else (".fit",)), *(ending for ending in wanted if wanted[ending])]


def wants_sum_row(assessment: Assessment) -> bool:
    return (assessment.aspic or AspicOptions()).verbosity % 100 >= 10


def run_output(fit: Fit, bootstrap: Bootstrap | None, seconds: float = 0.0) -> Output:
    output = run_of(bootstrap or fit).output(seconds)
    wanted, files = run_files(fit.assessment), dict(output.files)
    if ".prn" in wanted:
        files[".prn"] = plain_tables.prn(fit)
    if ".rdat" in wanted:
        files[".rdat"] = rdat.rdat(fit, seconds)
    if ".rdatb" in wanted and bootstrap:
        files[".rdatb"] = rdat.rdatb(bootstrap, seconds)
    if ".gen" in wanted:
        files[".gen"] = plain_tables.gen(fit)
    status = output.status or fit.status
    row = plain_tables.sum_row(fit, status, bootstrap is not None) if wants_sum_row(fit.assessment) else ""
    return replace(output, command="run", files=files, sum_row=row)

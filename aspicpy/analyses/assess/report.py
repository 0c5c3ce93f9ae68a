"""The output of `assess` for one stock: `report`'s, with a next step and the main tables."""

from dataclasses import replace

from aspicpy.analyses.assess.compute import Assessed
from aspicpy.analyses.overview.report import overview_output
from aspicpy.model.advice import set_option
from aspicpy.model.assessment import advised_by_posterior
from aspicpy.model.evidence import knows_size, knows_status, unknown_status
from aspicpy.render.csv_tables import render_csv
from aspicpy.render.document import Paragraph, Section
from aspicpy.render.output import Output

#: Written without --csv, which adds the others.
MAIN_TABLES = ("quantities", "history", "catch_options", "kobe_matrix", "checklist")


def assess_output(assessed: Assessed) -> Output:
    output = overview_output(assessed, "assess")
    tables = {f".{table.name}.csv": render_csv(table) for table in output.tables() if table.name in MAIN_TABLES}
    summary = replace(output.summary, sections=[*output.summary.sections, Section("", [next_step(assessed)])])
    return replace(output, summary=summary, files={**output.files, **tables})


def next_step(assessed: Assessed) -> Paragraph:
    """The one thing that is most worth doing."""
    assessment, checklist = assessed.assessment, assessed.diagnostics.checklist if assessed.diagnostics else ()
    if unknown_status(assessment):
        return Paragraph(
            "There is no catch advice. Next: add the evidence that is asked for above, and run this again."
        )
    if assessed.status.suspect:
        return Paragraph("Next: follow the warnings, and do not use this result as it stands.")
    if any(check.passed is False for check in checklist):
        return Paragraph("Next: read the page's checklist, which says what to try for each check that failed.")
    settings, priors = assessment.posterior, assessment.priors
    productivity = settings.resilience or settings.natural_mortality or priors.keys() & {"r", "fmsy"}
    if advised_by_posterior(assessment) and settings.conventions == "empirical" and not productivity:
        step = "Next: give the species' resilience from FishBase (very_low, low, medium or high) in place of X"
        return Paragraph(f"{step}: {set_option('posterior.resilience', 'X')}")
    if advised_by_posterior(assessment) and not (knows_status(assessment) or knows_size(assessment)):
        return Paragraph("Next: add any other evidence of the stock's size or status, as a prior in a control file.")
    return Paragraph("Next: see what the answer depends on, by listing other assumptions under `factors`.")

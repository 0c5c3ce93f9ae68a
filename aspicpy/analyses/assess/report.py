"""The output of `assess` for one stock: `report`'s, with its main tables and one screen for the terminal."""

from collections.abc import Iterator
from dataclasses import replace

from aspicpy.analyses.assess.compute import Assessed
from aspicpy.analyses.diagnose.sections import verdict
from aspicpy.analyses.overview import standing
from aspicpy.analyses.overview.report import overview_output
from aspicpy.analyses.project.advice_report import rule_advice
from aspicpy.model.advice import set_option
from aspicpy.model.assessment import advised_by_posterior
from aspicpy.model.evidence import knows_size, knows_status, unknown_status
from aspicpy.render.csv_tables import render_csv
from aspicpy.render.document import Document, Paragraph, Section, Table
from aspicpy.render.output import Output

#: Written without --csv, which adds the others.
MAIN_TABLES = ("quantities", "history", "catch_options", "kobe_matrix", "checklist")


def assess_output(assessed: Assessed) -> Output:
    output = overview_output(assessed, "assess")
    tables = {f".{table.name}.csv": render_csv(table) for table in output.tables() if table.name in MAIN_TABLES}
    summary = Document(assessed.assessment.title, [Section("", list(_screen(assessed)))])
    return replace(output, summary=summary, files={**output.files, **tables})


def _screen(assessed: Assessed) -> Iterator[Paragraph | Table]:
    """With thin data there is no number, since each would be the priors'."""
    run, suspect = assessed.run, assessed.status.suspect
    if unknown := unknown_status(assessed.assessment):
        yield Paragraph(unknown.message, "headline")
        yield Paragraph("There is no catch advice. Next: add that evidence, and run this again.")
        return
    headline = run.headline()
    doubt = "This result is suspect: see the warnings. " * (suspect and not run.status.suspect)
    yield replace(headline, text=" ".join([doubt + headline.text, *(each.text for each in standing.certainty(run))]))
    if assessed.projection:
        yield Paragraph("At face value only: " * suspect + rule_advice(assessed.projection, run.assessment.units))
    for table in standing.status_table(run, brief=True):
        yield replace(table, rows=table.rows[:-2])  # without Bmsy and Fmsy
    checklist = assessed.diagnostics.checklist if assessed.diagnostics else ()
    yield Paragraph(f"Diagnostics of {run.presentation.basis_words}: {verdict(checklist)}")
    yield Paragraph(f"Next: {_next_step(assessed, any(check.passed is False for check in checklist))}")


def _next_step(assessed: Assessed, has_failed: bool) -> str:
    """The one thing that is most worth doing."""
    assessment, settings = assessed.assessment, assessed.assessment.posterior
    if assessed.status.suspect:
        return "follow the warnings, and do not use this result as it stands."
    sampled = advised_by_posterior(assessment)
    productivity = settings.resilience or settings.natural_mortality or assessment.priors.keys() & {"r", "fmsy"}
    if sampled and settings.conventions == "empirical" and not productivity:
        step = "put the species' resilience from FishBase (high, medium, low or very_low) in place of X"
        return f"{step}: {set_option('posterior.resilience', 'X')}"
    if has_failed:
        return "read the page's checklist, which says what to try for each check that failed."
    if sampled and not (knows_status(assessment) or knows_size(assessment)):
        return "add any other evidence of the stock's size or status, as a prior in a control file."
    return "see what the answer depends on, by listing other assumptions under `factors`."

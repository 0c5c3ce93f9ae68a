"""What `diagnose` reports of a posterior."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from aspicpy.analyses.diagnose import sections as common
from aspicpy.analyses.diagnose.posterior.result import DISCREPANCIES, PosteriorDiagnostics
from aspicpy.analyses.diagnose.tables import common_tables
from aspicpy.model.quadrants import share_text
from aspicpy.render.document import Cell, Document, Paragraph, Section, Table
from aspicpy.render.json_result import assessment_result, plain
from aspicpy.render.numerals import fixed, p_value
from aspicpy.render.output import Output, document_output
from aspicpy.runs.posterior.checklist import SURPRISING
from aspicpy.runs.posterior.report import describe_run, headline, status_dates


def diagnose_posterior_output(found: PosteriorDiagnostics) -> Output:
    posterior, checklist = found.posterior, common.checklist_section(found)
    title = f"{posterior.assessment.title}: diagnostics"
    parts = (residual_section, predictive_section, common.retrospective_section, hindcast_section, influence_section)
    tests = [part(found) for part in parts if found.observations]
    status = (headline(posterior), status_dates(posterior))
    report = Document(title, [Section("", [*status, describe_run(posterior)]), checklist, *tests])
    summary = Document(title, [Section("", [*status, *checklist.blocks])])
    result = assessment_result(posterior.assessment, posterior=posterior, **plain(found))
    output = document_output("diagnose", result, report, summary, found.status)
    return replace(output, tables=partial(posterior_diagnostic_tables, found))


def residual_section(found: PosteriorDiagnostics) -> Section:
    section = common.residual_section(found)
    note = Paragraph(
        "Residuals are from the median prediction, and RMSE is on the log scale. The checklist goes by the runs test. "
        "Process error follows each year's index a little, which makes residuals alternate and can trip Ljung-Box. "
        "A blank means too few residuals to test."
    )
    return replace(section, blocks=[note if isinstance(block, Paragraph) else block for block in section.blocks])


def predictive_section(found: PosteriorDiagnostics) -> Section:
    rows: list[list[Cell]] = [
        [check.name, check.count, *map(p_value, check.p.values()), check.outlier_year] for check in found.predictive
    ]
    caption = (
        "The chance that the model would give errors with more of each feature than these have. Values near 0.5 are "
        f"usual, and the checklist fails one below {SURPRISING}."
    )
    columns = ["Errors of", "Years", *(name.capitalize() for name in DISCREPANCIES), "Largest in"]
    blocks: list[Paragraph | Table] = [Table(columns, rows, caption)]
    if recent := found.recent_deviation:
        words = f"In {recent.first_year}-{recent.last_year} the mean process deviation is {recent.median:+z.3f}"
        blocks.append(
            Paragraph(f"{words}, and the probability that it is negative is {share_text(recent.p_negative)}.")
        )
    return Section("Posterior predictive checks", blocks)


def hindcast_section(found: PosteriorDiagnostics) -> Section:
    cast = found.hindcast
    rows = [(found.names[j], cast.predictions[j], fixed(cast.mase[j]), cast.outside[j]) for j in found.observations]
    return Section("Hindcast", [Table(["Series", "Predictions", "MASE", "Outside 95%"], rows, common.MASE_WORDS)])


def influence_section(found: PosteriorDiagnostics) -> Section:
    return common.influence_section(found, " by reweighting the draws. Changes of 1 or 2% are noise.")


def posterior_diagnostic_tables(found: PosteriorDiagnostics) -> Iterator[Table]:
    for table in common_tables(found):
        if table.name == "hindcast":
            limits = found.hindcast.interval.reshape(-1, 2).tolist()
            rows = [[*row, *ends] for row, ends in zip(table.rows, limits, strict=True)]
            table = replace(table, columns=[*table.columns, "low_95", "high_95"], rows=rows)
        yield table
    rows = [[check.name, check.count, *check.p.values(), check.outlier_year] for check in found.predictive]
    yield Table(["errors", "count", *(f"{name}_p" for name in DISCREPANCIES), "outlier_year"], rows, name="predictive")

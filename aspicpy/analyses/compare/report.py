"""The report of several fits side by side."""

import math
from dataclasses import replace

from aspicpy.analyses.compare.result import Comparison, FTest, Run
from aspicpy.formats import settings
from aspicpy.model.reference import stock_status
from aspicpy.render.document import Cell, Document, Paragraph, Section, Table
from aspicpy.render.json_result import envelope, plain
from aspicpy.render.numerals import fixed, p_value
from aspicpy.render.output import Output, document_output

_ESTIMATES = {"MSY": "msy", "K": "k", "Fmsy": "fmsy", "B1/K": "b1_k", "B/Bmsy": "b_bmsy", "F/Fmsy": "f_fmsy"}


def compare_output(found: Comparison) -> Output:
    rows = [[run.name, *(getattr(run.estimates, key) for key in _ESTIMATES.values()), _note(run)] for run in found.runs]
    sections = [
        Section("", [_headline(found), Table(["Run", *_ESTIMATES, "Note"], rows, name="compare_estimates")]),
        Section("AICc", _aicc(found)),
        Section("F tests", _f_tests(found.f_tests)),
    ]
    runs = [
        {**plain(run), "input": envelope(run.fit.assessment.source)["input"], "settings": settings(run.fit.assessment)}
        for run in found.runs
    ]
    first = found.runs[0].fit.assessment
    result = envelope(first.source, status=found.status, runs=runs, f_tests=found.f_tests)
    return document_output("compare", result, Document(f"{len(runs)} runs compared", sections), status=found.status)


def _headline(found: Comparison) -> Paragraph:
    verdicts = {stock_status(run.estimates.b_bmsy, run.estimates.f_fmsy) for run in found.runs}
    if len(verdicts) > 1:
        return Paragraph("The runs disagree on the status of the stock.", "headline")
    lead = "Some runs are suspect. At face value, in every run" if found.status.suspect else "In every run"
    return Paragraph(f"{lead} the stock is {verdicts.pop()}.", "headline")


def _note(run: Run) -> str:
    return "suspect" if run.status.suspect else "caution" if run.fit.status.cautioned else ""


def _aicc(found: Comparison) -> list[Paragraph | Table]:
    rows: list[list[Cell]] = [
        [run.name, run.group, run.parameters, *(fixed(x) for x in (run.aicc, run.delta_aicc, run.akaike_weight))]
        for run in found.runs
        if not run.reason
    ]
    table = Table(["Run", "Group", "Parameters", "AICc", "Above best", "Weight"], rows, name="compare_aicc")
    if len({run.group for run in found.runs} - {None}) > 1:
        table = replace(table, caption="AICc compares runs within a group, and not between groups.")
    refusals = [Paragraph(f"No AICc for {run.name}: {run.reason}.") for run in found.runs if run.reason]
    return [table, *refusals] if rows else [*refusals]


def _f_tests(tests: tuple[FTest, ...]) -> list[Paragraph | Table]:
    if not tests:
        return [
            Paragraph("None: an F test needs two least-squares fits to the same data, one a special case of the other.")
        ]
    rows: list[list[Cell]] = [
        [test.simple, test.complex, test.statistic, *test.degrees_of_freedom, p_value(test.p_value)]
        for test in tests
        if test.degrees_of_freedom and not math.isnan(test.p_value)
    ]
    caption = "A small P says that the fuller model fits better than chance would allow, if residuals are independent."
    table = Table(["Simpler", "Fuller", "F", "Added", "Left", "P"], rows, caption, "compare_f_tests")
    refusals = [Paragraph(f"No F test of {t.simple} and {t.complex}: {t.reason}.") for t in tests if t.reason]
    return [table, *refusals] if rows else [*refusals]

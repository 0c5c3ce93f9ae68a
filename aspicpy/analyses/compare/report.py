"""The report of several runs side by side."""

import math
from collections.abc import Iterator
from dataclasses import replace

from aspicpy.analyses.compare.result import LEVEL, Comparison, FTest, Run
from aspicpy.estimators.definition import estimator_of
from aspicpy.estimators.posterior.result import Posterior
from aspicpy.formats import settings
from aspicpy.model.faults import listed
from aspicpy.model.reference import stock_status
from aspicpy.render.document import Cell, Document, Paragraph, Section, Table
from aspicpy.render.json_result import envelope, plain
from aspicpy.render.numerals import fixed, p_value
from aspicpy.render.output import Output, document_output

_ESTIMATES = {"MSY": "msy", "K": "k", "Fmsy": "fmsy", "B1/K": "b1_k", "B/Bmsy": "b_bmsy", "F/Fmsy": "f_fmsy"}
_BOUNDED = ("MSY", "B/Bmsy", "F/Fmsy")


def compare_output(found: Comparison) -> Output:
    rows: list[list[Cell]] = [
        [run.name, *(_value(run, key) for key in _ESTIMATES.values()), _note(run)] for run in found.runs
    ]
    table = Table(["Run", *_ESTIMATES, "Note"], rows, name="compare_estimates")
    sections = [
        Section("", [_headline(found), table, *_definitions(found)]),
        *_intervals(found),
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
    verdicts = {stock_status(run.reported.b_bmsy, run.reported.f_fmsy) for run in found.runs}
    if len(verdicts) > 1:
        return Paragraph("The runs disagree on the status of the stock.", "headline")
    lead = "Some runs are suspect. At face value, in every run" if found.status.suspect else "In every run"
    return Paragraph(f"{lead} the stock is {verdicts.pop()}.", "headline")


def _value(run: Run, key: str) -> float:
    return float(getattr(run.reported if hasattr(run.reported, key) else run.estimates, key))


def _definitions(found: Comparison) -> Iterator[Paragraph]:
    """Where the models mean different things by one column."""
    if any(run.reported.kind == "posterior" for run in found.runs):
        yield Paragraph("A posterior's values are medians.")
    if times := sorted({run.reported.time for run in found.runs if run.reported.kind == "diffusion"}):
        yield Paragraph(
            "A diffusion fit's reference points are stochastic, and its status is at one instant: "
            f"{' or '.join(map(fixed, times))}. In any other run, F/Fmsy is that of the last year of catches, and "
            "B/Bmsy is at that year's end."
        )
    if len({_is_discrete(run) for run in found.runs}) > 1:
        names = listed(run.name for run in found.runs if _is_discrete(run))
        yield Paragraph(f"Time is discrete in {names}, where F is the harvest rate. Compare F/Fmsy, and not Fmsy.")


def _is_discrete(run: Run) -> bool:
    return run.fit.rules.discrete if isinstance(run.fit, Posterior) else estimator_of(run.fit.assessment).discrete


def _intervals(found: Comparison) -> Iterator[Section]:
    blank = {LEVEL: (math.nan, math.nan)}
    rows: list[list[Cell]] = [
        [run.name, *(end for label in _BOUNDED for end in run.reported.intervals.get(_ESTIMATES[label], blank)[LEVEL])]
        for run in found.runs
        if run.reported.intervals
    ]
    if rows:
        columns = ["Run", *(f"{label} {side}" for label in _BOUNDED for side in ("low", "high"))]
        others = [Paragraph("`aspicpy bootstrap` gives the other runs' intervals.")] * (len(rows) < len(found.runs))
        yield Section(f"{LEVEL}% intervals", [Table(columns, rows, name="compare_intervals"), *others])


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

"""The report of several runs side by side."""

import math
from collections.abc import Iterator
from dataclasses import replace

from aspicpy.analyses.compare.index_fits import index_table
from aspicpy.analyses.compare.result import LEVEL, Compared, Comparison, FTest
from aspicpy.analyses.compare.yield_curves import yield_table
from aspicpy.formats import settings
from aspicpy.model.faults import listed
from aspicpy.render.csv_tables import named_tables
from aspicpy.render.document import Cell, Document, Numeral, Paragraph, Section, Table
from aspicpy.render.json_result import envelope, plain
from aspicpy.render.numerals import fixed, p_value
from aspicpy.render.output import Output, document_output
from aspicpy.render.tidy import band_rows, limit_columns
from aspicpy.runs.common.run import STATUS

_ESTIMATES = {"MSY": "msy", "K": "k", "Fmsy": "fmsy", "B1/K": "b1_k", "B/Bmsy": "b_bmsy", "F/Fmsy": "f_fmsy"}
_BOUNDED = ("MSY", "B/Bmsy", "F/Fmsy")


def compare_output(comparison: Comparison) -> Output:
    rows: list[list[Cell]] = [
        [each.name, *(_value(each, key) for key in _ESTIMATES.values()), _note(each)] for each in comparison.runs
    ]
    columns = ["Run", *_ESTIMATES, "Note"]
    if len({each.reported.time for each in comparison.runs}) > 1:
        columns += ["B/Bmsy at", "F/Fmsy at"]
        rows = [
            [*row, *(Numeral(f"{round(time, 2):g}") for time in each.run.status_times)]
            for row, each in zip(rows, comparison.runs, strict=True)
        ]
    table = Table(columns, rows, name="compare_estimates")
    sections = [
        Section("", [_headline(comparison), table, *_definitions(comparison)]),
        *_intervals(comparison),
        Section("AICc", _aicc(comparison)),
        Section("F tests", _f_tests(comparison.f_tests)),
    ]
    runs = [
        {
            **plain(each),
            "input": envelope(each.run.assessment.source)["input"],
            "settings": settings(each.run.assessment),
        }
        for each in comparison.runs
    ]
    first = comparison.runs[0].run.assessment
    result = envelope(first.source, status=comparison.status, runs=runs, f_tests=comparison.f_tests)
    report = Document(f"{len(runs)} runs compared", sections)
    output = document_output("compare", result, report, status=comparison.status)
    return replace(output, tables=lambda: [*named_tables(report), *_figure_tables(comparison)])


def _figure_tables(comparison: Comparison) -> Iterator[Table]:
    levels = [float(LEVEL)]
    rows = [
        row
        for each in comparison.runs
        for name in STATUS
        if (history := each.run.history(name, levels))
        for row in band_rows((each.name, name), history, levels)
    ]
    yield Table(["run", "quantity", "year", "estimate", *limit_columns(levels)], rows, name="compare_history")
    yield index_table(comparison.fits)
    yield yield_table(comparison.fits)


def _headline(comparison: Comparison) -> Paragraph:
    verdicts = {
        each.run.assessment.framework.status(each.reported.b_bmsy, each.reported.f_fmsy) for each in comparison.runs
    }
    ends = sorted({int(each.run.assessment.years[-1]) for each in comparison.runs})
    dates = f" Their catches end in different years ({listed(map(str, ends))}), so status is at different dates." * (
        len(ends) > 1
    )
    if len(verdicts) > 1:
        return Paragraph(f"The runs disagree on the status of the stock.{dates}", "headline")
    lead = "Some runs are suspect. At face value, in every run" if comparison.status.suspect else "In every run"
    return Paragraph(f"{lead} the stock is {verdicts.pop()}.{dates}", "headline")


def _value(each: Compared, key: str) -> float:
    return float(getattr(each.reported if hasattr(each.reported, key) else each.estimates, key))


def _definitions(comparison: Comparison) -> Iterator[Paragraph]:
    """Where the models mean different things by one column."""
    if any(each.reported.kind == "posterior" for each in comparison.runs):
        yield Paragraph("A posterior's values are medians.")
    if times := sorted({each.reported.time for each in comparison.runs if each.reported.kind == "diffusion"}):
        yield Paragraph(
            "A diffusion fit's reference points are stochastic, and its status is at one instant: "
            f"{' or '.join(map(fixed, times))}. In any other run, F/Fmsy is that of the last year of catches, and "
            "B/Bmsy is at that year's end."
        )
    if len({each.run.discrete for each in comparison.runs}) > 1:
        names = listed(each.name for each in comparison.runs if each.run.discrete)
        yield Paragraph(f"Time is discrete in {names}, where F is the harvest rate. Compare F/Fmsy, and not Fmsy.")


def _intervals(comparison: Comparison) -> Iterator[Section]:
    blank = {LEVEL: (math.nan, math.nan)}
    rows: list[list[Cell]] = [
        [
            each.name,
            *(end for label in _BOUNDED for end in each.reported.intervals.get(_ESTIMATES[label], blank)[LEVEL]),
        ]
        for each in comparison.runs
        if each.reported.intervals
    ]
    if rows:
        columns = ["Run", *(f"{label} {side}" for label in _BOUNDED for side in ("low", "high"))]
        others = [Paragraph("`aspicpy bootstrap` gives the other runs' intervals.")] * (
            len(rows) < len(comparison.runs)
        )
        yield Section(f"{LEVEL}% intervals", [Table(columns, rows, name="compare_intervals"), *others])


def _note(each: Compared) -> str:
    return "suspect" if each.status.suspect else "caution" if each.run.status.cautioned else ""


def _aicc(comparison: Comparison) -> list[Paragraph | Table]:
    rows: list[list[Cell]] = [
        [each.name, each.group, each.parameters, *(fixed(x) for x in (each.aicc, each.delta_aicc, each.akaike_weight))]
        for each in comparison.runs
        if not each.reason
    ]
    table = Table(["Run", "Group", "Parameters", "AICc", "Above best", "Weight"], rows, name="compare_aicc")
    if len({each.group for each in comparison.runs} - {None}) > 1:
        table = replace(table, caption="AICc compares runs within a group, and not between groups.")
    refusals = [Paragraph(f"No AICc for {each.name}: {each.reason}.") for each in comparison.runs if each.reason]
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

"""The output of `assess --by`."""

import math
from collections import Counter
from collections.abc import Iterator

from aspicpy.analyses.assess.outcome import Outcome, Ranged, made_from
from aspicpy.analyses.stocks.compute import Stocks
from aspicpy.analyses.stocks.figures import stocks_figures
from aspicpy.render.csv_tables import render_csv
from aspicpy.render.document import Cell, Document, Numeral, Paragraph, Section, Table
from aspicpy.render.json_result import envelope
from aspicpy.render.numerals import fixed
from aspicpy.render.output import Output
from aspicpy.render.text import render_text
from aspicpy.runs.common.calibration import explanation

#: The terminal lists the stocks if there are no more than this.
MOST_ON_SCREEN = 12
#: With fewer stocks than this, the number expected to be overfished says nothing.
FEWEST_TO_COUNT = 5


def stocks_output(stocks: Stocks) -> Output:
    rows = [
        {
            "stock": name,
            "labels": _labels(stocks, name),
            **outcome.keys(bool(stocks.pages)),
            "page": stocks.pages.get(name),
        }
        for name, outcome in stocks.outcomes.items()
    ]
    page, table = _page(stocks), summary_table(stocks)
    lead = [*_overall(stocks), *([_estimates(stocks)] if len(rows) <= MOST_ON_SCREEN else [])]
    summary = Document(stocks.title, [Section("", [*lead, _next_step(stocks)])])
    files = {".summary.csv": render_csv(table), ".assess.txt": render_text(page)}
    result = envelope(stocks.source, status=stocks.status, stocks=rows)
    return Output("assess", result, summary, files, stocks.status, lambda: [table, _warnings(stocks)], pages={"": page})


def _labels(stocks: Stocks, name: str) -> dict[str, str]:
    return {heading: column.get(name, "") for heading, column in stocks.labels.items()}


def summary_table(stocks: Stocks) -> Table:
    tested = bool(stocks.pages)
    own = ["stock", *Outcome().cells(tested), *["page"] * tested]
    rows: list[list[Cell]] = [
        [name, *outcome.cells(tested).values(), *[stocks.pages.get(name)] * tested, *_labels(stocks, name).values()]
        for name, outcome in stocks.outcomes.items()
    ]
    return Table([*own, *("given_" * (heading in own) + heading for heading in stocks.labels)], rows, name="summary")


def _warnings(stocks: Stocks) -> Table:
    rows = [(name, each.code, each.message) for name, outcome in stocks.outcomes.items() for each in outcome.warnings]
    return Table(["stock", "code", "message"], rows, name="stock_warnings")


def _page(stocks: Stocks) -> Document:
    outcomes = stocks.outcomes
    failed = [(name, outcome.error) for name, outcome in outcomes.items() if outcome.error]
    warnings = [Paragraph(each.message, "warning") for each in stocks.status.warnings if each.code != "not_assessed"]
    sections = [
        Section("Status", list(_overall(stocks)), stocks_figures(stocks)),
        Section("The stocks", [_estimates(stocks)]),
        Section("What full assessments would be likely to find", list(_calibrated(stocks))),
        Section("Not assessed", [Table(["Stock", "Reason"], failed)] if failed else []),
        Section("Warnings", warnings),
    ]
    return Document(stocks.title, [each for each in sections if each.blocks], made_from(stocks.source))


def _overall(stocks: Stocks) -> Iterator[Paragraph | Table]:
    outcomes = list(stocks.outcomes.values())
    judged, failed = [each for each in outcomes if each.has_status], sum(bool(each.error) for each in outcomes)
    parts = [f"{len(judged):,} of {len(outcomes):,} stocks {'has' if len(judged) == 1 else 'have'} a status."]
    if suspect := sum(each.suspect for each in judged):
        parts.append(f"For {suspect:,} of those it is suspect.")
    if unknown := len(outcomes) - len(judged) - failed:
        parts.append(f"For {unknown:,} it is unknown, and there is no advice.")
    yield Paragraph(" ".join(parts + [f"{failed:,} could not be assessed."] * bool(failed)), "headline")
    if judged:
        counts = Counter(each.stock_status for each in judged).most_common()
        yield Table(["At its estimates, the stock is", "Stocks"], counts)
    wider = [each for each in judged if not math.isnan(each.calibrated_p_overfished)]
    if len(wider) >= FEWEST_TO_COUNT:
        overfished = sum(each.calibrated_p_overfished for each in wider)
        overfishing = sum(each.calibrated_p_overfishing for each in wider)
        yield Paragraph(
            f"Any one stock's status is doubtful. Of {len(wider):,}, full assessments would be expected to find about "
            f"{overfished:,.0f} overfished, and overfishing in about {overfishing:,.0f}."
        )


def _estimates(stocks: Stocks) -> Table:
    """The numbers of a stock whose status is unknown are mostly its priors', so only the CSV file has them."""
    rows: list[list[Cell]] = []
    for name, each in stocks.outcomes.items():
        ratios = (fixed(each.b_bmsy.estimate), fixed(each.f_fmsy.estimate), each.msy.estimate)
        note = _note(each)
        rows.append(
            [name, each.last_year, *(ratios if each.has_status else [None] * 3), each.last_catch, each.advice, note]
        )
    caption = "Catches are in each stock's own units. Advice is for the year after its data and any interim years."
    return Table(["Stock", "Last year", "B/Bmsy", "F/Fmsy", "MSY", "Last catch", "Advice", "Note"], rows, caption)


def _note(outcome: Outcome) -> str:
    if not outcome.has_status:
        return "not assessed" if outcome.error else "status unknown"
    leaps = any(warning.code == "advice_leaps" for warning in outcome.warnings)
    return "suspect" if outcome.suspect else "a large rise" * leaps


def _calibrated(stocks: Stocks) -> Iterator[Paragraph | Table]:
    rows: list[list[Cell]] = [
        [
            name,
            *(_span(ratio) for ratio in (each.calibrated_b_bmsy, each.calibrated_f_fmsy)),
            *(_chance(p) for p in (each.calibrated_p_overfished, each.calibrated_p_overfishing)),
        ]
        for name, each in stocks.outcomes.items()
        if each.has_status and not math.isnan(each.calibrated_p_overfished)
    ]
    if rows:
        yield explanation()
        caption = "Calibrated medians with their 80% intervals, and the chances of being overfished and of overfishing."
        yield Table(["Stock", "B/Bmsy", "F/Fmsy", "Overfished", "Overfishing"], rows, caption)


def _chance(share: float) -> Numeral:
    """The calibration rests on too few stocks to tell the far ends apart."""
    return Numeral("<5%" if share < 0.05 else ">95%" if share > 0.95 else f"{share:.0%}")


def _span(ratio: Ranged) -> Numeral:
    return Numeral(f"{fixed(ratio.estimate)} ({fixed(ratio.low_80)}-{fixed(ratio.high_80)})")


def _next_step(stocks: Stocks) -> Paragraph:
    if any(outcome.error for outcome in stocks.outcomes.values()):
        return Paragraph("Next: mend what the summary's column `error` says, and run this again.")
    if not stocks.pages:
        return Paragraph("Next: before any advice is used, test each stock and write its own page, with --pages.")
    return Paragraph("Next: read the pages of the stocks that have warnings or failed checks in the summary.")

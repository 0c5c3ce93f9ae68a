"""The sections of what `diagnose` reports."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from aspicpy.model.framework import share_text
from aspicpy.render.document import Cell, Numeral, Paragraph, Section, Table
from aspicpy.render.numerals import fixed, p_value
from aspicpy.runs.common.checks import SURPRISING
from aspicpy.runs.common.findings import DISCREPANCIES, Check, Diagnostics, LeftOut, OneStepTests, Refit, ResidualTests

VERDICTS = {True: "pass", False: "FAIL", None: "unclear"}
MOST_INFLUENTIAL = 5
MOST_CORRELATIONS = 28
_REFIT_COLUMNS = ("MSY", "B/Bmsy", "F/Fmsy", "MSY change", "B change", "F change", "Outcome")
MASE_WORDS = "With a MASE below 1, the model predicts next year's index better than repeating the last one does."


def diagnostic_sections(diagnostics: Diagnostics) -> dict[str, Section]:
    """In the order of a report. With catches alone there is only the checklist."""
    makers = {
        "residuals": residual_section,
        "predictive": predictive_section if diagnostics.predictive else None,
        "process": process_section if diagnostics.process_residuals else None,
        "retrospective": retrospective_section,
        "hindcast": hindcast_section,
        "influence": influence_section,
        "starts": starts_section if diagnostics.restarts else None,
    }
    tests = {name: make(diagnostics) for name, make in makers.items() if make and diagnostics.run.diagnoser.observed}
    return {"checklist": checklist_section(diagnostics), **tests}


def verdict(checks: Sequence[Check]) -> str:
    """The checklist in a sentence or two."""
    words = [f"{sum(check.passed is True for check in checks)} of {len(checks)} checks pass."]
    for passed, lead in ((False, "Failed"), (None, "Unclear")):
        if codes := [check.code.replace("_", " ") for check in checks if check.passed is passed]:
            words.append(f"{lead}: {', '.join(codes)}.")
    return " ".join(words)


def checklist_section(diagnostics: Diagnostics) -> Section:
    rows = [(VERDICTS[check.passed], f"{check.question} {check.finding}") for check in diagnostics.checklist]
    advice = [
        Paragraph(f"What to try ({check.code.replace('_', ' ')}): {check.advice}")
        for check in diagnostics.checklist
        if check.advice
    ]
    return Section("Checklist", [Table(["Result", "Check"], rows, verdict(diagnostics.checklist)), *advice])


def _residual_table(residuals: Sequence[ResidualTests]) -> Table:
    rows: list[list[Cell]] = [
        [
            tests.name,
            tests.observations,
            fixed(tests.rmse, 3),
            tests.runs,
            p_value(tests.runs_p),
            fixed(tests.autocorrelation),
            p_value(tests.ljung_box_p),
            p_value(tests.shapiro_p),
            *([fixed(tests.bias), p_value(tests.bias_p)] if isinstance(tests, OneStepTests) else []),
        ]
        for tests in residuals
        if tests.observations
    ]
    columns = ["Series", "Residuals", "RMSE", "Runs", "Runs p", "Lag-1 correlation", "Ljung-Box p", "Shapiro-Wilk p"]
    return Table(columns + ["Mean", "Bias p"] * isinstance(residuals[0], OneStepTests), rows)


def process_section(diagnostics: Diagnostics) -> Section:
    note = Paragraph(
        "Each year's process error, from one draw of the states, as in SPiCT. They should be independent and standard "
        "normal. Another seed gives other values, so the checklist does not go by them."
    )
    return Section("Process residuals", [_residual_table(diagnostics.process_residuals), note])


def residual_section(diagnostics: Diagnostics) -> Section:
    kind = "one-step-ahead" if any(tests.kind == "one_step" for tests in diagnostics.residuals) else "weighted"
    note = diagnostics.run.diagnoser.residual_note or (
        f"The tests are of the {kind} residuals, and RMSE is on the log scale. A small p means too few runs, "
        "autocorrelation, or residuals that are not normal."
    )
    blank = Paragraph(f"{note} A blank means too few residuals to test.")
    return Section("Residual tests", [_residual_table(diagnostics.residuals), blank, *_correlations(diagnostics)])


def predictive_section(diagnostics: Diagnostics) -> Section:
    rows: list[list[Cell]] = [
        [check.name, check.count, *map(p_value, check.p.values()), check.outlier_year]
        for check in diagnostics.predictive
    ]
    caption = (
        "The chance that the model would give errors with more of each feature than these have. Values near 0.5 are "
        f"usual, and the checklist fails one below {SURPRISING}."
    )
    columns = ["Errors of", "Years", *(name.capitalize() for name in DISCREPANCIES), "Largest in"]
    blocks: list[Paragraph | Table] = [Table(columns, rows, caption)]
    if recent := diagnostics.recent_deviation:
        words = f"In {recent.first_year}-{recent.last_year} the mean process deviation is {recent.median:+z.3f}"
        blocks.append(
            Paragraph(f"{words}, and the probability that it is negative is {share_text(recent.p_negative)}.")
        )
    return Section("Posterior predictive checks", blocks)


def _correlations(diagnostics: Diagnostics) -> Iterator[Table]:
    paired = [pair for pair in diagnostics.correlations if not math.isnan(pair.correlation)]
    pairs = sorted(paired, key=lambda pair: pair.correlation)
    rows: list[tuple[Cell, ...]] = [
        (*(diagnostics.names[j] for j in pair.series), pair.years, fixed(pair.correlation))
        for pair in pairs[:MOST_CORRELATIONS]
    ]
    if rows:
        shown = f" (the lowest {len(rows)} of {len(pairs)})" if len(rows) < len(pairs) else ", lowest first"
        caption = f"Correlation between log indices{shown}. A negative one means that two series conflict."
        if unknown := len(diagnostics.correlations) - len(paired):
            caption += f" Pairs that share too few years: {unknown}."
        yield Table(["Series", "With", "Years shared", "Correlation"], rows, caption)


def _refit_cells(refit: Refit) -> list[Cell]:
    msy, b_bmsy, f_fmsy = refit.estimates.values()
    changes = (Numeral("" if math.isnan(change) else f"{change:+z.1%}") for change in refit.change.values())
    return [msy, fixed(b_bmsy), fixed(f_fmsy), *changes, refit.outcome]


def _notes(labelled: Sequence[tuple[str, Refit]]) -> Iterator[Paragraph]:
    """Each note once, with the refits that it is about."""
    about: dict[str, list[str]] = {}
    for label, refit in labelled:
        if refit.notes:
            about.setdefault(" ".join(refit.notes), []).append(label)
    return (Paragraph(f"{'; '.join(labels)}: {note}") for note, labels in about.items())


def retrospective_section(diagnostics: Diagnostics) -> Section:
    peels, rho = diagnostics.retrospective.peels, diagnostics.retrospective.mohn_rho
    if not peels:
        return Section("Retrospective", [Paragraph("No peels were asked for.")])
    b_rho, f_rho = (fixed(value, 3, "+") or "undefined" for value in rho.values())
    caption = (
        f"Mohn's rho is {b_rho} for B/Bmsy and {f_rho} for F/Fmsy. It is the mean change in each ratio from what all "
        "the data give for the same year."
    )
    if diagnostics.retrospective.peer_rho and not math.isnan(rho["b_bmsy"]):
        b_rho, f_rho = (fixed(value, 3, "+") or "undefined" for value in diagnostics.retrospective.peer_rho.values())
        caption += f" They are {b_rho} and {f_rho} as defined by {diagnostics.run.diagnoser.peer}."
    table = Table(["Data to", *_REFIT_COLUMNS], [[peel.last_year, *_refit_cells(peel)] for peel in peels], caption)
    return Section("Retrospective", [table, *_notes([(f"To {peel.last_year}", peel) for peel in peels])])


def hindcast_section(diagnostics: Diagnostics) -> Section:
    cast = diagnostics.hindcast
    columns = ["Series", "Predictions", "MASE", *["Outside 95%"] * bool(np.isfinite(cast.interval).any())]
    rows = [
        (diagnostics.names[j], cast.predictions[j], fixed(cast.mase[j]), cast.outside[j])[: len(columns)]
        for j in diagnostics.run.diagnoser.observed
    ]
    return Section("Hindcast", [Table(columns, rows, MASE_WORDS)])


def influence_section(diagnostics: Diagnostics) -> Section:
    def label(left: LeftOut) -> str:
        return diagnostics.names[left.series] + ("" if left.year is None else f", {left.year}")

    def table(chosen: Sequence[LeftOut], caption: str) -> Iterator[Paragraph | Table]:
        if chosen:
            yield Table(["Left out", *_REFIT_COLUMNS], [[label(left), *_refit_cells(left)] for left in chosen], caption)
            yield from _notes([(label(left), left) for left in chosen])

    def size(left: LeftOut) -> float:
        return max((abs(change) for change in left.change.values() if not math.isnan(change)), default=-1.0)

    tried = diagnostics.influence.observations
    outcomes = Counter(left.outcome for left in tried)
    caption = f"The observations that matter most, of {len(tried)} left out in turn"
    counts = f" ({outcomes['suspect']} refits suspect, {outcomes['failed']} failed)."
    caption += diagnostics.run.diagnoser.influence_note or counts
    if diagnostics.influence.not_tried:
        caption += f" Another {diagnostics.influence.not_tried:,}, with smaller residuals, were not tried."
    greatest = sorted(tried, key=size, reverse=True)[:MOST_INFLUENTIAL]
    by_series = table(
        diagnostics.influence.series, "Each index left out in turn, and the change in MSY, B/Bmsy and F/Fmsy."
    )
    return Section("Influence", [*by_series, *table(greatest, caption)])


def starts_section(diagnostics: Diagnostics) -> Section:
    words = {"same": "This fit", "better": "A better fit", "worse": "Another fit", "failed": "No fit"}
    groups: dict[tuple[str, str], list[Cell]] = {}
    counts = Counter[tuple[str, str]]()
    for restart in sorted(diagnostics.restarts, key=lambda r: (r.outcome == "failed", r.rise)):
        msy, b_bmsy, f_fmsy = restart.estimates.values()
        key = restart.outcome, "" if restart.outcome == "same" else f"{msy:.2g} {b_bmsy:.2g}"
        groups.setdefault(key, [fixed(restart.rise), msy, fixed(b_bmsy), fixed(f_fmsy)])
        counts[key] += 1
    rows: list[list[Cell]] = [[words[key[0]], counts[key], *cells] for key, cells in groups.items()]
    caption = f"Where local searches ended from {len(diagnostics.restarts)} starts scattered about the estimates."
    columns = ["Ended at", "Starts", "Rise in -ln(likelihood)", "MSY", "B/Bmsy", "F/Fmsy"]
    return Section("Starting values", [Table(columns, rows, caption)])

"""The output of `evaluate`."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import astuple, fields, replace
from functools import partial

from aspicpy.analyses.evaluate.performance import later
from aspicpy.analyses.evaluate.result import PERCENTILES, Evaluation, Past, Performance, Tried, Tuning
from aspicpy.analyses.simulate.report import chosen_cell, design_result
from aspicpy.formats.control import keys
from aspicpy.model.assessment import Array
from aspicpy.model.design import describe
from aspicpy.model.text import cell_text
from aspicpy.render.document import Cell, Document, Numeral, Paragraph, Section, Table
from aspicpy.render.output import Output, document_output

TERM_LABELS = {
    "total": "Total",
    "carried_over": "Carried over",
    "survey_noise": "Survey noise",
    "q_drift": "Drift in q",
    "recruitment": "Recruitment",
    "revision": "Revision",
}
_MEASURES = (
    *("mean_catch", "catch_msy", "catch_variation", "risk", "p_below_limit", "p_green", "p_closed"),
    *("p_catch_not_taken", "final_b_bmsy", "suspect_refits", "gain", "later_risk", "failed_refits"),
)


def evaluate_output(evaluation: Evaluation) -> Output:
    design = evaluation.design
    overview = [Section("", [Paragraph(_setting(evaluation)), Paragraph(_truth(evaluation))])]
    overview += [Section("The stock's past", list(_past(evaluation.past)))] if evaluation.past else []
    overview += [Section("Rules", [_performance(evaluation)])]
    overview += [Section("Tuning", list(_tuning(evaluation.tuning)))] if evaluation.tuning else []
    errors = [Section("Assessment error", list(_errors(evaluation)))] if assessed(evaluation) else []
    report = Document(design.title, [*overview, *errors])
    names: tuple[str, ...] = ("status", "factors", "replicates", "model", "year", "rules", "tuning", "past")
    names += ("gain_from", "truth_from", "truth")
    shown = {name: getattr(evaluation, name) for name in names}
    result = design_result(
        design, chosen_cell(design, evaluation.factors), management=keys.plain(evaluation.management), **shown
    )
    return replace(
        document_output("evaluate", result, report, None, evaluation.status), tables=partial(_tidy, evaluation)
    )


def assessed(evaluation: Evaluation) -> list[Performance]:
    return [rule for rule in evaluation.rules if rule.error]


def terms(evaluation: Evaluation) -> list[str]:
    """The shortcut is a filter exactly, so it has no revision."""
    return [term for term in TERM_LABELS if term != "revision" or evaluation.management.assessment == "refit"]


def _setting(evaluation: Evaluation) -> str:
    management, every = evaluation.management, evaluation.management.refit_every
    gain = f"a gain of {management.gain or 0.0:.2f}" + (
        f" (that of the {evaluation.gain_from})" if evaluation.gain_from else ""
    )
    refit = f"by a refit ({evaluation.model}) every {'year' if every == 1 else f'{every} years'}"
    if not assessed(evaluation):
        how = "by no model"
    elif management.assessment == "filter":
        knows = "reference points" if "spawning_msy" in evaluation.truth else "production curve"
        how = f"by the filter shortcut with {gain}, which knows the true {knows}"
    elif every == 1:
        how = refit
    elif management.between == "hold":
        how = f"{refit}, whose quota stands until the next"
    else:
        how = f"{refit}, and between those by a filter with {gain}"
    lag = len(management.interim)
    notes = f" The data end {lag} year{'s' * (lag > 1)} before the quota's year starts." if lag else ""
    notes += f" The cell is {describe(evaluation.factors)}." if evaluation.factors else ""
    span = f"{evaluation.year[0]}-{evaluation.year[-1]}"
    return f"{evaluation.replicates:,} replicates of {span}, from seed {evaluation.design.seed}, assessed {how}.{notes}"


def _truth(evaluation: Evaluation) -> str:
    truth, start = evaluation.truth, f"The median stock starts at {evaluation.truth['b_bmsy']:.2f} Bmsy"
    if "spawning_msy" not in truth:
        origin = f" It is from {evaluation.truth_from}." if evaluation.truth_from else ""
        return f"{start}, and its MSY is {cell_text(truth['msy'])}.{origin}"
    return (
        f"{start}. Its MSY is {cell_text(truth['msy'])}, at a harvest rate of {truth['harvest_rate_msy']:.3g} and a "
        f"spawning biomass of {cell_text(truth['spawning_msy'])}. B is spawning biomass, and each stock is "
        "judged by its own Bmsy."
    )


def _past(past: Past) -> Iterator[Paragraph | Table]:
    def latest(values: Mapping[str, Array]) -> str:
        low, median, high = (by_year[-1] for by_year in values.values())
        return f"{median:.2f} ({low:.2f} to {high:.2f})"

    yield Paragraph(
        f"Each stock has the catches of {past.year[0]}-{past.year[-1]}, and follows the indices; {past.set_aside:,} "
        f"that could not were set aside. In {past.year[-1]}, the median (and 90% of the stocks) has a B/Bmsy of "
        f"{latest(past.b_bmsy)}, and an F/Fmsy of {latest(past.f_fmsy)}."
    )
    rows: list[list[Cell]] = [[index.name, index.sigma, index.residual] for index in past.indices]
    yield Table(["Index", "Assumed sigma", "Residual sigma"], rows)


def _performance(evaluation: Evaluation) -> Table:
    units, limit = evaluation.design.units, f"{evaluation.management.limit:g} Bmsy"
    measures = {
        "mean_catch": f"Mean catch ({units})" if units else "Mean catch",
        "catch_msy": "Mean catch, % of MSY",
        "catch_variation": "Yearly change in catch, %",
        "risk": f"Ever below {limit}, % of replicates",
        "p_below_limit": f"Below {limit}, % of years",
        "later_risk": f"The same from {evaluation.year[later(len(evaluation.year))][0]}",
        "p_green": "In the green quadrant, % of years",
        "p_closed": "Closed, % of years",
        "p_catch_not_taken": "Catch not taken, % of years",
        "final_b_bmsy": "Median final B/Bmsy",
    }
    if evaluation.model and assessed(evaluation):
        measures |= {"suspect_refits": "Suspect, % of refits", "failed_refits": "Failed, % of refits"}
    rows = [[label, *(_with_error(rule, name) for rule in evaluation.rules)] for name, label in measures.items()]
    unseen = 100.0 * (1.0 - 0.05 ** (1.0 / evaluation.replicates))  # the 95% limit of what never happened
    caption = f"Monte Carlo standard errors are in brackets. A risk of 0 may truly be as high as {unseen:.2g}%."
    return Table(["", *(rule.name for rule in evaluation.rules)], rows, caption)


def _with_error(rule: Performance, measure: str) -> Cell:
    value, error = getattr(rule, measure), rule.standard_error.get(measure, math.nan)
    if math.isnan(value):
        return None
    scale, digits = 100.0, 1
    if measure in ("mean_catch", "final_b_bmsy"):
        scale, digits = 1.0, max(0, 2 - math.floor(math.log10(value or 1.0)))
    return Numeral(f"{scale * value:.{digits}f}" + ("" if math.isnan(error) else f" ({scale * error:.{digits}f})"))


def _tuning(tuning: Tuning) -> Iterator[Paragraph | Table]:
    goal = f"the risk of {tuning.rule} in the later years to {100 * tuning.risk:g}%"
    if tuning.percentile is None:
        yield Paragraph(f"No percentile holds {goal}.", "headline")
    else:
        step = f"Give the rule `percentile: {tuning.percentile:g}`, and confirm it with another --seed."
        yield Paragraph(f"The highest percentile that holds {goal} is {tuning.percentile:g}. {step}", "headline")
    rows: list[list[Cell]] = [
        [t.percentile, 100.0 * t.later_risk, 100.0 * t.standard_error, 100.0 * t.catch_msy] for t in tuning.tried
    ]
    yield Table(["Percentile", "Risk, %", "Standard error", "Mean catch, % of MSY"], rows)


def _errors(evaluation: Evaluation) -> Iterator[Paragraph | Table]:
    shown = terms(evaluation)
    for field, caption in (("mean", "Mean"), ("root_mean_square", "Root mean square")):
        # Rounded, since a term that is absent comes out as rounding error and not as zero.
        rows = [[r.name, *(round(100.0 * getattr(r.error[t], field), 2) for t in shown)] for r in assessed(evaluation)]
        yield Table(
            ["Rule", *map(TERM_LABELS.__getitem__, shown)], rows, f"{caption} of estimated less true biomass, % of Bmsy"
        )
    mimics: list[list[Cell]] = [
        [r.name, m.gain, m.standard_error, 100.0 * m.r_squared] for r in evaluation.rules if (m := r.mimic)
    ]
    if mimics:
        yield Table(
            ["Rule", "Gain", "Standard error", "Explained, %"], mimics, "The filter fitted to the refits, at a fixed q"
        )


def _tidy(evaluation: Evaluation) -> Iterator[Table]:
    yield Table(
        ["rule", *_MEASURES, *(f"{measure}_se" for measure in evaluation.rules[0].standard_error)],
        [[r.name, *(getattr(r, m) for m in _MEASURES), *r.standard_error.values()] for r in evaluation.rules],
        name="rules",
    )
    paths: list[list[Cell]] = []
    errors: list[list[Cell]] = []
    for rule in evaluation.rules:
        for t, year in enumerate(evaluation.year.tolist()):
            paths += [[rule.name, year, name, *(v[t] for v in ends.values())] for name, ends in rule.trajectory.items()]
            errors += [[rule.name, year, *(term.mean_by_year[t] for term in rule.error.values())]] if rule.error else []
    percentiles = [f"percentile_{p}" for p in PERCENTILES]
    yield Table(["rule", "year", "quantity", *percentiles], paths, name="closed_loop")
    yield Table(["rule", "year", *TERM_LABELS], errors, name="assessment_error")
    if past := evaluation.past:
        unobserved = [None] * len(past.year)
        parts = [("index", index.name, index.observed.tolist(), index.predicted) for index in past.indices]
        parts += [("b_bmsy", "", unobserved, past.b_bmsy), ("f_fmsy", "", unobserved, past.f_fmsy)]
        rows: list[list[Cell]] = [
            [quantity, series, year, observed[t], *(values[t] for values in ends.values())]
            for quantity, series, observed, ends in parts
            for t, year in enumerate(past.year.tolist())
        ]
        yield Table(["quantity", "series", "year", "observed", *percentiles], rows, name="past")
    if evaluation.tuning:
        columns = [field.name for field in fields(Tried)]
        yield Table(columns, [astuple(tried) for tried in evaluation.tuning.tried], name="tuning")

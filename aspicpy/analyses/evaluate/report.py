"""The output of `evaluate`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from aspicpy.analyses.evaluate.compute import PERCENTILES
from aspicpy.analyses.evaluate.result import Evaluation
from aspicpy.analyses.simulate.report import chosen_cell, design_result
from aspicpy.formats.control import keys
from aspicpy.model.design import describe
from aspicpy.render.document import Cell, Document, Paragraph, Section, Table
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
    *("p_catch_not_taken", "final_b_bmsy", "suspect_refits", "gain"),
)


def evaluate_output(found: Evaluation) -> Output:
    design = found.design
    overview = Section("", [Paragraph(_setting(found)), _performance(found)])
    report = Document(design.title, [overview, Section("Assessment error", list(_errors(found)))])
    shown = {name: getattr(found, name) for name in ("status", "factors", "replicates", "year", "rules")}
    result = design_result(design, chosen_cell(design, found.factors), management=keys.plain(found.management), **shown)
    return replace(document_output("evaluate", result, report, None, found.status), tables=partial(_tidy, found))


def terms(found: Evaluation) -> list[str]:
    """The shortcut is a filter exactly, so it has no revision."""
    return [term for term in TERM_LABELS if term != "revision" or found.management.assessment == "refit"]


def _setting(found: Evaluation) -> str:
    management, every = found.management, found.management.refit_every
    if management.assessment == "filter":
        how = f"by the filter shortcut with a gain of {management.gain:.2f}, which knows the true production curve"
    elif every == 1:
        how = "by a refit every year"
    else:
        how = f"by a refit every {every} years, and between those by a filter with a gain of {management.gain:.2f}"
    cell = f" The cell is {describe(found.factors)}." if found.factors else ""
    span = f"{found.year[0]}-{found.year[-1]}"
    return f"{found.replicates:,} replicates of {span}, from seed {found.design.seed}, assessed {how}.{cell}"


def _performance(found: Evaluation) -> Table:
    units, limit = found.design.units, f"{found.management.limit:g} Bmsy"
    measures = {
        "mean_catch": f"Mean catch ({units})" if units else "Mean catch",
        "catch_msy": "Mean catch, % of MSY",
        "catch_variation": "Yearly change in catch, %",
        "risk": f"Ever below {limit}, % of replicates",
        "p_below_limit": f"Below {limit}, % of years",
        "p_green": "In the green quadrant, % of years",
        "p_closed": "Closed, % of years",
        "p_catch_not_taken": "Catch not taken, % of years",
        "final_b_bmsy": "Median final B/Bmsy",
        **({"suspect_refits": "Suspect, % of refits"} if found.management.assessment == "refit" else {}),
    }
    shares = {name for name in measures if name not in ("mean_catch", "final_b_bmsy")}
    rows = [
        [label, *(getattr(rule, name) * (100.0 if name in shares else 1.0) for rule in found.rules)]
        for name, label in measures.items()
    ]
    return Table(["", *(rule.name for rule in found.rules)], rows)


def _errors(found: Evaluation) -> Iterator[Paragraph | Table]:
    shown = terms(found)
    for field, caption in (("mean", "Mean"), ("root_mean_square", "Root mean square")):
        # Rounded, since a term that is absent comes out as rounding error and not as zero.
        rows = [[r.name, *(round(100.0 * getattr(r.error[t], field), 2) for t in shown)] for r in found.rules]
        yield Table(
            ["Rule", *map(TERM_LABELS.__getitem__, shown)], rows, f"{caption} of estimated less true biomass, % of Bmsy"
        )
    mimics: list[list[Cell]] = [
        [r.name, m.gain, m.standard_error, 100.0 * m.r_squared] for r in found.rules if (m := r.mimic)
    ]
    if mimics:
        yield Table(
            ["Rule", "Gain", "Standard error", "Explained, %"], mimics, "The filter fitted to the refits, at a fixed q"
        )


def _tidy(found: Evaluation) -> Iterator[Table]:
    yield Table(
        ["rule", *_MEASURES], [[r.name, *(getattr(r, m) for m in _MEASURES)] for r in found.rules], name="rules"
    )
    paths: list[list[Cell]] = []
    errors: list[list[Cell]] = []
    for rule in found.rules:
        for t, year in enumerate(found.year.tolist()):
            paths += [[rule.name, year, name, *(v[t] for v in ends.values())] for name, ends in rule.trajectory.items()]
            errors.append([rule.name, year, *(term.mean_by_year[t] for term in rule.error.values())])
    yield Table(["rule", "year", "quantity", *(f"percentile_{p}" for p in PERCENTILES)], paths, name="closed_loop")
    yield Table(["rule", "year", *found.rules[0].error], errors, name="assessment_error")

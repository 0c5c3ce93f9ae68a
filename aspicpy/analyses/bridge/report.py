"""The output of `compare --bridge`."""

import math
from collections.abc import Iterator
from dataclasses import replace

from aspicpy.analyses.assess.outcome import ANSWERS, LEVELS
from aspicpy.analyses.bridge.compute import Bridge, Step
from aspicpy.analyses.bridge.figures import bridge_figures
from aspicpy.formats import settings
from aspicpy.render.csv_tables import render_csv
from aspicpy.render.document import Cell, Document, Numeral, Paragraph, Section, Table
from aspicpy.render.json_result import envelope
from aspicpy.render.numerals import amount, fixed
from aspicpy.render.output import Output, document_output
from aspicpy.render.tidy import band_rows, limit_columns


def bridge_output(bridge: Bridge) -> Output:
    steps = [
        {**_keys(bridge, i), **step.outcome.keys(), "settings": settings(step.assessment)}
        for i, step in enumerate(bridge.steps)
    ]
    this = envelope(bridge.assessment.source)["input"]
    result = envelope(bridge.source, status=bridge.status, this_input=this, steps=steps, unchanging=bridge.unchanging)
    lead: list[Paragraph | Table] = [*_headline(bridge), _table(bridge)]
    listing = Section("What changed", list(_listing(bridge)))
    warnings = [Paragraph(warning.message, "warning") for warning in bridge.status.warnings]
    title = f"{bridge.assessment.title}: from {bridge.source.name} to {bridge.assessment.source.name}"
    sections = [Section("Status and advice", [*lead, *warnings], bridge_figures(bridge)), listing]
    page, summary = Document(title, sections), Document(title, [Section("", lead), listing])
    output = document_output(
        "bridge", result, page, summary, bridge.status, {".bridge.csv": render_csv(next(_tidy(bridge)))}
    )
    return replace(output, tables=lambda: _tidy(bridge), pages={".bridge": page})


def changes(bridge: Bridge, position: int) -> dict[str, float]:
    """Of each answer since the last step that could be run, as a share of what it was."""
    earlier = [step.outcome for step in bridge.steps[:position] if not step.outcome.error]
    before = {name: earlier[-1].answer(name) if earlier else math.nan for name in ANSWERS}
    now = bridge.steps[position].outcome
    return {name: now.answer(name) / value - 1.0 if value else math.nan for name, value in before.items()}


def _keys(bridge: Bridge, position: int) -> dict[str, Cell]:
    step = bridge.steps[position]
    moved = {f"{name}_change": change for name, change in changes(bridge, position).items()}
    named: dict[str, Cell] = {"step": position, "kind": step.kind, "name": step.name, "detail": step.detail}
    return {**named, **moved, "b_bmsy_then": step.b_bmsy_then}


def _tidy(bridge: Bridge) -> Iterator[Table]:
    rows = [_keys(bridge, i) | step.outcome.cells() for i, step in enumerate(bridge.steps)]
    yield Table(list(rows[0]), [list(row.values()) for row in rows], name="bridge")
    by_year = [
        row
        for i, step in enumerate(bridge.steps)
        for quantity, history in step.histories.items()
        for row in band_rows([i, step.name, quantity], history, LEVELS)
    ]
    columns = ["step", "name", "quantity", "year", "estimate", *limit_columns(LEVELS)]
    yield Table(columns, by_year, name="bridge_history")


def _headline(bridge: Bridge) -> Iterator[Paragraph]:
    steps = bridge.steps
    last, this = steps[0].outcome, steps[-1].outcome
    if len(steps) == 1:
        yield Paragraph("The two assessments have the same data and settings.", "headline")
        return
    was, now = (each.stock_status if each.has_status else "of unknown status" for each in (last, this))
    words = f"The stock is still {now}." if was == now else f"Last time: {was}. Now: {now}."
    yield Paragraph(("Some steps are suspect. " if bridge.status.suspect else "") + words, "headline")
    if not math.isnan(last.advice + this.advice):
        first, second = (f"{amount(each.advice, each.units)} for {each.advice_year}" for each in (last, this))
        yield Paragraph(f"The advice goes from {first} to {second}.{_largest(bridge, 'advice', 'it')}")
    if last.has_status and this.has_status and (largest := _largest(bridge, "b_bmsy", "B/Bmsy")):
        yield Paragraph(largest.strip())


def _largest(bridge: Bridge, name: str, label: str) -> str:
    moves = {i: change for i in range(len(bridge.steps)) if not math.isnan(change := changes(bridge, i)[name])}
    if len(moves) < 2:
        return ""
    i = max(moves, key=lambda i: abs(moves[i]))
    return f" Step {i} ({bridge.steps[i].name}) moves {label} most, by {moves[i]:+z.0%}."


def _table(bridge: Bridge) -> Table:
    first = bridge.steps[0].outcome
    moved_on = any(step.outcome.b_bmsy_year != first.b_bmsy_year for step in bridge.steps if not step.outcome.error)
    then = [f"B/Bmsy {first.b_bmsy_year:.6g}"] * moved_on
    rows: list[list[Cell]] = []
    for i, step in enumerate(bridge.steps):
        each, moved = step.outcome, changes(bridge, i)
        b_bmsy = [*[fixed(step.b_bmsy_then)] * moved_on, fixed(each.b_bmsy.estimate), _percent(moved["b_bmsy"])]
        others = fixed(each.f_fmsy.estimate), _percent(moved["f_fmsy"]), each.msy.estimate, each.advice
        rows.append([f"{i} {step.name}{_flag(step)}", each.last_year, *b_bmsy, *others, _percent(moved["advice"])])
    caption = "Each step keeps those before it, so the order bears on what each is credited with."
    caption += " B/Bmsy is given at the last assessment's date, and then at the step's own." * moved_on
    columns = ["Step", "Last year", *then, "B/Bmsy", "Change", "F/Fmsy", "Change", "MSY", "Advice", "Change"]
    return Table(columns, rows, caption)


def _flag(step: Step) -> str:
    each = step.outcome
    return " (failed)" if each.error else " (unknown)" if not each.has_status else " (suspect)" * each.suspect


def _percent(change: float) -> Numeral:
    return Numeral("" if math.isnan(change) else f"{change:+z.1%}")


def _listing(bridge: Bridge) -> Iterator[Paragraph | Table]:
    yield Table(["Step", "Detail"], [(i, step.detail) for i, step in enumerate(bridge.steps)])
    if bridge.unchanging:
        yield Paragraph(f"With no effect: {'; '.join(bridge.unchanging)}.")
    models = list(dict.fromkeys(step.outcome.model for step in bridge.steps if step.outcome.model))
    noise = " A change of a few percent may be only the random draws', which more `posterior.draws` would lessen."
    yield Paragraph(f"The model is the {', and then the '.join(models)}.{noise * ('posterior' in models)}")

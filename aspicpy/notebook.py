"""Results as data frames, figures and HTML: what the methods of `model.result.Result` do."""

import math
from collections.abc import Mapping
from html import escape
from typing import TYPE_CHECKING, TypeVar

from aspicpy.analyses.presenting import figures_of, output_of
from aspicpy.analyses.project.result import Projection
from aspicpy.model.errors import InputError
from aspicpy.model.faults import listed
from aspicpy.model.result import Result, RunResult
from aspicpy.model.text import cell_text, printable, shorten
from aspicpy.render.document import Cell, Numeral, Paragraph, Table
from aspicpy.runs import run_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from aspicpy.render.figures.style import Plot

Named = TypeVar("Named")
SUMMARY_LEVELS = (80, 95)


def tables(result: Result) -> dict[str, Table]:
    output = output_of(result)
    warnings = Table(["code", "message"], [(each.code, each.message) for each in output.warnings], name="warnings")
    return {table.name: table for table in (*output.tables(), warnings)}


def plots(result: Result) -> dict[str, "Plot"]:
    return {each.name: each for each in figures_of(result)}


def to_frame(result: Result, name: str | None) -> "DataFrame":
    return _frame(_chosen(tables(result), name, "table"))


def plot(result: Result, name: str | None) -> "Figure":
    """A posterior's or an ensemble's figure goes by its short name too, so `kobe` serves for any run."""
    choices = plots(result)
    names = (name, f"posterior_{name}", f"ensemble_{name}")
    return _chosen(choices, next((each for each in names if each in choices), name), "figure").figure()


def summary(result: RunResult) -> "DataFrame":
    columns = ["quantity", "estimate", *(f"{side}_{level}" for level in SUMMARY_LEVELS for side in ("low", "high"))]
    rows: list[list[Cell]] = [
        [name, estimate.value, *(end for level in SUMMARY_LEVELS for end in estimate.limits(str(level)))]
        for name, estimate in run_of(result).estimates(SUMMARY_LEVELS).items()
    ]
    return _frame(Table(columns, rows)).set_index("quantity")


def _chosen(choices: Mapping[str, Named], name: str | None, kind: str) -> Named:
    if not choices:
        raise InputError(f"this result has no {kind}.")
    if name is not None and name not in choices:
        raise InputError(f"this result has no {kind} called {name!r}. Choose from {listed(choices, 50)}.")
    return choices[name or next(iter(choices))]


def _frame(table: Table) -> "DataFrame":
    try:
        import pandas
    except ImportError:
        raise ImportError("Data frames need pandas: pip install pandas. `aspicpy.to_dict` does without.") from None
    return pandas.DataFrame([list(map(_value, row)) for row in table.rows], columns=list(table.columns))


def _value(cell: Cell) -> Cell:
    """A number that was written out for a report is a number again."""
    try:
        return float(cell or math.nan) if isinstance(cell, Numeral) else math.nan if cell is None else cell
    except ValueError:
        return str(cell)


def in_a_line(result: Result) -> str:
    assessment, status = getattr(result, "assessment", None), getattr(result, "status", None)
    run = run_of(result) if isinstance(result, RunResult) else getattr(result, "run", None)
    projection = result if isinstance(result, Projection) else getattr(result, "projection", None)
    facts = []
    if status is not None and any(warning.code in ("status_unknown", "thin_data") for warning in status.warnings):
        facts.append("status unknown")
    elif run is not None:
        estimates = run.estimates()
        labels = {"b_bmsy": "B/Bmsy", "f_fmsy": "F/Fmsy", "msy": "MSY"}
        facts += [f"{label} {cell_text(estimates[name].value) or 'unknown'}" for name, label in labels.items()]
    if isinstance(projection, Projection) and not projection.status.unknown:
        facts.append(f"advice {cell_text(projection.advice.catch)} for {projection.advice.year}")
    if status is not None:
        count = len(status.warnings)
        facts += ["suspect"] * status.suspect + [f"{count} warning{'s' * (count > 1)}"] * bool(count)
    title = f" {shorten(printable(assessment.title), 40)!r}" if assessment else ""
    return f"<{type(result).__name__}{title}{': ' * bool(facts)}{', '.join(facts)}>"


def as_html(result: Result) -> str:
    """The summary that its command prints, and its warnings."""
    output = output_of(result)
    parts = [_tag("h4", output.summary.title)]
    for section in output.summary.sections:
        parts += [_tag("h5", section.heading)] * bool(section.heading) + list(map(_block, section.blocks))
    return "\n".join(["<div>", *parts, *(_tag("p", f"Warning: {each.message}") for each in output.warnings), "</div>"])


def _block(block: Paragraph | Table) -> str:
    if isinstance(block, Paragraph):
        return f"<p>{_tag('strong' if block.tone == 'headline' else 'span', block.text)}</p>"
    rows = [[_tag("th", name) for name in block.columns], *([_tag("td", cell) for cell in row] for row in block.rows)]
    return f"<table>{_tag('caption', block.caption)}{''.join('<tr>' + ''.join(row) + '</tr>' for row in rows)}</table>"


def _tag(name: str, text: Cell) -> str:
    return f"<{name}>{escape(cell_text(text))}</{name}>"

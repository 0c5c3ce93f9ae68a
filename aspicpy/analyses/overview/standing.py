"""Where the stock stands by the run on which the advice rests, by its calibration, and by another model beside it."""

import math
from collections.abc import Iterator
from functools import partial

from matplotlib.figure import Figure

from aspicpy.model.advice import set_option
from aspicpy.model.framework import QUADRANTS, share_text
from aspicpy.model.intervals import level_name
from aspicpy.render.document import Cell, Numeral, Paragraph, Section, Table
from aspicpy.render.figures.parts import B_LABEL, F_LABEL, axis_label, from_zero, thresholds, usual_reach
from aspicpy.render.figures.style import BLUE, VERMILION, Plot, legend_below, new_figure, year_axis
from aspicpy.render.numerals import fixed
from aspicpy.runs.common import calibration
from aspicpy.runs.common.run import STATUS, Run

_COMPARED = (*STATUS, "msy", "k", "b1_k")


def certainty(run: Run) -> Iterator[Paragraph]:
    """How sure the status is, beyond what the headline says."""
    if not calibration.unknown_headline(run) and not math.isnan(sum(_ratios(run))):
        words = [each.text for each in run.presentation.certainty()]
        words += [calibration.chances(calibrated)] if (calibrated := calibration.calibrated(run)) else []
        yield from [Paragraph(" ".join(words))] if words else ()


def status_table(run: Run, brief: bool) -> Iterator[Table]:
    """If it is not `brief`, the calibration is left for the caller to explain in full."""
    estimates, levels = run.estimates(), [level_name(level) for level in run.levels]
    if math.isnan(sum(estimates[name].value for name in STATUS)):
        return
    calibrated, rows = calibration.calibrated(run), []
    for name in (*STATUS, "msy", "bmsy", "fmsy"):
        label, estimate = axis_label(run.assessment, name), estimates[name]
        numbers = {label: [estimate.value, *(end for level in levels for end in estimate.limits(level))]}
        if calibrated and name in STATUS:
            wider = getattr(calibrated, name)
            numbers[f"{label}, calibrated"] = [wider.median, *(end for at in levels for end in wider.intervals[at])]
        rows += [[words, *(map(fixed, row) if name in STATUS else row)] for words, row in numbers.items()]
    columns = ["", "Estimate", *(f"{level}% {side}" for level in levels for side in ("low", "high"))]
    note = f" {calibration.IN_BRIEF}" * bool(calibrated and brief)
    yield Table(columns, rows, run.status_dates().text + note)


def _ratios(run: Run) -> tuple[float, float]:
    estimates = run.estimates()
    return estimates["b_bmsy"].value, estimates["f_fmsy"].value


def in_brief(run: Run, other: Run) -> Paragraph:
    words = f"The advice rests on {run.presentation.basis_words}."
    name, (b_bmsy, f_fmsy), framework = other.presentation.basis, _ratios(other), run.assessment.framework
    if other.status.suspect:
        return Paragraph(f"{words} The {name}, shown beside it, is suspect.")
    words += f" The {name}, shown beside it, has B/Bmsy {b_bmsy:.2f} and F/Fmsy {f_fmsy:.2f}"
    theirs = framework.status(b_bmsy, f_fmsy)
    if theirs != framework.status(*_ratios(run)) and not calibration.unknown_headline(run):
        words += f", so they disagree: by the {name}, the stock is {theirs}"
    return Paragraph(f"{words}.")


def sections(run: Run, other: Run | None, why_alone: str) -> Iterator[Section]:
    if run.presentation.other is None:
        return
    title, name = "Posterior and bootstrap", run.presentation.other[0]
    if other is None:
        yield Section(title, [Paragraph(f"No {name} is shown: {why_alone}")] * bool(why_alone))
        return
    lead = (
        f"The advice rests on {run.presentation.basis_words}. The posterior allows for process error and uses priors, "
        "so its intervals are usually the wider, and cover the truth more often. A bootstrap is ASPIC's way, and "
        f"supposes that the fitted model is right. To advise from the {name}: "
        f"{set_option('projection.uncertainty', name)}"
    )
    runs = {each.presentation.basis.capitalize() + " (suspect)" * each.status.suspect: each for each in (run, other)}
    theirs = [each.message for each in other.status.warnings if each not in run.status.warnings]
    blocks = [Paragraph(lead), _estimates(runs), _quadrants(runs), *other.presentation.described_beside()]
    blocks += [Paragraph(f"Of the {name} alone: {message}") for message in theirs]
    plot = Plot("posterior_and_bootstrap", partial(_histories, runs), "Each model's history, with its widest interval.")
    yield Section(title, blocks, [plot] * all(each.presentation.has_history for each in runs.values()))


def _estimates(runs: dict[str, Run]) -> Table:
    columns = [""]
    rows: list[list[Cell]] = [[axis_label(next(iter(runs.values())).assessment, name)] for name in _COMPARED]
    for label, run in runs.items():
        level, estimates = level_name(max(run.levels)), run.estimates()
        columns += [label, f"{level}% low", f"{level}% high"]
        for row, name in zip(rows, _COMPARED, strict=True):
            row += [estimates[name].value, *estimates[name].limits(level)]
    return Table(columns, rows, "The posterior's medians, and the fit with its bootstrap's intervals.")


def _quadrants(runs: dict[str, Run]) -> Table:
    rows = [
        [label, *(Numeral(share_text(share)) for share in run.assessment.framework.quadrants(*draws).values())]
        for label, run in runs.items()
        if (draws := run.status_draws())
    ]
    return Table(["", *map(str.capitalize, QUADRANTS)], rows, "The probability of each Kobe quadrant.")


def _histories(runs: dict[str, Run]) -> Figure:
    figure, panels = new_figure(2, 2, 2.6)
    for axes, name, words in zip(panels, STATUS, (B_LABEL, F_LABEL), strict=True):
        reach = 1.0
        for (label, run), colour in zip(runs.items(), (BLUE, VERMILION), strict=True):
            history = run.history(name, [max(run.levels)])
            assert history is not None
            axes.plot(history.time, history.value, color=colour, label=label)
            for limits in history.intervals.values():
                axes.fill_between(history.time, *limits.T, color=colour, alpha=0.18, lw=0)
            reach = max(reach, 1.0 if run.status.suspect and colour == VERMILION else usual_reach(history.value))
        thresholds(axes, run.assessment.framework, name)
        axes.set_ylabel(words)
        from_zero(axes, 2.0 * reach)
        year_axis(axes)
    legend_below(figure, *panels)
    return figure

"""The posterior beside the bootstrap. `basis` names the one that the advice rests on."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from aspicpy.analyses.overview.html import Part
from aspicpy.estimators.posterior.result import Posterior
from aspicpy.model.advice import set_option
from aspicpy.model.quadrants import quadrant_shares, share_text
from aspicpy.model.reference import stock_status
from aspicpy.model.trials import Bootstrap, Intervals
from aspicpy.render.document import Cell, Numeral, Paragraph, Section, Table
from aspicpy.render.figures.parts import B_LABEL, F_LABEL, from_zero, largest, reference
from aspicpy.render.figures.style import BLUE, VERMILION, Plot, legend_below, new_figure, year_axis
from aspicpy.runs.fit.summary import describe_model
from aspicpy.runs.posterior.report import describe_run, heading, priors_section

_QUANTITIES = ("b_bmsy", "f_fmsy", "msy", "k", "b1_k")
_OTHER = {"posterior": "bootstrap", "bootstrap": "posterior"}


def _widest(intervals: Mapping[str, object]) -> str:
    return max(intervals, key=float)


def _median(posterior: Posterior, name: str) -> float:
    return float(np.median(posterior.values[name]))


def with_interval(posterior: Posterior, name: str) -> str:
    low, high = posterior.intervals[name][level := _widest(posterior.intervals[name])]
    return f"{_median(posterior, name):.2f} ({level}%: {low:.2f} to {high:.2f})"


def in_brief(basis: str, posterior: Posterior | None, bootstrap: Bootstrap | None) -> Paragraph:
    words = f"The advice rests on the {basis}."
    if posterior is None or bootstrap is None:
        return Paragraph(words)
    ratios = {
        "posterior": (_median(posterior, "b_bmsy"), _median(posterior, "f_fmsy")),
        "bootstrap": (bootstrap.fit.estimates.b_bmsy, bootstrap.fit.estimates.f_fmsy),
    }
    other = _OTHER[basis]
    if (bootstrap if basis == "posterior" else posterior).status.suspect:
        return Paragraph(f"{words} The {other}, shown beside it, is suspect.")
    words += f" The {other}, shown beside it, has B/Bmsy {ratios[other][0]:.2f} and F/Fmsy {ratios[other][1]:.2f}"
    if (theirs := stock_status(*ratios[other])) != stock_status(*ratios[basis]):
        words += f", so they disagree: by the {other}, the stock is {theirs}"
    return Paragraph(f"{words}.")


def part(basis: str, posterior: Posterior | None, bootstrap: Bootstrap | None, why_alone: str) -> Part:
    title, other = "Posterior and bootstrap", _OTHER[basis]
    if posterior is None or bootstrap is None:
        return Part(Section(title, [Paragraph(f"No {other} is shown: {why_alone}")] * bool(why_alone)))
    lead = (
        f"The advice rests on the {basis}. The posterior allows for process error and uses priors, so its intervals "
        "are usually the wider, and cover the truth more often. A bootstrap is ASPIC's way, and supposes that the "
        f"fitted model is right. To advise from the {other}: {set_option('projection.uncertainty', other)}"
    )
    blocks: list[Paragraph | Table] = [Paragraph(lead), _table(posterior, bootstrap), _chances(posterior, bootstrap)]
    if basis == "posterior":
        blocks.append(Paragraph(f"The bootstrap: {describe_model(bootstrap.fit.assessment)}"))
    else:
        blocks.append(Paragraph(f"The posterior: {describe_run(posterior).text}"))
        blocks += priors_section(posterior.assessment, posterior.priors, posterior.rules).blocks
    said = (posterior if basis == "posterior" else bootstrap).status.warnings
    theirs = (bootstrap if basis == "posterior" else posterior).status.warnings
    blocks += (Paragraph(f"Of the {other} alone: {each.message}") for each in theirs if each not in said)
    return Part(Section(title, blocks), list(_plots(posterior, bootstrap)))


def _table(posterior: Posterior, bootstrap: Bootstrap) -> Table:
    def ends(intervals: Intervals | None) -> list[Cell]:
        low, high = intervals[_widest(intervals)] if intervals else (None, None)
        return [low, high] if low != high else [None, None]

    rows: list[list[Cell]] = [
        [
            *(heading(posterior, name), _median(posterior, name), *ends(posterior.intervals[name])),
            *(getattr(bootstrap.fit.estimates, name), *ends(bootstrap.intervals.get(name))),
        ]
        for name in _QUANTITIES
    ]
    columns = [""]
    for name, levels in (("Posterior", posterior.assessment.posterior), ("Fit", posterior.assessment.bootstrap)):
        columns += [name, *(f"{max(levels.levels):g}% {side}" for side in ("low", "high"))]
    return Table(columns, rows, "The posterior's medians, and the fit with its bootstrap's intervals.")


def _chances(posterior: Posterior, bootstrap: Bootstrap) -> Table:
    runs = {"Posterior": posterior.quadrants}
    if bootstrap.trials > 1 and bootstrap.stocks:
        runs["Bootstrap" + ", suspect" * bootstrap.status.suspect] = quadrant_shares(bootstrap)
    rows = [[name, *(Numeral(share_text(share)) for share in shares.values())] for name, shares in runs.items()]
    return Table(["", *map(str.capitalize, posterior.quadrants)], rows, "The probability of each Kobe quadrant.")


def _plots(posterior: Posterior, bootstrap: Bootstrap) -> Iterator[Plot]:
    path = bootstrap.fit.trajectory
    if path is not None and np.isfinite(path.b_bmsy).any():
        caption = "The posterior's medians and the fit, each with its widest interval."
        yield Plot("posterior_and_bootstrap", partial(_histories, posterior, bootstrap), caption)


def _histories(posterior: Posterior, bootstrap: Bootstrap) -> Figure:
    figure, panels = new_figure(2, 2, 2.6)
    path = bootstrap.fit.trajectory
    assert path is not None
    for axes, name, label in zip(panels, ("b_bmsy", "f_fmsy"), (B_LABEL, F_LABEL), strict=True):
        band, fitted = getattr(posterior.trajectory, name), "Fit" + " (suspect)" * bootstrap.status.suspect
        for words, colour, years, centre, limits in (
            ("Posterior", BLUE, posterior.trajectory.year, band.median, band.intervals),
            (fitted, VERMILION, path.year, getattr(path, name), bootstrap.trajectory.get(name)),
        ):
            axes.plot(years, centre, color=colour, label=words)
            if limits:
                axes.fill_between(years, *limits[_widest(limits)].T, color=colour, alpha=0.18, lw=0)
        reference(axes)
        axes.set_ylabel(label)
        from_zero(axes, 2.0 * largest(band.intervals[_widest(band.intervals)]))
        year_axis(axes)
    legend_below(figure, *panels)
    return figure

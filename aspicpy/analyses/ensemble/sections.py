"""What is said of an ensemble, in its text and on its page."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple
from itertools import takewhile

from aspicpy.analyses.ensemble.result import QUANTITIES, Ensemble
from aspicpy.analyses.project.result import whole_percent
from aspicpy.model.errors import Notice
from aspicpy.model.framework import share_text
from aspicpy.render.document import Cell, Matrix, Numeral, Paragraph, Section, Table
from aspicpy.render.numerals import fixed
from aspicpy.runs.common import calibration
from aspicpy.runs.common.run import STATUS


def _shared_words(ensemble: Ensemble) -> list[str]:
    """Those with which all its members' titles begin."""
    places = zip(*(member.assessment.title.split() for member in ensemble.members), strict=False)
    return [words[0] for words in takewhile(lambda words: len(set(words)) == 1, places)]


def title(ensemble: Ensemble) -> str:
    shared = " ".join(_shared_words(ensemble)).rstrip(",:;- ")
    return ensemble.title or f"{shared}{': an' if shared else 'An'} ensemble of {len(ensemble.members)} runs"


def labels(ensemble: Ensemble) -> list[str]:
    """The members' names; but for members named after their files, what tells their titles apart, if anything does."""
    members, shared = ensemble.members, len(_shared_words(ensemble))
    own = [" ".join(member.assessment.title.split()[shared:]) or member.assessment.title for member in members]
    from_files = all(member.name.endswith(member.assessment.source.name) for member in members)
    return own if from_files and len(set(own)) == len(own) else [member.name for member in members]


def units(ensemble: Ensemble) -> str:
    return next(filter(None, (member.assessment.units for member in ensemble.members)), "")


def headline(ensemble: Ensemble) -> Paragraph:
    if thin := sum(calibration.unknown_headline(member.run) is not None for member in ensemble.members):
        words = f"The stock's status is unknown: in {thin} of the {len(ensemble.members)} runs the data are too thin"
        return Paragraph(f"{words} to show it. See the warnings.", "headline")
    framework = ensemble.projection.framework
    pooled, *own = (framework.status(*(run.median[name] for name in STATUS)) for run in (ensemble, *ensemble.members))
    lead = "A member is suspect: see the warnings. At face value" if ensemble.status.suspect else "At the pooled median"
    chances = framework.chances(ensemble.values["b_bmsy"], ensemble.values["f_fmsy"], ensemble.weights)
    split = " The members disagree on its status." * (len(set(own)) > 1)
    wider = f" {calibration.chances(ensemble.calibrated)}" if ensemble.calibrated else ""
    return Paragraph(f"{lead}, the stock is {pooled}. {chances}{wider}{split}", "headline")


def estimates_table(ensemble: Ensemble) -> Table:
    last, levels, size = ensemble.path.years[-1], list(ensemble.intervals["msy"]), units(ensemble)
    size = f" ({size})" * bool(size)
    headings = f"B/Bmsy, start of {last + 1}", f"F/Fmsy, {last}", f"MSY{size}", f"Bmsy{size}", "Fmsy"
    calibrated = ensemble.calibrated
    rows: list[list[Cell]] = []
    for heading, name in zip(headings, QUANTITIES, strict=True):
        estimates = {heading: (ensemble.median[name], ensemble.intervals[name])}
        if calibrated and name in STATUS:
            estimates[f"{heading}, calibrated"] = astuple(getattr(calibrated, name))
        for words, (median, intervals) in estimates.items():
            numbers = [median, *(end for level in levels for end in intervals[level])]
            rows.append([words, *(map(fixed, numbers) if name in STATUS else numbers)])
    columns = ["", "Median", *(f"{level}% {side}" for level in levels for side in ("low", "high"))]
    return Table(columns, rows, calibration.explanation().text if calibrated else "")


def shared_warnings(ensemble: Ensemble, warnings: Sequence[Notice]) -> list[Paragraph]:
    """Each warning once, led by the members that have it."""
    holders: dict[str, list[str]] = {}
    names = {f"{member.name}: ": label for member, label in zip(ensemble.members, labels(ensemble), strict=True)}
    for warning in warnings:
        lead = max((name for name in names if warning.message.startswith(name)), key=len, default="")
        holders.setdefault(warning.message.removeprefix(lead), []).extend([names[lead]] if lead else [])
    leads = {text: "Every member" if len(some) == len(names) else "; ".join(some) for text, some in holders.items()}
    return [Paragraph(f"{lead}: {text}" if lead else text, "warning") for text, lead in leads.items()]


def members_table(ensemble: Ensemble) -> Table:
    rows: list[list[Cell]] = [
        [
            label,
            member.basis + ", suspect" * member.status.suspect,
            fixed(member.weight, 3),
            member.draws,
            *(fixed(member.median[name]) for name in ("b_bmsy", "f_fmsy")),
            member.median["msy"],
            Numeral(share_text(member.quadrants["green"])),
            member.projection.largest_catch.catch,
        ]
        for label, member in zip(labels(ensemble), ensemble.members, strict=True)
    ]
    caption = "Each member alone: its medians, its probability of the green quadrant now, and its largest safe catch."
    return Table(["Member", "Basis", "Weight", "Draws", "B/Bmsy", "F/Fmsy", "MSY", "Green", "Catch"], rows, caption)


def members_section(ensemble: Ensemble) -> Section:
    return Section("Members", [members_table(ensemble), *_cautions(ensemble)])


def _cautions(ensemble: Ensemble) -> Iterator[Paragraph]:
    yield Paragraph(
        "A member counts by its weight, however many draws it has, and however well it fits. Leave out any that fails "
        "its diagnostics."
    )
    if any(member.basis == "bootstrap" for member in ensemble.members):
        yield Paragraph("A bootstrap's trials usually leave out process error, which makes such a member too certain.")


def member_matrix(ensemble: Ensemble) -> Section:
    runs = [*(member.projection for member in ensemble.members), ensemble.projection]
    rows: list[list[Cell]] = [
        [label, *whole_percent(forecast.p_green[-1] for forecast in run.scenarios)]
        for label, run in zip([*labels(ensemble), "Pooled"], runs, strict=True)
    ]
    scenarios = ensemble.projection.scenarios
    caption = f"Probability (%, rounded down) of the green quadrant in {scenarios[0].year[-1]}, under each scenario."
    return Section("The matrix by member", [Matrix(["Member", *(each.name for each in scenarios)], rows, caption)])

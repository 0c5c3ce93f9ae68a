"""What is said of an ensemble, in its text and on its page."""

from collections.abc import Iterator
from itertools import takewhile

from aspicpy.analyses.ensemble.result import QUANTITIES, Ensemble, Standing
from aspicpy.analyses.project.report import whole_percent
from aspicpy.model.quadrants import chances, share_text
from aspicpy.model.reference import stock_status
from aspicpy.render.document import Cell, Matrix, Numeral, Paragraph, Section, Table
from aspicpy.render.numerals import fixed


def _shared_words(ensemble: Ensemble) -> list[str]:
    """Those with which all its members' titles begin."""
    places = zip(*(member.assessment.title.split() for member in ensemble.members), strict=False)
    return [words[0] for words in takewhile(lambda words: len(set(words)) == 1, places)]


def title(ensemble: Ensemble) -> str:
    shared = " ".join(_shared_words(ensemble)).rstrip(",:;- ")
    return f"{shared}{': an' if shared else 'An'} ensemble of {len(ensemble.members)} runs"


def labels(ensemble: Ensemble) -> list[str]:
    """The members' names; but for members named after their files, what tells their titles apart, if anything does."""
    members, shared = ensemble.members, len(_shared_words(ensemble))
    own = [" ".join(member.assessment.title.split()[shared:]) or member.assessment.title for member in members]
    from_files = all(member.name.endswith(member.assessment.source.name) for member in members)
    return own if from_files and len(set(own)) == len(own) else [member.name for member in members]


def units(ensemble: Ensemble) -> str:
    return next(filter(None, (member.assessment.units for member in ensemble.members)), "")


def _verdict(run: Standing) -> str:
    return stock_status(run.median["b_bmsy"], run.median["f_fmsy"])


def headline(ensemble: Ensemble) -> Paragraph:
    lead = "A member is suspect: see the warnings. At face value" if ensemble.status.suspect else "At the pooled median"
    split = " The members disagree on its status." * (len(set(map(_verdict, ensemble.members))) > 1)
    return Paragraph(f"{lead}, the stock is {_verdict(ensemble)}. {chances(ensemble.quadrants)}{split}", "headline")


def estimates_table(ensemble: Ensemble) -> Table:
    last, size, levels = (
        ensemble.path.years[-1],
        f" ({units(ensemble)})" * bool(units(ensemble)),
        list(ensemble.intervals["msy"]),
    )
    labels = f"B/Bmsy, start of {last + 1}", f"F/Fmsy, {last}", f"MSY{size}", f"Bmsy{size}", "Fmsy"
    rows: list[list[Cell]] = [
        [label, ensemble.median[name], *(limit for level in levels for limit in ensemble.intervals[name][level])]
        for label, name in zip(labels, QUANTITIES, strict=True)
    ]
    return Table(["", "Median", *(f"{level}% {side}" for level in levels for side in ("low", "high"))], rows)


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
        "A member counts by its weight, however many draws it has. The pool says nothing of how well each fits: "
        "run `report` on each member for its diagnostics, and leave out any that fails them."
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

"""What is said of an ensemble, in its text and on its page."""

from collections.abc import Iterator

from aspicpy.analyses.ensemble.result import QUANTITIES, Ensemble, Standing
from aspicpy.analyses.project.report import Matrix, whole_percent
from aspicpy.model.quadrants import chances, share_text
from aspicpy.model.reference import stock_status
from aspicpy.render.document import Cell, Numeral, Paragraph, Section, Table
from aspicpy.render.numerals import fixed


def title(found: Ensemble) -> str:
    return f"{found.members[0].assessment.title}: an ensemble of {len(found.members)} runs"


def units(found: Ensemble) -> str:
    return next(filter(None, (member.assessment.units for member in found.members)), "")


def _verdict(run: Standing) -> str:
    return stock_status(run.median["b_bmsy"], run.median["f_fmsy"])


def headline(found: Ensemble) -> Paragraph:
    lead = "A member is suspect: see the warnings. At face value" if found.status.suspect else "At the pooled median"
    split = " The members disagree on its status." * (len(set(map(_verdict, found.members))) > 1)
    return Paragraph(f"{lead}, the stock is {_verdict(found)}. {chances(found.quadrants)}{split}", "headline")


def estimates_table(found: Ensemble) -> Table:
    last, size, levels = found.path.years[-1], f" ({units(found)})" * bool(units(found)), list(found.intervals["msy"])
    labels = f"B/Bmsy, start of {last + 1}", f"F/Fmsy, {last}", f"MSY{size}", f"Bmsy{size}", "Fmsy"
    rows: list[list[Cell]] = [
        [label, found.median[name], *(limit for level in levels for limit in found.intervals[name][level])]
        for label, name in zip(labels, QUANTITIES, strict=True)
    ]
    return Table(["", "Median", *(f"{level}% {side}" for level in levels for side in ("low", "high"))], rows)


def members_table(found: Ensemble) -> Table:
    rows: list[list[Cell]] = [
        [
            member.name,
            member.basis + ", suspect" * member.status.suspect,
            fixed(member.weight, 3),
            member.draws,
            *(fixed(member.median[name]) for name in ("b_bmsy", "f_fmsy")),
            member.median["msy"],
            Numeral(share_text(member.quadrants["green"])),
            member.projection.largest_catch.catch,
        ]
        for member in found.members
    ]
    caption = "Each member alone: its medians, its probability of the green quadrant now, and its largest safe catch."
    return Table(["Member", "Basis", "Weight", "Draws", "B/Bmsy", "F/Fmsy", "MSY", "Green", "Catch"], rows, caption)


def members_section(found: Ensemble) -> Section:
    return Section("Members", [members_table(found), *_cautions(found)])


def _cautions(found: Ensemble) -> Iterator[Paragraph]:
    yield Paragraph(
        "A member counts by its weight, however many draws it has. The pool says nothing of how well each fits: "
        "run `report` on each member for its diagnostics, and leave out any that fails them."
    )
    if any(member.basis == "bootstrap" for member in found.members):
        yield Paragraph("A bootstrap's trials usually leave out process error, which makes such a member too certain.")


def member_matrix(found: Ensemble) -> Section:
    runs = [*(member.projection for member in found.members), found.projection]
    rows: list[list[Cell]] = [
        [forecasts[0].name, *whole_percent(forecast.p_green[-1] for forecast in forecasts)]
        for forecasts in zip(*(run.scenarios for run in runs), strict=True)
    ]
    caption = f"Probability (%, rounded down) of the green quadrant in {found.projection.scenarios[0].year[-1]}."
    columns = ["Scenario", *(member.name for member in found.members), "Pooled"]
    return Section("The matrix by member", [Matrix(columns, rows, caption)])

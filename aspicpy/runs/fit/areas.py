"""What reports say of each of a stock's two areas."""

from collections.abc import Iterator
from dataclasses import fields

from aspicpy.model.areas import AreaFit
from aspicpy.model.assessment import Model
from aspicpy.model.fit import Fit
from aspicpy.render.document import Paragraph, Section, Table


def describe_areas(model: Model) -> str:
    """To follow the name of the model."""
    return " with a fished area" if model.fished_area else " in two areas" if model.areas else ""


def area_status(fit: Fit) -> str:
    """To follow a sentence about the whole stock, since a healthy total can hide a depleted area."""
    if not fit.areas:
        return ""
    words = {area.name: fit.assessment.framework.status(area.b_bmsy[-1], area.f_fmsy[-2]) for area in fit.areas}
    if fit.assessment.model.fished_area:
        return f" That is over its whole range. In the fished area it is {words[fit.areas[0].name]}."
    return " That is in total." + "".join(f" In {name} it is {status}." for name, status in words.items())


def area_labels(fit: Fit) -> dict[str, str]:
    """For a summary: the quantities in `Estimates.areas` that it shows."""
    if not fit.areas:
        return {}
    units = f" ({fit.assessment.units})" if fit.assessment.units else ""
    fished, labels = fit.assessment.model.fished_area is not None, {"mixing": "Mixing rate, a year"}
    kinds = {"b_bmsy": "B/Bmsy", "f_fmsy": "F/Fmsy", **({} if fished else {"msy": "MSY"}), "share": "Share of K"}
    for area in fit.areas[: 1 if fished else 2]:
        place = "the fished area" if fished else area.name
        labels |= {
            f"{kind}.{area.name}": f"{label} in {place}" + units * (kind == "msy") for kind, label in kinds.items()
        }
    if fished:
        labels["fished_msy"] = f"Greatest equilibrium yield from that area{units}"
    return labels


def held_by_area(fit: Fit) -> set[str]:
    """Both shares, unless one is estimated."""
    free = any(p.estimated and p.name.startswith("share.") for p in fit.parameters)
    return set() if free else {f"share.{area.name}" for area in fit.areas}


def area_sections(fit: Fit) -> Iterator[Section]:
    if not fit.areas:
        return
    columns = ["Year", "Share of K", "Biomass", "Mean biomass", "F", "Catch", "B/Bmsy", "F/Fmsy"]
    tables = [Table(columns, _rows(area), f"Area: {area.name}") for area in fit.areas]
    note = Paragraph(
        "Biomass is at the start of the year, and an area's Bmsy is its share of the whole. Every other table is of "
        "the whole stock, whose F is its catch over its mean biomass."
    )
    yield Section("The stock by area", [*tables, note])


def area_tables(fit: Fit) -> Iterator[Table]:
    """For `--csv`."""
    if fit.areas:
        columns = ["area", *(field.name for field in fields(AreaFit)[1:])]
        yield Table(columns, [(area.name, *row) for area in fit.areas for row in _rows(area)], name="areas")


def _rows(area: AreaFit) -> list[tuple[float, ...]]:
    return list(zip(*(getattr(area, field.name).tolist() for field in fields(area)[1:]), strict=True))


def by_year(fit: Fit, name: str) -> list[float]:
    """The path of a quantity that has bootstrap limits by year: `b_bmsy`, or for one area `b_bmsy.north`."""
    kind, _, area = name.partition(".")
    path = next((part for part in fit.areas if part.name == area), fit.trajectory)
    return list(getattr(path, kind).tolist())

"""Rules for two areas and for a fished area."""

from collections.abc import Mapping, Sequence

import numpy as np

from aspicpy.model.areas import area_names
from aspicpy.model.assessment import Array, Assessment, Parameter, Years
from aspicpy.model.faults import Fault, Key, listed, shown, suggestion

#: Shares written to four decimals may miss their sum by this much.
_ROUNDING = 1.5e-4
_SMALLEST_AREA = 1e-6


def check_areas(assessment: Assessment) -> None:
    model = assessment.model
    check_area_names(model.areas, model.fished_area is not None, ("model",))
    for j, series in enumerate(assessment.series):
        check_area_of(series.area, model.areas, "model", ("series", j, "area"))
    if "mixing" in assessment.parameters and not area_names(model):
        problem = "fish mix between areas, and this stock has one. Give `model.areas` or `model.fished_area`"
        raise Fault(f"{problem}, or remove this key.", ("parameters", "mixing"))
    shares = {name.removeprefix("share."): p for name, p in assessment.parameters.items() if name.startswith("share.")}
    for name in shares:
        check_area_of(name, model.areas, "model", ("parameters", "share", name))
    if len(shares) == 2:
        _check_both_shares(shares)
    if model.fished_area is not None:
        values = assessment.covariates.get(model.fished_area)
        if values is None or values.shape != assessment.years.shape:
            problem = f"there is no column {shown(model.fished_area)} with a value for each year. Add it to the data."
            raise Fault(problem, ("model", "fished_area"))
        check_fished_area(values, assessment.years, ("covariates", model.fished_area))


def check_area_names(areas: Sequence[str], fished_area: bool, key: Key) -> None:
    if areas and fished_area:
        problem = "`fished_area` makes two areas of its own, the fished and the unfished, so it excludes `areas`."
        raise Fault(f"{problem} Remove one.", (*key, "fished_area"))
    if areas and not len(areas) == len({name.strip().casefold() for name in areas} - {""}) == 2:
        problem = f"found {shown(list(areas))}. Name two different areas, as in [north, south]"
        raise Fault(f"{problem}; a stock in one area needs no `areas`.", (*key, "areas"))
    for name in areas:
        if not name.isprintable() or len(name) > 40:
            raise Fault(f"{shown(name)} will not do as a name. Use up to 40 printable characters.", (*key, "areas"))


def check_area_of(name: str | None, areas: Sequence[str], section: str, key: Key) -> None:
    """The area that a series or a share names. `section` is where `areas` is given."""
    if name is None and areas:
        raise Fault(f"it has no `area`, and the stock has two. Give it one of {listed(areas)}.", key[:-1])
    if name is not None and not areas:
        problem = f"{shown(name)} is not an area, since `{section}.areas` names none."
        raise Fault(f"{problem} Name two there, or remove this key; `fished_area` needs neither.", key)
    if name is not None and name not in areas:
        raise Fault(f"there is no area {shown(name)}.{suggestion(name, areas)} The areas are {listed(areas)}.", key)


def check_sum(shares: Mapping[str, float], key: Key) -> None:
    if abs((total := sum(shares.values())) - 1.0) > _ROUNDING:
        given = " and ".join(f"{value:g} for {name}" for name, value in shares.items())
        raise Fault(f"the shares, {given}, sum to {total:g}. Make them sum to 1, or give only one of them.", key)


def _check_both_shares(shares: Mapping[str, Parameter]) -> None:
    for part in ("fixed", "start"):
        values = {name: getattr(given, part) for name, given in shares.items()}
        if all(given == Parameter(**{part: values[name]}) for name, given in shares.items()):
            return check_sum(values, ("parameters", "share"))
    problem = "the shares sum to 1, so each determines the other."
    raise Fault(f"{problem} Give only one; or give both a `fixed` value, or a `start`.", ("parameters", "share"))


def check_fished_area(values: Array, years: Years, key: Key) -> None:
    for t in np.flatnonzero(~((values >= _SMALLEST_AREA) & (values <= 1.0))):
        value = "missing" if np.isnan(values[t]) else shown(float(values[t]))
        remedy = (
            "Divide each by the area of the whole range" if values[t] > 1.0 else "In a closure, repeat the last one"
        )
        problem = f"the fished area is {value}. It must be a share of the stock's range: above 0, and at most 1."
        raise Fault(f"{problem} {remedy}.", key, int(years[t]))

"""A stock in two areas: the names of its quantities, and its results by area."""

from dataclasses import dataclass, replace

import numpy as np

from aspicpy.model.assessment import Array, Assessment, Model, Years

#: The two areas of a model with a `fished_area`.
FISHED, UNFISHED = "fished", "unfished"
#: A year. At this rate a difference in density halves in five days, so the areas are as one.
MOST_MIXING = 50.0
#: What is estimated of each area, as in `b_bmsy.north`, and its label.
BY_AREA = {"share": "Share of K", "msy": "MSY", "k": "K", "b_bmsy": "B/Bmsy", "f_fmsy": "F/Fmsy"}


def area_names(model: Model) -> tuple[str, ...]:
    """None at all for a stock in one area."""
    return (FISHED, UNFISHED) if model.fished_area else model.areas


def area_quantities(model: Model) -> list[str]:
    """The keys of `Estimates.areas`, in the order in which kernels hold them."""
    names = area_names(model)
    return ["mixing", *(f"{kind}.{name}" for kind in BY_AREA for name in names), "fished_msy"] if names else []


def area_label(name: str) -> str:
    """For one of `area_quantities`; any other name is returned as it is."""
    kind, _, area = name.partition(".")
    if kind in BY_AREA and area and not area.startswith("covariate."):
        return f"{BY_AREA[kind]}, {area}"
    return {"mixing": "Mixing rate", "fished_msy": "Greatest yield of the fished area"}.get(name, name)


def area_positions(assessment: Assessment) -> list[int]:
    """For each series: 0 if it belongs to the first area, and 1 if to the second."""
    areas = assessment.model.areas
    return [areas.index(series.area) if series.area in areas else 0 for series in assessment.series]


def area_catches(assessment: Assessment) -> Array:
    """(2, years), with NaN where a catch in that area is missing."""
    catches = np.zeros((2, len(assessment.years)))
    for series, i in zip(assessment.series, area_positions(assessment), strict=True):
        catches[i] += 0.0 if series.catch is None else series.catch
    return catches


def require_one_area(assessment: Assessment, what: str) -> None:
    if area_names(assessment.model):
        key = "fished_area" if assessment.model.fished_area else "areas"
        raise assessment.error(
            f"{what} cannot take model.{key}: it knows only a stock in one area. Use fit, bootstrap, project or study; "
            "or remove the keys of the areas, to treat the stock as one."
        )


@dataclass(frozen=True, eq=False)
class AreaFit:
    """One area's part of a `Trajectory`. Its Bmsy is its share of the whole, and NaN marks a share of zero."""

    name: str
    year: Years
    share: Array  # of K
    biomass: Array
    mean_biomass: Array
    f: Array
    catch: Array
    b_bmsy: Array
    f_fmsy: Array


@dataclass(frozen=True, eq=False)
class AreaTrials:
    """What `Trials` adds for two areas. The last axis of every array is the trial."""

    names: tuple[str, ...]
    fished_area: bool  # whether only the first area is open to fishing
    mixing: Array
    shares: Array  # (2, ...), of K, in the last year
    density: Array  # (2, years + 1, ...): biomass over the area's own K, at each year's start
    f: Array  # (2, years, ...)
    catch_shares: Array  # (2, ...), in the last year that had a catch

    def first(self) -> "AreaTrials":
        """The fit alone."""
        arrays = {name: value[..., :1] for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        return replace(self, **arrays)  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class TrueAreas:
    """What a simulated stock adds for two areas."""

    names: tuple[str, ...]
    fished_area: bool
    mixing: float
    share: Array  # the first area's, in each year and the year after
    fishing: Array  # (2, years): the catch, or F if the stock is given no catch
    of_index: tuple[int, ...]  # the area that each index sees

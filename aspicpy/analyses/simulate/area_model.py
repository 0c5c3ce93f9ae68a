"""The operating model of a stock that may have two areas: that of one area, with the areas added."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from aspicpy.analyses.simulate.operating_model import OperatingModel, by_year, operating_model
from aspicpy.model.areas import FISHED, UNFISHED, TrueAreas, area_catches
from aspicpy.model.assessment import Array, measured
from aspicpy.model.checks.areas import check_area_names, check_area_of, check_fished_area, check_sum
from aspicpy.model.design import DRIVERS, Index, Stock
from aspicpy.model.faults import Fault, listed
from aspicpy.runs.common.fitted_stock import FittedStock

_KEY = ("stock",)


def true_stock(given: Stock, fit: FittedStock | None = None) -> OperatingModel:
    """Raises a `Fault` for a stock that cannot exist."""
    stock = _with_fitted_areas(given, fit) if fit and fit.areas else given
    if stock.areas and not stock.indices and not fit:
        stock = replace(stock, indices=tuple(Index(name=name, area=name) for name in stock.areas))
    driver = next((name for name in DRIVERS if getattr(stock, name) is not None), "catch")
    _check(stock, driver)
    if not stock.areas and stock.fished_area is None:
        return operating_model(stock, fit)
    by_area: list[Any] = [getattr(stock, driver)[name] for name in stock.areas or ()]
    # An area's fishing stands in for the whole, to give the years. A single number cannot.
    standing = {driver: max(by_area, key=lambda values: not isinstance(values, float))} if by_area else {}
    model = operating_model(replace(stock, **standing), fit)
    if model.discrete:
        raise Fault("fish move between areas in continuous time. Set this to `continuous`.", (*_KEY, "time"))
    fishing = _fishing(model, stock, driver)
    named = [*(index.area for index in stock.indices), *[None] * len(model.indices)][: len(model.indices)]
    for j, name in enumerate(named):
        check_area_of(name, stock.areas or (), "stock", (*_KEY, "indices", j, "area"))
    names = stock.areas or (FISHED, UNFISHED)
    of_index = tuple(names.index(name) if name else 0 for name in named)
    areas = TrueAreas(names, not stock.areas, stock.mixing or 0.0, _share(model, stock), fishing, of_index)
    return replace(model, areas=areas, catch=fishing.sum(axis=0) if driver == "catch" else None, f=None)


def _with_fitted_areas(given: Stock, fit: FittedStock) -> Stock:
    assessment, first = fit.assessment, fit.areas[0]
    stock = replace(given, mixing=fit.mixing if given.mixing is None else given.mixing)
    if assessment.model.fished_area:
        return replace(stock, fished_area=tuple(first.share[:-1].tolist())) if given.fished_area is None else stock
    if all(getattr(given, name) is None for name in DRIVERS):
        on_effort = assessment.fit.condition_on == "effort"
        catches = np.array([area.catch[:-1] for area in fit.areas]) if on_effort else area_catches(assessment)
        stock = replace(stock, catch={a.name: tuple(row) for a, row in zip(fit.areas, catches.tolist(), strict=True)})
    indices = [*given.indices, *[Index()] * (len(measured(assessment)) - len(given.indices))]
    for i, j in enumerate(measured(assessment)):
        indices[i] = replace(indices[i], area=indices[i].area or assessment.series[j].area)
    share = given.share or {first.name: float(first.share[0])}
    return replace(stock, areas=given.areas or assessment.model.areas, share=share, indices=tuple(indices))


def _check(stock: Stock, driver: str) -> None:
    areas, fished, fishing = stock.areas or (), stock.fished_area is not None, getattr(stock, driver)
    check_area_names(areas, fished, _KEY)
    for j, index in enumerate(stock.indices):
        check_area_of(index.area, areas, "stock", (*_KEY, "indices", j, "area"))
    for name in stock.share or ():
        check_area_of(name, areas, "stock", (*_KEY, "share", name))
    if not areas and isinstance(fishing, Mapping) and not all(isinstance(v, float) for v in fishing.values()):
        raise Fault("fishing by area needs `stock.areas`. Name two, or give one value for each year.", (*_KEY, driver))
    if not (areas or fished):
        if stock.mixing is not None:
            raise Fault("this stock has one area. Give `areas` or `fished_area`, or remove this.", (*_KEY, "mixing"))
        return
    for name in ("effort", "q", "b_k", "b_bmsy"):
        if getattr(stock, name) is not None:
            raise Fault("a stock with areas is fished by `catch`, `f` or `f_fmsy`. Remove this key.", (*_KEY, name))
    if areas and not (stock.share and stock.mixing is not None):
        example = f"`mixing: 0.2` and `share: {{{areas[0]}: 0.3}}`"
        raise Fault(f"two areas need a mixing rate and a share of K. Give them, as in {example}.", _KEY)
    if stock.share and len(stock.share) == 2:
        check_sum(stock.share, (*_KEY, "share"))
    if areas and not (isinstance(fishing, Mapping) and fishing.keys() == set(areas)):
        example = listed(f"{name}: ..." for name in areas)
        raise Fault(f"each area needs fishing of its own. Write {driver}: {{{example}}}.", (*_KEY, driver))


def _fishing(model: OperatingModel, stock: Stock, driver: str) -> Array:
    """The catch, or else F, (2, years)."""
    if not stock.areas:
        return np.array([model.f if model.catch is None else model.catch, np.zeros(len(model.years))])
    values = np.array([by_year(getattr(stock, driver)[n], model.years, (*_KEY, driver, n)) for n in stock.areas])
    values *= model.fmsy if driver == "f_fmsy" else 1.0
    for i, t in np.argwhere(values > model.max_f) if driver != "catch" else ():
        problem = f"F is {values[i, t]:g}, above max_f = {model.max_f:g}. Lower it, or raise `max_f`."
        raise Fault(problem, (*_KEY, driver, stock.areas[i]), int(model.years[t]))
    return values


def _share(model: OperatingModel, stock: Stock) -> Array:
    """The first area's, in each year and the year after."""
    if stock.fished_area is not None:
        values = by_year(stock.fished_area, model.years, (*_KEY, "fished_area"))
        values[np.abs(values - 1.0) < 1e-12] = 1.0  # a curve through 1 may pass it by rounding
        check_fished_area(values, model.years, (*_KEY, "fished_area"))
        return np.pad(values, (0, 1), "edge")
    assert stock.areas and stock.share
    first, second = stock.areas
    return np.full(len(model.years) + 1, stock.share[first] if first in stock.share else 1.0 - stock.share[second])

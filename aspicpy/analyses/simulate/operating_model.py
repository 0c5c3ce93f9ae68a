"""The operating model: a design's stock with every value filled in, from its fit or by default."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from aspicpy.analyses.simulate.from_fit import stock_of
from aspicpy.kernels.dynamics.stocks import Stocks, exponent_from_phi
from aspicpy.model.areas import TrueAreas
from aspicpy.model.assessment import TIMINGS, Array, FitSettings, Years
from aspicpy.model.design import DRIVERS, ByYear, Index, Stock, Timing
from aspicpy.model.faults import Fault, Key, shown
from aspicpy.model.limits import MAX_YEARS
from aspicpy.model.lognormal import log_sd_from_cv
from aspicpy.runs.common.fitted_stock import FittedStock

Given = TypeVar("Given", Stock, Index)

DEFAULT_CV = 0.2
#: Halving a range this often leaves nothing but rounding.
BISECTIONS = 52


@dataclass(frozen=True, eq=False)
class TrueIndex:
    name: str
    q: Array  # by year, at B = K
    sigma: float
    timing: float | None
    hyperstability: float
    observed: NDArray[np.bool_]  # by year
    absolute: bool
    tagging: bool = False  # if so, it is observed only in a year with a catch

    def expected(self, q: Array, biomass: Array, k: Array) -> Array:
        """The index without error. It is the median of the index with error."""
        return np.asarray(q * k * (biomass / k) ** self.hyperstability)


@dataclass(frozen=True, eq=False)
class OperatingModel:
    years: Years
    k: float  # NaN where it is solved for in each replicate
    fmsy: float
    phi: float
    n: float
    b1_k: float
    discrete: bool
    max_f: float
    catch: Array | None  # by year; one of this and `f` is None
    f: Array | None
    process_error: float
    depletion: float | None
    within: float | None
    indices: tuple[TrueIndex, ...]  # if `records_effort`, the first is the fishery's CPUE
    records_effort: bool
    effort: Array | None  # by year, where it is what sets `f`
    catch_error: float
    effort_error: float
    areas: TrueAreas | None = None  # for a stock in two, whose `catch` is the total and whose `f` is None
    process_autocorrelation: float = 0.0

    def stocks(self, k: Array | float) -> Stocks:
        return Stocks(k, self.fmsy, self.n, self.discrete, self.max_f)

    @property
    def timings(self) -> list[float | None]:
        return [index.timing for index in self.indices]


def fraction(timing: Timing | None) -> float | None:
    """A timing as `Series.timing` has it."""
    return TIMINGS[timing] if isinstance(timing, str) else timing


def operating_model(given: Stock, fit: FittedStock | None = None) -> OperatingModel:
    """Raises a `Fault` for a stock that cannot exist."""
    fitted, gaps = stock_of(fit) if fit else (Stock(), [])
    stock = _over(given, fitted)
    driver = next((name for name in DRIVERS if getattr(given, name) is not None), "catch")
    years = _years(given if driver != "catch" or given.catch is not None else stock, fitted, driver)
    if fit and not np.array_equal(years, fit.assessment.years):
        problem = f"the fit is of {fit.assessment.years[0]} to {fit.assessment.years[-1]}, and this stock runs from"
        raise Fault(f"{problem} {years[0]} to {years[-1]}. Use the fit's years, or state the parameters.", ("stock",))
    phi = stock.phi or 0.5
    n = exponent_from_phi(float(phi))
    k, fmsy = _scale(given, fitted, phi, n)
    indices = tuple(
        true_index(given.indices[j : j + 1], fitted.indices[j : j + 1], gaps[j : j + 1], years, j)
        for j in range(max(0 if given.q else 1, len(given.indices), len(fitted.indices)))
    )
    indices = (_fishery(given, given.q, years), *indices) if given.q else indices
    model = OperatingModel(
        years=years,
        k=k,
        fmsy=fmsy,
        phi=phi,
        n=n,
        b1_k=stock.b1_k or 1.0,
        discrete=stock.time == "discrete",
        max_f=stock.max_f or FitSettings.max_f,
        catch=None,
        f=None,
        process_error=stock.process_error or 0.0,
        depletion=stock.depletion if given.within else given.depletion,
        within=given.within,
        indices=distinct(indices),
        records_effort=bool(given.q),
        effort=None,
        catch_error=given.catch_error or 0.0,
        effort_error=given.effort_error or 0.0,
        process_autocorrelation=stock.process_autocorrelation or 0.0,
    )
    return _driven(model, driver, getattr(stock, driver))


def distinct(indices: Sequence[TrueIndex]) -> tuple[TrueIndex, ...]:
    if len({index.name for index in indices}) < len(indices):
        raise Fault("two indices have the same name. Rename one.", ("stock", "indices"))
    return tuple(indices)


def _over(given: Given, fitted: Given) -> Given:
    stated: dict[str, Any] = {f.name: value for f in fields(given) if (value := getattr(given, f.name)) is not None}
    return replace(fitted, **stated)


def _years(stock: Stock, fitted: Stock, driver: str) -> Years:
    first = fitted.first_year if stock.first_year is None else stock.first_year
    extra = int(driver in ("b_k", "b_bmsy"))
    return years_of(getattr(stock, driver), first, stock.years or fitted.years, ("stock", driver), extra)


def years_of(values: ByYear, first: int | None, count: int | None, key: Key, extra: int = 0) -> Years:
    """What is not given comes from `values`, which run `extra` years past the last."""
    if isinstance(values, Mapping):
        knots = _knots(values, key)[0]
        first = int(knots[0]) if first is None else first
        count = count or int(knots[-1]) - first + 1 - extra
    elif isinstance(values, tuple):
        count = count or len(values) - extra
    if count is None or not 1 <= count <= MAX_YEARS:
        raise Fault(f"the history needs a length, from 1 to the limit of {MAX_YEARS:,}. Give `years`.", ("stock",))
    return (1 if first is None else first) + np.arange(count, dtype=np.int64)


def _scale(given: Stock, fitted: Stock, phi: float, n: float) -> tuple[float, float]:
    """K and Fmsy. Where only one value is stated beside a fit, the fit's K is kept if it can be."""
    fmsy = given.r / n if given.r else given.fmsy
    if given.depletion is not None and given.within is None:
        return math.nan, fmsy or fitted.fmsy or math.nan
    if given.msy and fmsy:
        return given.msy / (phi * fmsy), fmsy
    k = given.k or fitted.k or math.nan
    return k, given.msy / (phi * k) if given.msy else fmsy or fitted.fmsy or math.nan


def _fishery(stock: Stock, q: ByYear, years: Years) -> TrueIndex:
    """Catch over effort, whose only errors are theirs. In discrete time the catch is a share of the first biomass."""
    return TrueIndex(
        name="fishery",
        q=by_year(q, years, ("stock", "q")),
        sigma=0.0,
        timing=0.0 if stock.time == "discrete" else None,
        hyperstability=1.0,
        observed=np.ones(len(years), bool),
        absolute=False,
    )


def true_index(
    given: tuple[Index, ...], fitted: tuple[Index, ...], gaps: list[NDArray[np.bool_]], years: Years, j: int
) -> TrueIndex:
    """Each of the first three arguments has one item or none."""
    stated, key = given[0] if given else Index(), ("stock", "indices", j)
    index = _over(stated, fitted[0] if fitted else Index())
    if index.tagging:
        index = replace(index, q=1.0, timing="start", hyperstability=1.0, absolute=True)
    sigma = index.sigma
    if stated.cv is not None or sigma is None:
        sigma = log_sd_from_cv(DEFAULT_CV if stated.cv is None else stated.cv)
    observed = ~gaps[0] if gaps else np.ones(len(years), bool)
    if index.years:
        observed = (years >= index.years[0]) & (years <= index.years[1])
    if not observed.any():
        raise Fault(f"the index misses the stock's years, {years[0]} to {years[-1]}. Change `years`.", (*key, "years"))
    return TrueIndex(
        name=index.name or ("index" if j == 0 else f"index {j + 1}"),
        q=by_year(index.q or 1.0, years, (*key, "q")),
        sigma=sigma,
        timing=fraction(index.timing),
        hyperstability=index.hyperstability or 1.0,
        observed=observed,
        absolute=bool(index.absolute),
        tagging=bool(index.tagging),
    )


def _knots(given: Mapping[str, float], key: Key) -> tuple[Array, Array]:
    for year in given:
        if not (year.isascii() and year.isdigit() and len(year) < 6):
            raise Fault(f"{shown(year)} is not a year. Write year: value, as in {{1980: 0.2, 2000: 0.5}}.", key)
    points = sorted({int(year): value for year, value in given.items()}.items())
    if len(points) < 2:
        raise Fault("a curve needs values in two years or more. Add one, or give a single number.", key)
    return np.array([year for year, _ in points], float), np.array([value for _, value in points], float)


def by_year(given: ByYear, years: Years, key: Key) -> Array:
    span = f"{years[0]} to {years[-1]}"
    if isinstance(given, Mapping):
        from scipy.interpolate import PchipInterpolator

        knots, values = _knots(given, key)
        if knots[0] > years[0] or knots[-1] < years[-1]:
            raise Fault(f"the values run from {knots[0]:.0f} to {knots[-1]:.0f}. They must cover {span}.", key)
        # This curve never overshoots its knots, so only rounding could take it below zero.
        return np.asarray(np.maximum(PchipInterpolator(knots, values)(years), 0.0))
    if isinstance(given, tuple) and len(given) != len(years):
        raise Fault(f"there are {len(given)} values. Give {len(years)}, for {span}.", key)
    return np.array(np.broadcast_to(given, years.shape), float)


def _driven(model: OperatingModel, driver: str, given: ByYear) -> OperatingModel:
    key, years = ("stock", driver), model.years
    if driver in ("b_k", "b_bmsy"):
        path = by_year(given, np.append(years, years[-1] + 1), key) * (model.phi if driver == "b_bmsy" else 1.0)
        return replace(model, b1_k=float(path[0]), f=_f_along(model, path, key))
    values = by_year(given, years, key)
    if driver == "catch":
        return replace(model, catch=values)
    f = values * (model.indices[0].q if driver == "effort" else model.fmsy if driver == "f_fmsy" else 1.0)
    for t in np.flatnonzero(f > model.max_f):
        raise Fault(f"F is {f[t]:g}, above max_f = {model.max_f:g}. Lower it, or raise `max_f`.", key, int(years[t]))
    return replace(model, f=f, effort=values if driver == "effort" else None)


def _f_along(model: OperatingModel, path: Array, key: Key) -> Array:
    """The F in each year that takes B/K from one value of `path` to the next."""
    stocks, start, target = model.stocks(1.0), path[:-1], path[1:]
    low, high = np.zeros(len(start)), np.full(len(start), model.max_f)
    for _ in range(BISECTIONS):
        middle = (low + high) / 2.0
        above = stocks.fish(start, middle).end > target
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    reached = stocks.fish(start, low).end
    for t in np.flatnonzero(np.abs(reached / target - 1.0) > 1e-9):
        limit = "with no fishing" if reached[t] < target[t] else "at max_f"
        problem = (
            f"B/K cannot go from {start[t]:.4g} to {target[t]:.4g} in a year: {limit} it reaches {reached[t]:.4g}."
        )
        raise Fault(f"{problem} Make the path gentler, or change the stock's productivity.", key, int(model.years[t]))
    return low

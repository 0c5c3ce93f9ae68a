"""The past of a simulated stock in two areas, its truth, and its data by area."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from aspicpy.analyses.simulate.operating_model import OperatingModel
from aspicpy.kernels.dynamics.area_stocks import AreaStocks
from aspicpy.kernels.dynamics.areas import Range, greatest_yield
from aspicpy.kernels.dynamics.stocks import Outcome
from aspicpy.kernels.dynamics.year import Dynamics
from aspicpy.model.areas import AreaFit, TrueAreas
from aspicpy.model.assessment import Array, Assessment, Series

#: The first axis of `Histories.by_area`. The year after the data has only the first.
DENSITY, MEAN, F, CATCH = range(4)


def run_areas(
    model: OperatingModel, areas: TrueAreas, k: Array, deviations: Array
) -> tuple[list[Array], list[Outcome], Array]:
    """The whole stock's biomass and years, as for one area; and `Histories.by_area`. The areas share their shocks."""
    shares = np.array([areas.share, 1.0 - areas.share])[..., None]
    by_area, years = np.full((4, 2, len(areas.share), len(k)), np.nan), []
    by_area[DENSITY, :, 0] = model.b1_k
    whole_range = np.array([areas.fished_area and not index.absolute for index in model.indices])[:, None]
    for t, deviation in enumerate(deviations):
        stocks = AreaStocks(k, model.fmsy, model.n, areas.mixing, areas.share[t], model.max_f)
        advance = stocks.fish if model.catch is None else stocks.take
        year = advance(by_area[DENSITY, :, t], areas.fishing[:, t], model.timings, areas.share[t + 1])
        by_area[DENSITY, :, t + 1] = year.end * np.exp(deviation)
        by_area[MEAN:, :, t] = year.mean, year.f, year.catch
        catch, mean = year.catch.sum(axis=0), k * (shares[:, t] * year.mean).sum(axis=0)
        densities = year.seen[range(len(areas.of_index)), areas.of_index]
        indexed = k * np.where(whole_range, 1.0, shares[areas.of_index, t]) * densities
        end = k * (shares[:, t + 1] * year.end).sum(axis=0)
        years.append(Outcome(catch / mean, catch, mean, end, year.cut[0] | year.cut[1], indexed))
    return list(k * (shares * by_area[DENSITY]).sum(axis=0)), years, by_area


def true_paths(model: OperatingModel, by_area: Array, k: float) -> Iterator[AreaFit]:
    """Of one replicate."""
    if areas := model.areas:
        years = np.append(model.years, model.years[-1] + 1)
        for i, (name, share) in enumerate(zip(areas.names, (areas.share, 1.0 - areas.share), strict=True)):
            (x, mean, f, catch), exists = by_area[:, i], np.where(share > 0.0, 1.0, np.nan)
            ratios = exists * x / model.phi, exists * f / model.fmsy
            yield AreaFit(name, years, share, share * k * x, share * k * mean, exists * f, catch, *ratios)


def area_truth(model: OperatingModel, by_area: Array, k: float) -> dict[str, float]:
    """What `Estimates.areas` would hold after a perfect assessment of one replicate."""
    if (areas := model.areas) is None:
        return {}
    quantities = {"mixing": areas.mixing}
    for area in (area for area in true_paths(model, by_area, k) if area.share[-1] > 0.0):
        share = float(area.share[-1])
        own = {"share": share, "msy": share * model.fmsy * model.phi * k, "k": share * k}
        own |= {"b_bmsy": float(area.b_bmsy[-1]), "f_fmsy": float(area.f_fmsy[-2])}
        quantities |= {f"{kind}.{area.name}": value for kind, value in own.items()}
    if areas.fished_area:
        stock = Dynamics(model.n * model.fmsy, model.n - 1.0, False, model.max_f)
        quantities["fished_msy"] = k * greatest_yield(Range(float(areas.share[-1]), areas.mixing, stock))
    return quantities


def catches_by_area(recorded: Array, true: Array) -> Array:
    """The recorded total, (years), shared as the `true` catches, (2, years), were."""
    total = true.sum(axis=0)
    return np.asarray(recorded * np.divide(true, total, out=np.zeros_like(true), where=total > 0.0))


def with_areas(pooled: Assessment, areas: TrueAreas, by_area: Array) -> Assessment:
    """One replicate's data as its method wants them. An area's catch goes with its first index, if it has one."""
    if areas.fished_area:
        column = pooled.model.fished_area
        return replace(pooled, covariates={column: areas.share[:-1]}) if column else pooled
    if not pooled.model.areas:
        return pooled
    series = [replace(s, catch=None, area=areas.names[i]) for s, i in zip(pooled.series, areas.of_index, strict=True)]
    for i, catch in enumerate(catches_by_area(pooled.total_catch, by_area[CATCH, :, :-1])):
        if i in areas.of_index:
            series[areas.of_index.index(i)] = replace(series[areas.of_index.index(i)], catch=catch)
        else:
            series.append(Series(f"catch in {areas.names[i]}", catch=catch, area=areas.names[i]))
    return replace(pooled, series=tuple(series))

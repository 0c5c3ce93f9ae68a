"""Each area's path, from a layout of a stock in two areas."""

import numpy as np

from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.estimators.classical.search.optimizer import describe
from aspicpy.kernels import problem as at
from aspicpy.kernels.arrays import Records
from aspicpy.model.areas import AreaFit, AreaTrials, area_names
from aspicpy.model.assessment import Array


def area_fits(layout: Layout, point: Array) -> tuple[AreaFit, ...]:
    """`point` is the one last evaluated."""
    rows, years, areas = layout.problem.years, layout.assessment.years, []
    for i, name in enumerate(area_names(layout.assessment.model)):
        share = _shares(rows)[i]
        size, exists = share * rows["k"], np.where(share > 0.0, 1.0, np.nan)
        biomass, mean = size * rows["area_start"][:, i], size * rows["area_mean"][:, i]
        f = exists * rows["area_f"][:, i]
        mean[-1] = f[-1] = np.nan
        ratios = biomass / (exists * share * point[at.BMSY]), f / point[at.FMSY]
        catch = mean * rows["area_f"][:, i]
        areas.append(AreaFit(name, np.append(years, years[-1] + 1), share, biomass, mean, f, catch, *ratios))
    return tuple(areas)


def area_trials(layout: Layout, points: Array) -> AreaTrials | None:
    """None for a stock in one area."""
    model = layout.assessment.model
    if not area_names(model):
        return None
    rows = np.empty((len(layout.problem.years), len(points)), at.YEAR)
    for i, point in enumerate(points):
        describe(layout, point)
        rows[:, i] = layout.problem.years
    density, mean, f = (np.moveaxis(rows[name], -1, 0) for name in ("area_start", "area_mean", "area_f"))
    catch = (_shares(rows) * mean * f)[:, :-1]
    last = catch[:, np.flatnonzero(catch[..., 0].sum(axis=0) > 0.0)[-1]]
    return AreaTrials(
        names=area_names(model),
        fished_area=model.fished_area is not None,
        mixing=points[:, layout.names["mixing"]],
        shares=_shares(rows[-1]),
        density=density * rows["k"] / points[:, at.K],
        f=f[:, :-1].copy(),
        catch_shares=last / last.sum(axis=0),
    )


def _shares(rows: Records) -> Array:
    return np.array([rows["share"], 1.0 - rows["share"]])

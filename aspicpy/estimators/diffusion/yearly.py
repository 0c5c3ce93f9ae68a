"""A diffusion fit by calendar year, as every estimator reports it."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from aspicpy.estimators.diffusion.streams import SAME_DATE
from aspicpy.estimators.diffusion.uncertainty import Approximation, limits
from aspicpy.estimators.latest import extended
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.diffusion_fit import Observed, Path
from aspicpy.model.extensions import regime_of
from aspicpy.model.fit import Estimates, SeriesFit, Trajectory


def trajectory(laplace: Approximation, estimates: Estimates, path: Path) -> Trajectory:
    """Against the deterministic reference points. What comes before the first observation is unknown."""
    grid, space, given = laplace.model.grid, laplace.likelihood.space, laplace.model.assessment.years
    years = np.append(given, given[-1] + 1)
    points = np.array([grid.nearest(year) for year in years.tolist()])
    on_grid = np.where(points < 0, np.nan, 1.0)

    def means(values: Array) -> Array:
        """Over each year, and NaN for the one after the data."""
        firsts = np.maximum(points[:-1], 0)
        return np.asarray(np.append(np.add.reduceat(values[: points[-1]], firsts) / grid.steps, np.nan) * on_grid)

    fishing, biomass = path.f * path.season, path.biomass[points] * on_grid
    per_step = grid.steps if laplace.has_mode else np.nan
    fmsy = estimates.fmsy * laplace.model.r_factors(laplace.mode.parameters)[regime_of(laplace.model.assessment, years)]
    low, high = limits(np.log(biomass), path.log_se["biomass"][points], 95.0).T
    return Trajectory(
        year=years,
        biomass=biomass,
        mean_biomass=means(path.biomass),
        f=means(fishing),
        catch=means(fishing * path.biomass),
        production=means(path.biomass * space.points["growth"] * per_step),
        b_bmsy=biomass / estimates.bmsy,
        f_fmsy=means(fishing) / fmsy,
        biomass_low=low,
        biomass_high=high,
        process_deviation=means(space.points["error"] * per_step),
    )


def series_fits(
    laplace: Approximation, values: Mapping[str, float], years: Trajectory, observations: Sequence[Observed]
) -> tuple[SeriesFit, ...]:
    data, by_series = extended(laplace.model.assessment), {fitted.series: fitted for fitted in observations}
    fits = []
    for j, series in enumerate(data.series):
        count, q, observed = len(data.years), values.get(f"q.{j}", math.nan), data.observed(series)
        weight = series.weight * data.annual_weights(series)
        predicted = q * _depletion_at(laplace, data, years, series.timing) * values["k"]
        if (fitted := by_series.get(j)) is not None and fitted.measure == "index":
            residual = _by_year(data, fitted, series.timing)
            predicted = np.where(np.isnan(observed + residual), predicted, observed * np.exp(-residual))
        used = (weight > 0) & ~np.isnan(observed + predicted)
        scatter = np.var(observed[used]) if used.any() else 0.0
        fits.append(
            SeriesFit(
                name=series.name,
                observed=observed,
                predicted=predicted,
                residual=np.where(weight > 0, np.log(observed / predicted), np.nan),
                weight=weight,
                one_step_residual=np.full(count, np.nan),
                catchability=np.full(count, q),
                predicted_catch=_share(data, series.catch) * years.catch[:count],
                series_weight=series.weight,
                observations=0 if fitted is None else len(fitted.time),
                loss=math.nan,
                mse=math.nan,
                r_squared=float(1.0 - np.mean((observed - predicted)[used] ** 2) / scatter) if scatter else math.nan,
            )
        )
    return tuple(fits)


def _depletion_at(laplace: Approximation, data: Assessment, years: Trajectory, timing: float | None) -> Array:
    """B/K in each year, at a series' timing."""
    grid, z = laplace.model.grid, laplace.likelihood.space.states[:, 0]
    if timing is None:
        return np.asarray(years.mean_biomass[: len(data.years)] / np.exp(laplace.model.rows["k"] @ laplace.terms))
    points = (grid.nearest(year + timing) for year in data.years.tolist())
    return np.exp([z[point] if 0 <= point < len(z) else np.nan for point in points])


def _by_year(data: Assessment, fitted: Observed, timing: float | None) -> Array:
    """The weighted mean of each year's residuals. An index at the very end of a year belongs to it."""
    rows = np.floor(fitted.time - (timing or 0.0) + SAME_DATE).astype(int) - data.years[0]
    inside, count = (rows >= 0) & (rows < len(data.years)), len(data.years)
    total, weight = (
        np.bincount(rows[inside], x[inside], count) for x in (fitted.weight * fitted.residual, fitted.weight)
    )
    return np.asarray(total / np.where(weight > 0, weight, np.nan))


def _share(data: Assessment, catch: Array | None) -> Array:
    """Of the total catch. A lone fishery has it all, even when it is unknown."""
    if catch is None or sum(series.catch is not None for series in data.series) == 1:
        return np.full(len(data.years), np.nan if catch is None else 1.0)
    return np.asarray(catch / np.where(data.total_catch > 0, data.total_catch, np.nan))

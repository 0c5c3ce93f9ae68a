"""From the optima that a search found to a `Fit`."""

import math
from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np
from numpy.typing import NDArray

from aspicpy.estimators.classical import trust
from aspicpy.estimators.classical.area_paths import area_fits
from aspicpy.estimators.classical.search import arrays
from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.estimators.classical.search.objective import objective_of
from aspicpy.estimators.classical.search.optima import Optima
from aspicpy.estimators.classical.search.optimizer import describe
from aspicpy.kernels import problem as at
from aspicpy.kernels.arrays import Records
from aspicpy.model import reference
from aspicpy.model.areas import area_quantities
from aspicpy.model.assessment import Array
from aspicpy.model.errors import Notice
from aspicpy.model.extensions import regime_factors
from aspicpy.model.fit import (
    Estimates,
    Fit,
    FittedParameter,
    FittedPrior,
    Optimum,
    SeriesFit,
    ShapeTest,
    Statistics,
    Trajectory,
)
from aspicpy.model.likelihood import Z_95, aicc, f_test

_SCALARS = [field.name for field in fields(Estimates) if field.name in at.VALUES]
#: All that the equilibrium estimator can know, having no dynamics to give it a scale of biomass or time.
_WITHOUT_DYNAMICS = {"msy", "phi", "n", "b_bmsy", "f_fmsy", "depletion", "equilibrium_yield", "effort_msy"}
# An optimum can lie so near collapse that rounding decides its fate anew each time. MSY is then raised by these shares.
_MARGINS = (0.0, 1e-12, 1e-10, 1e-8, 1e-6)


def quantities(layout: Layout, points: Array) -> dict[str, Array]:
    """Every estimate by name (`msy`, `q.0`...), for one point or many; NaN where the estimator has none."""
    names = [*_SCALARS, *list(layout.names)[len(at.VALUES) :]]
    defined = [layout.estimator.has_trajectory or name.partition(".")[0] in _WITHOUT_DYNAMICS for name in names]
    values = np.where(defined, points[..., [layout.names[name] for name in names]], np.nan)
    by_name = dict(zip(names, values.T, strict=True))
    for j, weight in enumerate(layout.weights):
        if not (by_name[f"sigma_observation.{j}"] > 0).any() or not layout.counts[j] * weight:
            by_name[f"sigma_observation.{j}"] = by_name["msy"] * np.nan
        if layout.estimator.has_process_error and not weight:
            by_name[f"q.{j}"] = by_name[f"effort_msy.{j}"] = by_name["msy"] * np.nan
    return by_name


def _estimates(layout: Layout, point: Array) -> Estimates:
    by_name = {name: float(value) for name, value in quantities(layout, point).items()}
    numbers = range(len(layout.weights))
    q, sigma, effort = (tuple(by_name.pop(f"{name}.{j}") for j in numbers) for name in arrays.BY_SERIES)
    scalars = {name: by_name.pop(name) for name in _SCALARS}
    areas = {name: by_name.pop(name) for name in area_quantities(layout.assessment.model)}
    return Estimates(**scalars, q=q, sigma_observation=sigma, effort_msy=effort, coefficients=by_name, areas=areas)


def optimum(layout: Layout, search: Optima, row: int) -> Optimum:
    """Leaves the optimum's trajectory and fit in the layout."""
    for margin in _MARGINS:
        point = search.points[row].copy()
        point[at.MSY] *= 1.0 + margin
        point = describe(layout, point)[0]
        if point[at.UNTAKEN] == 0.0 or search.points[row, at.UNTAKEN] > 0.0:
            break
    estimates, settings = _estimates(layout, point), layout.assessment.fit
    if (
        layout.estimator.has_trajectory
        and not layout.estimator.has_process_error
        and settings.loss in ("log", "absolute", "proportional", "additive")
    ):
        estimates = replace(estimates, sigma_observation=_residual_sigmas(layout))
    if not layout.estimator.has_observation_error:
        biomass = layout.problem.years["biomass"][0]
        estimates = replace(estimates, b1=float(biomass), b1_k=float(biomass / estimates.k))
        estimates = replace(estimates, sigma_process=_root_mean_square(_process_deviations(layout)))
    objective, likelihood = float(point[at.OBJECTIVE]), float(point[at.LIKELIHOOD])
    from_user_start = row == search.from_user_start
    return Optimum(objective, likelihood, estimates, layout.bound_names(point), from_user_start, tuple(point.tolist()))


def assemble(
    layout: Layout, search: Optima, notices: Sequence[Notice], chosen_shape: bool = False, tries_edge: bool = True
) -> Fit:
    """`chosen_shape` says that phi, though fixed in this layout, was the best of a grid."""
    optima = tuple(reversed([optimum(layout, search, row) for row in reversed(range(len(search.points)))]))
    best, point = optima[0], np.array(optima[0].point)
    trajectory = _trajectory(layout, best.estimates) if layout.estimator.has_trajectory else None
    series = tuple(_series_fit(layout, j, point) for j in range(len(layout.weights)))
    distribution = objective_of(layout).biomass_distribution(layout, point)
    areas, contrast, nearness = area_fits(layout, point), math.nan, math.nan
    if trajectory is not None:
        b_k = trajectory.biomass[~np.isnan(trajectory.biomass)] / best.estimates.k
        if len(b_k):
            contrast, nearness = reference.contrast(b_k, point[at.PHI]), reference.nearness(b_k, point[at.PHI])
    parameters = tuple(
        FittedParameter(s.name, float(point[layout.names[s.name]]), s.estimated, s.start, s.start_given, s.bounds)
        for s in layout.slots
        if layout.estimator.has_trajectory or s.name != "fmsy"
    )
    fit = Fit(
        assessment=layout.assessment,
        status=trust.judge(layout, optima, trajectory, notices, tries_edge),
        objective=best.objective,
        contrast=float(contrast),
        nearness=float(nearness),
        estimates=best.estimates,
        statistics=_statistics(layout, point, layout.parameter_count + chosen_shape),
        parameters=parameters,
        priors=tuple(
            FittedPrior(name, prior, float(point[layout.names[name]])) for name, prior in layout.priors.items()
        ),
        optima=optima,
        trajectory=trajectory,
        series=series,
        biomass_distribution=distribution,
        areas=areas,
    )
    return objective_of(layout).by_year(fit)


def with_shape_test(general: Fit, layout: Layout, search: Optima) -> Fit:
    """Add the comparison with the logistic fit that was found in `layout`."""
    logistic, whole = optimum(layout, search, 0), general.statistics
    freedom = (1, whole.observations - whole.parameters)
    valid = layout.estimator.is_least_squares and whole.parameters > layout.parameter_count
    statistic, p_value = f_test(logistic.objective, general.objective, freedom) if valid else (math.nan, math.nan)
    logistic_aicc = _statistics(layout, np.array(logistic.point), layout.parameter_count).aicc
    return replace(general, shape_test=ShapeTest(logistic, logistic_aicc, statistic, freedom, p_value))


def _statistics(layout: Layout, point: Array, parameters: int) -> Statistics:
    count = int(layout.counts[layout.weights > 0].sum())
    likelihood = float(point[at.LIKELIHOOD])
    summed = not layout.priors and point[at.OBJECTIVE] != likelihood
    comparable = not (layout.priors or layout.estimator.why_no_aicc)
    return Statistics(
        observations=count,
        parameters=parameters,
        negative_log_likelihood=likelihood,
        penalty=float(point[at.PENALTY]),
        mse=float(point[at.OBJECTIVE]) / (count - parameters) if summed and count > parameters else math.nan,
        aicc=aicc(likelihood, count, parameters) if comparable else math.nan,
        restarts=int(np.nan_to_num(point[at.RESTARTS])),
        grid_points=layout.grid_points,
    )


def _root_mean_square(values: Array) -> float:
    values = values[~np.isnan(values)]
    return math.sqrt(values @ values / len(values)) if len(values) else math.nan


def _catch_is_observed(cells: Records) -> NDArray[np.bool_]:
    """Where the catch stands in for the CPUE, since the effort is estimated."""
    return np.asarray((cells["effort_at"] > 0) & (cells["effort"] > 0))


def _log_residuals(cells: Records) -> Array:
    usable = (cells["weight"] > 0) & (cells["predicted"] > 0) & ~_catch_is_observed(cells)
    return np.asarray(cells["log_observed"] - np.log(np.where(usable, cells["predicted"], np.nan)))


def _residual_sigmas(layout: Layout) -> tuple[float, ...]:
    return tuple(_root_mean_square(row) for row in _log_residuals(layout.problem.cells))


def _process_deviations(layout: Layout) -> Array:
    years, last = layout.problem.years, layout.problem.cells.shape[1] - 1
    deviations = np.full(len(years), np.nan)
    if layout.estimator.has_process_error:
        with np.errstate(divide="ignore", invalid="ignore"):  # a stock that has collapsed has none
            deviations[:last] = np.log(years["biomass"][1 : last + 1] / years["end"][:last])
    if not layout.estimator.has_observation_error:  # none can be seen where the index has a gap
        deviations[:last][np.isnan(_log_residuals(layout.problem.cells)[:, 1:]).all(axis=0)] = np.nan
    return deviations


def _trajectory(layout: Layout, estimates: Estimates) -> Trajectory:
    rows, years = layout.problem.years, layout.rows.years
    biomass, mean, f, catch, end = (rows[name].copy() for name in ("biomass", "mean", "f", "taken", "end"))
    mean[-1] = f[-1] = catch[-1] = np.nan
    spread = rows["spread"] if layout.estimator.has_both_errors else np.nan
    with np.errstate(over="ignore"):  # a filter that has lost its stock has no upper limit
        low, high = biomass * np.exp(-Z_95 * spread), biomass * np.exp(Z_95 * spread)
    regime = regime_factors(layout.assessment, estimates.coefficients, np.append(years, years[-1]))
    return Trajectory(
        year=np.append(years, years[-1] + 1),
        biomass=biomass,
        mean_biomass=mean,
        f=f,
        catch=catch,
        production=end - biomass + catch,
        b_bmsy=biomass / estimates.bmsy,
        f_fmsy=f / estimates.fmsy / regime,
        biomass_low=low,
        biomass_high=high,
        process_deviation=_process_deviations(layout),
    )


def _series_fit(layout: Layout, j: int, point: Array) -> SeriesFit:
    assessment, record, cells = layout.rows, layout.problem.series[j], layout.problem.cells[j]
    series, fished, count = assessment.series[j], len(assessment.years), int(layout.counts[j])
    guessed = _catch_is_observed(cells)
    effort = np.where(cells["effort_at"] > 0, point[cells["effort_at"]], cells["effort"])
    predicted = cells["predicted"] * np.divide(cells["effort"], effort, where=guessed, out=np.ones(len(cells)))
    observed = np.where(guessed, np.nan, cells["observed"])
    q = point[record["q"]] * cells["relative_q"] if layout.estimator.has_trajectory else np.full(len(cells), np.nan)
    if layout.estimator.has_process_error and not layout.weights[j]:
        q = predicted = predicted * np.nan
    if record["power"] != 1.0:  # predicted = q K (B/K)^power
        q = q * (predicted / (q * point[at.K])) ** (1.0 - 1.0 / record["power"])
    unseen = np.isnan(observed) & (np.arange(len(cells)) == fished)  # only another series has that year
    q, predicted = np.where(unseen, np.nan, [q, predicted])
    catch, years = np.full(len(cells), np.nan), layout.problem.years[:-1]
    if series.catch is not None and assessment.fit.condition_on == "effort":
        catch = predicted * effort
    elif series.catch is not None and layout.estimator.has_trajectory:
        catch[:fished] = series.catch * years["taken"] / np.where(years["catch"] > 0, years["catch"], 1.0)
    used = (cells["weight"] > 0) & ~np.isnan(observed + predicted)
    scatter = np.var(observed[used]) if used.any() else 0.0
    summed = not layout.estimator.has_variances and assessment.fit.loss != "constant_cv"
    return SeriesFit(
        name=series.name,
        observed=observed,
        predicted=predicted,
        residual=np.where(np.isnan(predicted), np.nan, _log_residuals(cells)),
        weight=np.where(guessed, 0.0, cells["weight"] * layout.weights[j]),
        one_step_residual=cells["one_step"] * (1.0 if layout.estimator.has_variances else np.nan),
        catchability=q,
        predicted_catch=catch,
        series_weight=float(layout.weights[j]),
        observations=count,
        loss=float(record["loss"]),
        mse=float(record["loss"]) / (count - 2) if summed and count > 2 else math.nan,
        r_squared=float(1.0 - np.mean((observed - predicted)[used] ** 2) / scatter) if scatter > 0 else math.nan,
    )

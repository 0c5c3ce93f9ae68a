"""An assessment laid out as the arrays that kernels take."""

from collections.abc import Sequence

import numpy as np

from aspicpy.estimators.definition import estimator_of
from aspicpy.estimators.latest import extended
from aspicpy.estimators.parameters import (
    Effect,
    Slot,
    effects,
    fishing_effort,
    limits_r,
    missing_efforts,
    scale_parameter,
)
from aspicpy.kernels import problem as at
from aspicpy.kernels.problem import Problem, Records, Workspace
from aspicpy.model.areas import area_quantities
from aspicpy.model.assessment import Array, Assessment, Series
from aspicpy.model.extensions import regime_of, regime_starts
from aspicpy.model.limits import SMALLEST_SIGMA
from aspicpy.model.lognormal import log_variance_from_cv

BY_SERIES = ("q", "sigma_observation", "effort_msy")


def value_names(assessment: Assessment, slots: Sequence[Slot]) -> dict[str, int]:
    """The position in `Problem.values` of every parameter and derived quantity."""
    by_series = [f"{name}.{j}" for name in BY_SERIES for j in range(len(assessment.series))]
    names = dict.fromkeys([*at.VALUES, *by_series, *area_quantities(assessment.model), *(slot.name for slot in slots)])
    return {name: i for i, name in enumerate(names)}


def observation_counts(assessment: Assessment) -> Array:
    """By series. Like ASPIC, it counts the values that `fit.zero_catch_index` drops."""
    counts = np.zeros(len(assessment.series))
    for j, t in missing_efforts(assessment):  # the catch, if there is one, is then the observation
        counts[j] += (catch := assessment.series[j].catch) is not None and catch[t] > 0
    for j, series in enumerate(extended(assessment).series):
        if (values := series.abundance) is not None:
            counts[j] += np.count_nonzero(values * (1.0 if series.annual_weight is None else series.annual_weight) > 0)
    return counts


def problem_of(assessment: Assessment, slots: Sequence[Slot], names: dict[str, int], weights: Array) -> Problem:
    """All but the free parameters, the priors and the grid, which depend on the estimator."""
    count, series_count = len(assessment.years), len(assessment.series)
    values = np.full(len(names), np.nan)
    values[[names[f"sigma_observation.{j}"] for j in range(series_count)]] = 0.0
    for slot in slots:
        if slot.used:
            values[names[slot.name]] = slot.start
    years = np.zeros(count + 1, at.YEAR)
    years["catch"][:-1] = assessment.total_catch
    cells = _cells(assessment, names, values)
    terms = effects(assessment)
    levels = np.array([_effect_values(assessment, effect) for effect in terms]).reshape(len(terms), cells.shape[1])
    return Problem(
        settings=_settings(assessment, cells, weights),
        values=values,
        free=np.zeros(0, at.FREE),
        series=np.array([_series(assessment, j, names, weights[j], cells[j]) for j in range(series_count)], at.SERIES),
        cells=cells,
        years=years,
        effects=np.array([_effect(effect, names) for effect in terms], at.EFFECT),
        effect_values=levels,
        priors=np.zeros(0, at.PRIOR),
        terms=np.zeros(2 * int(np.count_nonzero(cells["weight"])) + count + 2 * len(names), at.TERM),
        grid=np.zeros((0, 0), at.NODE),
    )


def free_records(slots: Sequence[Slot], names: dict[str, int]) -> Records:
    rows = []
    for slot in slots:
        low, high = slot.bounds
        if slot.logged:
            low = low or SMALLEST_SIGMA  # only a sigma or the mixing rate may be bounded by zero
            rows.append((np.log(low), np.log(high), 1.0, 0.0, 0.0, names[slot.name], True))
        else:  # a unit step then means about as much as one on the log scale
            unit = 0.25 if slot.name == "phi" else high / 5.0
            rows.append((low / unit, high / unit, unit, 0.0, 0.0, names[slot.name], False))
    return np.array(rows, at.FREE)


def prior_records(given: Sequence[tuple[str, str, Sequence[float]]], names: dict[str, int]) -> Records:
    """From each prior's quantity, kind and arguments."""
    rows = [(*(*arguments, 0.0)[:3], names[name], at.PRIORS.index(kind)) for name, kind, arguments in given]
    return np.array(rows, at.PRIOR)


def workspace(problem: Problem) -> Workspace:
    size = len(problem.free)
    shapes = ((5, size), (size + 1, size + 1), (size, size), (size, size), (size + 2, len(problem.terms)))
    return Workspace(*(np.zeros(shape) for shape in shapes))


def _settings(assessment: Assessment, cells: Records, weights: Array) -> Records:
    given, settings = assessment.fit, np.zeros(1, at.SETTINGS)
    weight = cells["weight"] * weights[:, None]
    settings["max_f"], settings["b1_penalty"] = given.max_f, given.b1_penalty
    estimator = estimator_of(assessment)
    settings["sigma_ratio"] = 0.0 if estimator.may_tie_sigmas and not estimator.ties_sigmas else assessment.sigma_ratio
    settings["observations"] = np.count_nonzero(weight)
    settings["loss"] = at.LOSSES.index(given.loss)
    settings["scale"] = at.VALUES.index(scale_parameter(assessment))
    settings["discrete"], settings["on_effort"] = estimator.discrete, given.condition_on == "effort"
    settings["periods"] = 1
    settings["limits_r"] = limits_r(assessment)
    settings["stationary"] = assessment.parameter("b1_k").fixed == 1.0
    settings["typical_square"] = mean_square(cells, weight) if given.loss == "additive" else 1.0
    return settings


def mean_square(cells: Records, weight: Array) -> float:
    """Of the observations. An additive residual this large matches one of 1 on the log scale."""
    return float(np.mean((weight * cells["observed"] ** 2)[weight > 0]))


def _fishes(assessment: Assessment, series: Series) -> bool:
    return series.is_fishery and assessment.fit.condition_on == "effort"


def _series(assessment: Assessment, j: int, names: dict[str, int], weight: float, cells: Records) -> tuple[float, ...]:
    series = assessment.series[j]
    count = int(np.count_nonzero(cells["weight"]))
    positions = (names[f"{name}.{j}"] for name in BY_SERIES)
    return (weight, 1.0, 0.0, np.inf, np.nan, *positions, count, 0, series.is_fishery, False, False, False)


def _cells(assessment: Assessment, names: dict[str, int], values: Array) -> Records:
    data = extended(assessment)
    cells = np.zeros((len(data.series), len(data.years)), at.CELL)
    cells["relative_q"], cells["one_step"], cells["predicted"] = 1.0, np.nan, np.nan
    for j, series in enumerate(data.series):
        row = cells[j]
        row["observed"], row["weight"] = data.observed(series), data.annual_weights(series)
        row["timing"] = at.AVERAGE if series.timing is None else series.timing
        if series.cv is not None and estimator_of(assessment).has_variances:
            row["variance"] = log_variance_from_cv(series.cv)
        if _fishes(assessment, series):
            assert series.catch is not None
            if estimator_of(assessment).discrete:
                row["timing"] = 0.0  # the catch is then the harvest rate times the biomass at the year's start
            row["effort"] = fishing_effort(series)
            for t in np.flatnonzero(np.isnan(row["effort"][: len(assessment.years)])):
                position = row["effort_at"][t] = names[f"effort.{j}.{assessment.years[t]}"]
                if np.isnan(series.catch[t]):  # so the effort adds no residual
                    row["effort"][t] = 0.0
                    continue
                row["effort"][t], row["observed"][t] = values[position], series.catch[t] / values[position]
                weight = 1.0 if series.annual_weight is None else series.annual_weight[t]
                row["weight"][t] = weight if weight > 0 else 1.0  # the catch alone says what the effort was
                row["variance"][t] = np.nanmax(row["variance"])
    cells["log_observed"] = np.log(cells["observed"])
    return cells


def _effect(effect: Effect, names: dict[str, int]) -> tuple[int, int, int]:
    target = effect.target if isinstance(effect.target, int) else {"msy": at.ON_MSY, "k": at.ON_K}[effect.target]
    return target, at.FORMS.index("block" if effect.form == "regime" else effect.form), names[effect.name]


def _effect_values(assessment: Assessment, effect: Effect) -> Array:
    data = extended(assessment)
    years = data.years
    if effect.form == "covariate":  # which has no say in the year after the last catch
        values = assessment.covariates[effect.key]
        return np.pad(values - float(values.mean()), (0, len(years) - len(values)))
    if effect.form == "regime":
        return np.asarray(regime_of(assessment, years) == regime_starts(assessment).index(int(effect.key)), float)
    series = data.series[int(effect.target)]
    if effect.form == "block":
        later = [year for year in series.catchability.blocks if year > int(effect.key)]
        return ((years >= int(effect.key)) & (years < min(later, default=np.inf))).astype(float)
    first, last = years[data.annual_weights(series) > 0][[0, -1]]
    return np.asarray(np.clip((years - first) / max(last - first, 1), 0.0, 1.0))

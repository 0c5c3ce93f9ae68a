"""From the optima that the search found to a `DiffusionFit`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from aspicpy.estimators.diffusion import trust
from aspicpy.estimators.diffusion.dynamics import Diffusing
from aspicpy.estimators.diffusion.likelihood import Likelihood
from aspicpy.estimators.diffusion.quantities import Quantities
from aspicpy.estimators.diffusion.search import Descent, curvature
from aspicpy.estimators.diffusion.uncertainty import Approximation, intervals, standard_error
from aspicpy.estimators.diffusion.yearly import series_fits, trajectory
from aspicpy.kernels.dynamics.year import production
from aspicpy.model import reference
from aspicpy.model.diffusion_fit import (
    DiffusionEstimates,
    DiffusionFit,
    DiffusionPrior,
    LatestStatus,
    Mode,
    Observed,
    Path,
    Regime,
    Stochastic,
)
from aspicpy.model.fit import FittedParameter, Optimum, Statistics
from aspicpy.model.trials import Intervals

_BY_SERIES = ("q", "effort_msy", "sigma_observation")
_COEFFICIENTS = ("season", "outlier", "msy.regime")


def assemble(likelihood: Likelihood, ends: Sequence[Descent], starts: int) -> DiffusionFit:
    model, assessment = likelihood.model, likelihood.model.assessment
    others = [_rival(likelihood, end) for end in ends[1:]]
    best = Approximation(likelihood, curvature(likelihood, ends[0]))
    values, named = _values(best), model.named()
    errors = dict(zip(named, standard_error(best.covariance(list(named.values())).diagonal()).tolist(), strict=True))
    optima = (_optimum(best, ends[0], values), *(optimum for optimum, _ in others))
    limits = _intervals(values, errors, sorted({*assessment.bootstrap.levels, 95.0}))

    def under(prefix: str) -> dict[str, Intervals]:
        return {name.removeprefix(prefix): limits.pop(name) for name in list(limits) if name.startswith(prefix)}

    applied = bool(model.factors(best.mode.parameters).min() > 0) and values["stochastic.msy"] != values["msy"]
    stochastic = Stochastic(*_three(values, "stochastic.", "msy bmsy fmsy"), applied, under("stochastic."))
    regimes = tuple(
        Regime(year, *_three(values, f"regime.{year}.", "msy bmsy fmsy"), under(f"regime.{year}."))
        for year in model.regime_starts
        if assessment.model.regimes
    )
    now = {name: values[f"latest.{name}"] for name in ("biomass", "f", "b_bmsy", "f_fmsy")}
    latest = LatestStatus(float(model.grid.time[model.grid.latest]), **now, intervals=under("latest."))
    path, observations, b_k = _path(best), _observations(best), np.exp(likelihood.space.states[:, 0])
    years = trajectory(best, optima[0].estimates, path)
    count = sum(len(each.time) for each in observations)
    return DiffusionFit(
        assessment=assessment,
        status=trust.judge(best, ends, [values, *(rival for _, rival in others)], errors),
        objective=ends[0].value,
        contrast=reference.contrast(b_k, values["phi"]) if best.has_mode else math.nan,
        nearness=reference.nearness(b_k, values["phi"]) if best.has_mode else math.nan,
        estimates=_estimates(model, values),
        statistics=Statistics(
            count, int(model.free.sum()), ends[0].value, 0.0, math.nan, math.nan, starts - 1, model.grid.steps
        ),
        parameters=tuple(
            FittedParameter(
                s.name, values[s.name] if s.estimated else s.start, s.estimated, s.start, s.start_given, s.bounds
            )
            for s in model.slots
        ),
        priors=_priors(best),
        optima=optima,
        trajectory=years,
        series=series_fits(best, values, years, observations),
        stochastic=stochastic,
        regimes=regimes,
        latest=latest,
        intervals=limits,
        path=path,
        observations=observations,
        mode=best.mode,
    )


def _three(values: Mapping[str, float], prefix: str, names: str) -> tuple[float, float, float]:
    first, second, third = (values[prefix + name] for name in names.split())
    return first, second, third


def _values(laplace: Approximation) -> dict[str, float]:
    return {name: math.exp(laplace.value(quantity)) for name, quantity in laplace.model.named().items()}


def _rival(likelihood: Likelihood, end: Descent) -> tuple[Optimum, dict[str, float]]:
    unknown = np.full((len(end.parameters), 0), np.nan)
    laplace = Approximation(likelihood, Mode(end.parameters, end.states, unknown, unknown))
    values = _values(laplace)
    return _optimum(laplace, end, values), values


def _optimum(laplace: Approximation, end: Descent, values: Mapping[str, float]) -> Optimum:
    model = laplace.model
    given = end.first and any(slot.estimated and slot.start_given for slot in model.slots)
    return Optimum(end.value, end.value, _estimates(model, values), trust.at_bound(model, end.parameters), given)


def _estimates(model: Quantities, values: Mapping[str, float]) -> DiffusionEstimates:
    scalars: dict[str, Any] = {
        field.name: values[field.name] for field in fields(DiffusionEstimates) if field.name in values
    }
    numbers = range(len(model.assessment.series))
    q, effort, sigma = (tuple(values.get(f"{name}.{j}", math.nan) for j in numbers) for name in _BY_SERIES)
    return DiffusionEstimates(
        **scalars,
        equilibrium_yield=values["k"] * production(values["depletion"], values["r"], values["n"] - 1.0),
        yield_at_fmsy=_yield_at_fmsy(model, values),
        q=q,
        effort_msy=effort,
        sigma_observation=sigma,
        coefficients={name: value for name, value in values.items() if name.startswith(_COEFFICIENTS)},
    )


def _yield_at_fmsy(model: Quantities, values: Mapping[str, float]) -> float:
    """In the year after the data, without process error."""
    stock = Diffusing(np.array(values["r"]), np.array(values["n"] - 1.0), np.array(0.0), np.ones((model.grid.steps, 1)))
    return values["k"] * float(stock.year(np.log([values["depletion"]]), f=values["fmsy"]).catch[0])


def _intervals(
    values: Mapping[str, float], errors: Mapping[str, float], levels: Sequence[float]
) -> dict[str, Intervals]:
    """Of all that is estimated. Bmsy/K takes its limits from n, so that they stay below 1."""
    with np.errstate(all="ignore"):  # F is 0 in a closure, and a fit that failed has no errors
        limits = {name: intervals(np.log(values[name]), se, levels) for name, se in errors.items() if se != 0.0}
        if exponent := limits.get("n"):
            limits["phi"] = {k: tuple(reference.phi_from_exponent(np.array(v)).tolist()) for k, v in exponent.items()}
    if share := limits.get("outlier_share"):
        limits["outlier_share"] = {level: (low, min(high, 1.0)) for level, (low, high) in share.items()}
    return limits


def _path(laplace: Approximation) -> Path:
    model, grid = laplace.model, laplace.model.grid
    points = np.arange(len(grid.time))
    logs, errors = ({name: np.zeros(len(points)) for name in model.at_point(0)} for _ in range(2))
    for first in np.unique(model.regime_at(points), return_index=True)[1].tolist():
        for name, quantity in model.at_point(first).items():
            logs[name][first:], errors[name][first:] = (column[first:] for column in laplace.along_grid(quantity))
    estimates = {name: np.exp(column) for name, column in logs.items()}
    season = np.exp(laplace.likelihood.space.log_f_factor - model.at_point(0)["f"].row @ laplace.terms)
    if grid.closures:  # each year's mean F is this share of that of a year that is open as usual
        year = grid.year_around(points)
        pattern = np.exp(grid.splines(grid.start + year[0] * grid.step) @ laplace.mode.parameters[model.seasons])
        share = grid.is_open(year) @ pattern / (grid.usually_open(year[0]) @ pattern)
        estimates |= {name: share * estimates[name] for name in ("f", "f_fmsy")}
        season = np.divide(season, share, out=np.zeros(len(points)), where=share > 0)
    return Path(grid.time, **estimates, season=season, log_se=errors)


def _observations(laplace: Approximation) -> tuple[Observed, ...]:
    observations = []
    for stream, position in zip(laplace.model.streams, laplace.likelihood.positions, strict=True):
        data, fitted = stream.data, laplace.likelihood.space.observations[position]
        error, outlying = (fitted[name] + (0.0 if laplace.has_mode else np.nan) for name in ("error", "outlying"))
        columns = data.time, data.duration, data.value, data.value * np.exp(error), -error, data.weight, outlying
        observations.append(Observed(stream.name, stream.measure, stream.series, *columns))
    return tuple(observations)


def _priors(laplace: Approximation) -> tuple[DiffusionPrior, ...]:
    return tuple(
        DiffusionPrior(
            name, prior, math.exp(laplace.value(q)), origin, prior.log_sd if prior.kind == "lognormal" else math.nan
        )
        for name, q, prior, origin in laplace.likelihood.prior_terms
    )

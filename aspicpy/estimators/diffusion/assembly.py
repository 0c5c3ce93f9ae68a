"""From the optima that the search found to a `DiffusionFit`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from aspicpy.estimators.diffusion import trust
from aspicpy.estimators.diffusion.dynamics import Diffusing, growth_rate
from aspicpy.estimators.diffusion.likelihood import Likelihood
from aspicpy.estimators.diffusion.quantities import Quantities
from aspicpy.estimators.diffusion.search import Descent, curvature, search
from aspicpy.estimators.diffusion.uncertainty import Approximation, intervals, standard_error
from aspicpy.estimators.diffusion.yearly import series_fits, trajectory
from aspicpy.model import reference
from aspicpy.model.assessment import Assessment
from aspicpy.model.diffusion_fit import (
    DiffusionEstimates,
    DiffusionFit,
    DiffusionPrior,
    LatestStatus,
    Mode,
    Observed,
    Path,
    Stochastic,
)
from aspicpy.model.fit import FittedParameter, Optimum, Statistics
from aspicpy.model.trials import Intervals

_BY_SERIES = ("q", "effort_msy", "sigma_observation")


def fit(assessment: Assessment) -> DiffusionFit:
    likelihood = Likelihood(Quantities(assessment))
    return assemble(likelihood, *search(likelihood))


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

    applied = min(model.factors(best.mode.parameters)) > 0 and values["stochastic.msy"] != values["msy"]
    stochastic = Stochastic(*_three(values, "stochastic.", "msy bmsy fmsy"), applied, under("stochastic."))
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
    z, p, biomass = math.log(values["depletion"]), values["n"] - 1.0, values["depletion"] * values["k"]
    return DiffusionEstimates(
        **scalars,
        equilibrium_yield=float(biomass * growth_rate(z, values["r"], p)),
        yield_at_fmsy=_yield_at_fmsy(model, values),
        q=q,
        effort_msy=effort,
        sigma_observation=sigma,
        coefficients={name: value for name, value in values.items() if name.startswith("season")},
    )


def _yield_at_fmsy(model: Quantities, values: Mapping[str, float]) -> float:
    """In the year after the data, without process error."""
    stock = Diffusing(np.array(values["r"]), np.array(values["n"] - 1.0), np.array(0.0), np.ones((model.grid.steps, 1)))
    return values["k"] * float(stock.year(np.log([values["depletion"]]), f=values["fmsy"]).catch[0])


def _intervals(
    values: Mapping[str, float], errors: Mapping[str, float], levels: Sequence[float]
) -> dict[str, Intervals]:
    """Of all that is estimated. Bmsy/K takes its limits from n, so that they stay below 1."""
    limits = {name: intervals(math.log(values[name]), se, levels) for name, se in errors.items() if se != 0.0}
    if "n" in limits:
        with np.errstate(all="ignore"):
            limits["phi"] = {
                k: tuple(reference.phi_from_exponent(np.array(v)).tolist()) for k, v in limits["n"].items()
            }
    return limits


def _path(laplace: Approximation) -> Path:
    columns = {name: laplace.along_grid(quantity) for name, quantity in laplace.model.at_point(0).items()}
    season = np.exp(laplace.likelihood.space.season - laplace.model.at_point(0)["f"].row @ laplace.terms)
    estimates = {name: np.exp(logs) for name, (logs, _) in columns.items()}
    return Path(laplace.model.grid.time, **estimates, season=season, log_se={k: se for k, (_, se) in columns.items()})


def _observations(laplace: Approximation) -> tuple[Observed, ...]:
    errors, observations = (laplace.likelihood.space.observations["error"] + (0.0 if laplace.has_mode else np.nan), [])
    for stream, position in zip(laplace.model.streams, laplace.likelihood.positions, strict=True):
        data, error = stream.data, errors[position]
        columns = data.time, data.duration, data.value, data.value * np.exp(error), -error, data.weight
        observations.append(Observed(stream.name, stream.measure, stream.series, *columns))
    return tuple(observations)


def _priors(laplace: Approximation) -> tuple[DiffusionPrior, ...]:
    return tuple(
        DiffusionPrior(
            name, prior, math.exp(laplace.value(q)), origin, prior.log_sd if prior.kind == "lognormal" else math.nan
        )
        for name, q, prior, origin in laplace.likelihood.prior_terms
    )

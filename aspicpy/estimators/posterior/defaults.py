"""The priors, bounds and rules of an assessment: the user's, and then those of the conventions chosen."""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from aspicpy.estimators.parameters import typical_catch
from aspicpy.estimators.posterior.result import Dynamics, PriorSetting
from aspicpy.kernels.posterior.records import STIFFNESS
from aspicpy.model.assessment import STATUS_QUANTITIES, Assessment, Parameter, Prior
from aspicpy.model.checks.posterior import as_sampled, owner, status_year
from aspicpy.model.limits import LARGEST_DISCRETE_R

#: Any two quantities from different groups set the stock's size and productivity.
GROUPS = (("msy",), ("k", "bmsy"), ("r", "fmsy"))
#: The median of MSY's default prior, as a share of `typical_catch`. The catches rule out most of its lower half.
MSY_SHARE = 0.7
#: The widest that a sigma may be under an inverse gamma prior, whose tail is too long to sample.
WIDEST_SIGMA = 10.0
#: Far above K, discrete dynamics overshoot and crash, and would explain any fall in an index that way.
DEPLETION_BOUNDS, DEPLETION_SOFTNESS = (0.0, 1.1), 0.2
JABBA_FOX_N = 1.001


def lognormal(median: float, log_sd: float) -> Prior:
    return Prior("lognormal", (median, math.sqrt(math.expm1(log_sd**2))), by_log_sd=True)


def _own_defaults(assessment: Assessment) -> dict[str, PriorSetting]:
    """In the order that `_scale` takes them. That on productivity gives every shape the same prior on Fmsy."""
    rate = ("r", lognormal(0.3, 0.6)) if assessment.model.shape == "logistic" else ("fmsy", lognormal(0.15, 0.6))
    priors = [
        ("msy", lognormal(MSY_SHARE * typical_catch(assessment), 0.65)),
        rate,
        ("n", lognormal(1.5, 0.5)),
        ("b1_k", lognormal(0.8, 0.3)),
        ("sigma_process", lognormal(0.07, 0.7)),
        ("sigma_observation", lognormal(0.2, 0.8)),
    ]
    return {name: PriorSetting(name, prior) for name, prior in priors} | {"q": PriorSetting("q")}


def _empirical_defaults(assessment: Assessment) -> dict[str, PriorSetting]:
    catch = assessment.total_catch
    early = float(np.clip((catch[:3].mean() / np.sort(catch)[-3:].mean() - 0.2) / 0.5, 0.0, 1.0))
    priors = [
        ("msy", lognormal(0.8 * typical_catch(assessment), 0.7)),
        ("fmsy", lognormal(0.15, 0.7)),
        ("n", lognormal(1.3, 0.5)),
        ("b1_k", lognormal(0.85 * (0.42 / 0.85) ** early, 0.3 + 0.45 * early)),
        ("sigma_process", lognormal(0.11, 0.8)),
        ("sigma_observation", lognormal(0.2, 0.8)),
    ]
    return {name: PriorSetting(name, prior) for name, prior in priors} | {"q": PriorSetting("q")}


def _jabba_defaults(assessment: Assessment) -> dict[str, PriorSetting]:
    catch = assessment.total_catch
    mean = float(catch.mean())
    # JABBA's bound on q supposes an index near 1. With one in tonnes it would set the size of the stock.
    indices = (series.abundance for series in assessment.series if series.abundance is not None)
    units = max((float(np.nanmax(index, initial=1.0)) for index in indices), default=1.0)
    found = (
        PriorSetting("k", Prior("lognormal", (8.0 * float(catch.max()), 1.0)), soft_bounds=(0.01 * mean, 1e10 * mean)),
        PriorSetting("r", lognormal(0.2, 0.5)),
        PriorSetting("n", lognormal(1.188, 0.3)),
        PriorSetting("b1_k", Prior("lognormal", (0.9, 0.25))),
        PriorSetting("sigma_process", Prior("inverse_gamma", (4.0, 0.01)), soft_bounds=(0.0, 0.2)),
        PriorSetting("sigma_observation", Prior("inverse_gamma", (0.001, 0.001)), soft_bounds=(0.0, 1.0)),
        PriorSetting("q", Prior("uniform", (1e-30 / mean, 1000.0 * units / mean))),
    )
    return {assumption.name: assumption for assumption in found}


def rules_of(assessment: Assessment) -> Dynamics:
    settings, jabba = assessment.posterior, assessment.posterior.conventions == "jabba"
    error = 0.1 * jabba if settings.catch_error is None else settings.catch_error
    return Dynamics(
        discrete=assessment.model.time != "continuous",
        max_f=assessment.fit.max_f,
        recruitment_limit=assessment.model.recruitment_limit or 0.0,
        floor=0.001 * jabba,
        depletion_bounds=settings.depletion_bounds or ((0.02, 1.3) if jabba else DEPLETION_BOUNDS),
        depletion_softness=(2.0 * STIFFNESS) ** -0.5 if jabba or settings.depletion_bounds else DEPLETION_SOFTNESS,
        base_log_se=0.001 * jabba if settings.base_log_se is None else settings.base_log_se,
        process_error_from=settings.process_error_from,
        catch_error=np.where(
            assessment.total_catch > 0, assessment.covariates[error] if isinstance(error, str) else error, 0.0
        ),
        timings=tuple(series.timing for series in as_sampled(assessment).series),
    )


def assumptions_of(assessment: Assessment, measuring: Collection[int]) -> dict[str, PriorSetting]:
    """By name. `measuring` has the positions of the series that are observed; each shared parameter comes once."""
    jabba = assessment.posterior.conventions == "jabba"
    defaults = {"aspicpy": _own_defaults, "empirical": _empirical_defaults, "jabba": _jabba_defaults}[
        assessment.posterior.conventions
    ](assessment)
    given = {
        name: _given(name, parameter) for name, parameter in assessment.parameters.items() if parameter != Parameter()
    }
    found = _scale(given, defaults) | _shape(assessment, given, defaults["n"])
    if not jabba and assessment.model.time != "continuous":
        found |= _stable(found)
    for name in ("b1_k", "sigma_process"):
        found[name] = _filled(given.get(name, PriorSetting(name)), defaults[name])
    for key, name in (("q", "q"), ("sigma", "sigma_observation")):
        for j in sorted({owner(assessment, j, key) for j in measuring}):
            series = assessment.series[j]
            parameter = Parameter(fixed=1.0) if key == "q" and series.biomass is not None else getattr(series, key)
            found[f"{name}.{j}"] = _filled(_given(f"{name}.{j}", parameter), defaults[name])
    return found | {
        name: replace(given[name], year=status_year(assessment, name)) for name in STATUS_QUANTITIES if name in given
    }


def _given(name: str, parameter: Parameter) -> PriorSetting:
    if parameter.fixed is not None:
        return PriorSetting(name, fixed=parameter.fixed)
    return PriorSetting(name, parameter.prior, bounds=parameter.bounds)


def _informed(assumption: PriorSetting | None) -> bool:
    return assumption is not None and (assumption.prior is not None or assumption.fixed is not None)


def _filled(given: PriorSetting, default: PriorSetting) -> PriorSetting:
    if given.fixed is not None:
        return given
    filled = given if given.prior else replace(given, prior=default.prior, default=True)
    if given.bounds:
        return filled
    if filled.prior and filled.prior.kind == "inverse_gamma" and not default.soft_bounds:
        return replace(filled, bounds=(0.0, WIDEST_SIGMA))
    return replace(filled, soft_bounds=default.soft_bounds)


def _scale(given: dict[str, PriorSetting], defaults: dict[str, PriorSetting]) -> dict[str, PriorSetting]:
    """One prior on size and one on productivity. A user's on both MSY and K leave nothing to say of productivity."""
    found = {name: given[name] for group in GROUPS for name in group if name in given}
    msy, biomass, rate = (any(_informed(given.get(name)) for name in group) for group in GROUPS)
    size_name, rate_name = list(defaults)[:2]
    for name, wanted in ((size_name, not (msy or biomass)), (rate_name, not (rate or (msy and biomass)))):
        if wanted or _informed(given.get(name)):
            found[name] = _filled(given.get(name, PriorSetting(name)), defaults[name])
    return {name: each for name, each in found.items() if _informed(each) or each.bounds}


def _stable(found: dict[str, PriorSetting]) -> dict[str, PriorSetting]:
    """Keep r below where discrete dynamics oscillate without end, as fits do, unless the user has settled it."""
    fixed = [name for group in GROUPS for name in group if name in found and found[name].fixed is not None]
    if len(fixed) > 1 or any(name in fixed or (name in found and found[name].bounds) for name in ("r", "fmsy")):
        return {}
    return {"r": replace(found.get("r", PriorSetting("r", default=True)), bounds=(0.0, LARGEST_DISCRETE_R))}


def _shape(assessment: Assessment, given: dict[str, PriorSetting], default: PriorSetting) -> dict[str, PriorSetting]:
    shape, jabba = assessment.model.shape, assessment.posterior.conventions == "jabba"
    if shape != "generalized":
        return {"n": PriorSetting("n", fixed=2.0 if shape == "logistic" else JABBA_FOX_N if jabba else 1.0)}
    phi = given.get("phi", PriorSetting("phi"))
    if phi.fixed is not None:
        return {"phi": phi}
    found = {"phi": replace(phi, bounds=phi.bounds or (0.05, 0.95), default=not phi.prior)}
    if "n" in given or not phi.prior:
        found["n"] = _filled(given.get("n", PriorSetting("n")), default)
    return found

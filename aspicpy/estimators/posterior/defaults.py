"""The priors, bounds and rules of an assessment: the user's, and then those of the conventions chosen."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from aspicpy.estimators.parameters import typical_catch
from aspicpy.estimators.posterior import empirical
from aspicpy.estimators.posterior.priors import lognormal
from aspicpy.estimators.posterior.result import Dynamics, PriorSetting, regime_names
from aspicpy.kernels.posterior.records import STIFFNESS
from aspicpy.model.assessment import STATUS_QUANTITIES, Assessment, Parameter, Prior
from aspicpy.model.checks.posterior import HIGHEST_AUTOCORRELATION, as_sampled, owner, status_year
from aspicpy.model.extensions import robust_keys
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
#: Of an earlier regime's MSY over the last one's.
REGIME_LOG_SD = 0.7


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


def _jabba_defaults(assessment: Assessment) -> dict[str, PriorSetting]:
    catch = assessment.total_catch
    mean = float(catch.mean())
    # JABBA's bound on q supposes an index near 1. With one in tonnes it would set the size of the stock.
    indices = (series.abundance for series in assessment.series if series.abundance is not None)
    units = max((float(np.nanmax(index, initial=1.0)) for index in indices), default=1.0)
    settings = (
        PriorSetting("k", Prior("lognormal", (8.0 * float(catch.max()), 1.0)), soft_bounds=(0.01 * mean, 1e10 * mean)),
        PriorSetting("r", lognormal(0.2, 0.5)),
        PriorSetting("n", lognormal(1.188, 0.3)),
        PriorSetting("b1_k", Prior("lognormal", (0.9, 0.25))),
        PriorSetting("sigma_process", Prior("inverse_gamma", (4.0, 0.01)), soft_bounds=(0.0, 0.2)),
        PriorSetting("sigma_observation", Prior("inverse_gamma", (0.001, 0.001)), soft_bounds=(0.0, 1.0)),
        PriorSetting("q", Prior("uniform", (1e-30 / mean, 1000.0 * units / mean))),
    )
    return {assumption.name: assumption for assumption in settings}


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


_DEFAULTS = {"aspicpy": _own_defaults, "empirical": empirical.empirical_priors, "jabba": _jabba_defaults}


def assumptions_of(assessment: Assessment, measuring: Collection[int]) -> dict[str, PriorSetting]:
    """By name. `measuring` has the positions of the series that are observed; each shared parameter comes once."""
    conventions = assessment.posterior.conventions
    defaults = _DEFAULTS[conventions](assessment)
    given = {
        name: _given(name, parameter) for name, parameter in assessment.parameters.items() if parameter != Parameter()
    }
    size, rate, *_ = defaults.values()
    priors = _scale(given, size, empirical.productivity_prior(assessment) or rate)
    priors |= _shape(assessment, given, defaults["n"])
    if conventions != "jabba" and assessment.model.time != "continuous":
        priors |= _stable(priors)
    for default in (defaults["b1_k"], defaults["sigma_process"], *_optional(assessment, given)):
        priors[default.name] = _filled(given.get(default.name, PriorSetting(default.name)), default)
    for key, name in (("q", "q"), ("sigma", "sigma_observation")):
        for j in sorted({owner(assessment, j, key) for j in measuring}):
            series = assessment.series[j]
            parameter = Parameter(fixed=1.0) if key == "q" and series.biomass is not None else getattr(series, key)
            priors[f"{name}.{j}"] = _filled(_given(f"{name}.{j}", parameter), defaults[name])
    for name in (name for name in STATUS_QUANTITIES if name in given):
        priors[name] = replace(given[name], year=status_year(assessment, name))
    return priors | (empirical.status_priors(assessment) if conventions == "empirical" else {})


def _optional(assessment: Assessment, given: dict[str, PriorSetting]) -> Iterator[PriorSetting]:
    """The defaults of the parameters that only some models have."""
    with_error = assessment.parameter("sigma_process").fixed != 0
    if "autocorrelation" in given or (assessment.posterior.conventions == "empirical" and with_error):
        yield replace(empirical.autocorrelation_prior(), bounds=(0.0, HIGHEST_AUTOCORRELATION))
    if any(robust_keys(assessment)):
        for name, value, limits in (("outlier_share", 0.05, (0.0, 0.5)), ("outlier_scale", 15.0, (1.0, 100.0))):
            free = PriorSetting(name, lognormal(value, 0.7), bounds=limits)
            yield free if name in given else PriorSetting(name, fixed=value)
    yield from (PriorSetting(name, lognormal(1.0, REGIME_LOG_SD)) for name in regime_names(assessment))


def _given(name: str, parameter: Parameter) -> PriorSetting:
    if parameter.fixed is not None:
        return PriorSetting(name, fixed=parameter.fixed)
    return PriorSetting(name, parameter.prior, bounds=parameter.bounds)


def _informed(assumption: PriorSetting | None) -> bool:
    return assumption is not None and (assumption.prior is not None or assumption.fixed is not None)


def _filled(given: PriorSetting, default: PriorSetting) -> PriorSetting:
    if given.fixed is not None:
        return given
    if default.fixed is not None:
        return replace(default, default=True)
    filled = given if given.prior else replace(given, prior=default.prior, default=True, source=default.source)
    if given.bounds or default.bounds:
        return replace(filled, bounds=given.bounds or default.bounds)
    if filled.prior and filled.prior.kind == "inverse_gamma" and not default.soft_bounds:
        return replace(filled, bounds=(0.0, WIDEST_SIGMA))
    return replace(filled, soft_bounds=default.soft_bounds)


def _scale(given: dict[str, PriorSetting], size: PriorSetting, productivity: PriorSetting) -> dict[str, PriorSetting]:
    """One prior on size and one on productivity. A user's on both MSY and K leave nothing to say of productivity."""
    priors = {name: given[name] for group in GROUPS for name in group if name in given}
    msy, biomass, rate = (any(_informed(given.get(name)) for name in group) for group in GROUPS)
    for default, wanted in ((size, not (msy or biomass)), (productivity, not (rate or (msy and biomass)))):
        if wanted or _informed(given.get(default.name)):
            priors[default.name] = _filled(given.get(default.name, PriorSetting(default.name)), default)
    return {name: each for name, each in priors.items() if _informed(each) or each.bounds}


def _stable(priors: dict[str, PriorSetting]) -> dict[str, PriorSetting]:
    """Keep r below where discrete dynamics oscillate without end, as fits do, unless the user has settled it."""
    fixed = [name for group in GROUPS for name in group if name in priors and priors[name].fixed is not None]
    if len(fixed) > 1 or any(name in fixed or (name in priors and priors[name].bounds) for name in ("r", "fmsy")):
        return {}
    return {"r": replace(priors.get("r", PriorSetting("r", default=True)), bounds=(0.0, LARGEST_DISCRETE_R))}


def _shape(assessment: Assessment, given: dict[str, PriorSetting], default: PriorSetting) -> dict[str, PriorSetting]:
    shape, jabba = assessment.model.shape, assessment.posterior.conventions == "jabba"
    if shape != "generalized":
        return {"n": PriorSetting("n", fixed=2.0 if shape == "logistic" else JABBA_FOX_N if jabba else 1.0)}
    phi = given.get("phi", PriorSetting("phi"))
    if phi.fixed is not None:
        return {"phi": phi}
    priors = {"phi": replace(phi, bounds=phi.bounds or (0.05, 0.95), default=not phi.prior)}
    if "n" in given or not phi.prior:
        priors["n"] = _filled(given.get("n", PriorSetting("n")), default)
    return priors

"""Priors learnt from real stocks. `benchmarks/fit_priors.py` finds the constants."""

from dataclasses import dataclass

import numpy as np

from aspicpy.estimators.parameters import typical_catch
from aspicpy.estimators.posterior.priors import lognormal
from aspicpy.estimators.posterior.result import PriorSetting
from aspicpy.model.assessment import Array, Assessment, Prior
from aspicpy.model.evidence import fishery_age, knows_size, knows_status
from aspicpy.model.posterior_settings import resilience_class

#: A lognormal prior's median and log sd.
Lognormal = tuple[float, float]

#: The priors on mean status are over at most this many of the last years.
RECENT_YEARS = 30
#: Fmsy over natural mortality. This is the usual rule for bony fish, and was not learnt here; sharks' is lower.
FMSY_BY_MORTALITY: Lognormal = (0.87, 0.5)


@dataclass(frozen=True)
class Constants:
    msy: Lognormal  # over `typical_catch`
    fmsy: Lognormal
    fmsy_by_resilience: dict[str, Lognormal]
    n: Lognormal
    b1_k_new: Lognormal
    b1_k_old: Lognormal
    sigma_process: Lognormal
    autocorrelation: tuple[float, float]  # of a beta distribution
    mean_f_fmsy_new: Lognormal
    mean_f_fmsy_old: Lognormal
    mean_b_bmsy: Lognormal


CONSTANTS = Constants(
    msy=(0.86, 0.6),
    fmsy=(0.13, 0.8),
    fmsy_by_resilience={"high": (0.43, 0.6), "medium": (0.18, 0.6), "low": (0.097, 0.6), "very low": (0.073, 0.6)},
    n=(1.2, 0.5),
    b1_k_new=(1.0, 0.25),
    b1_k_old=(0.42, 0.81),
    sigma_process=(0.12, 0.6),
    autocorrelation=(3.7, 3.0),
    mean_f_fmsy_new=(0.95, 0.75),
    mean_f_fmsy_old=(2.1, 0.75),
    mean_b_bmsy=(1.3, 0.75),
)


def empirical_priors(assessment: Assessment) -> dict[str, PriorSetting]:
    """The first two are on size and productivity."""
    c = CONSTANTS
    priors = (
        ("msy", lognormal(c.msy[0] * typical_catch(assessment), c.msy[1]), "real stocks, by catch"),
        ("fmsy", lognormal(*c.fmsy), "real stocks"),
        ("n", lognormal(*c.n), "real stocks"),
        ("b1_k", *_by_age(assessment, c.b1_k_new, c.b1_k_old)),
        ("sigma_process", lognormal(*c.sigma_process), "real stocks"),
        ("sigma_observation", lognormal(0.2, 0.8), ""),
        ("q", None, ""),
    )
    return {name: PriorSetting(name, prior, source=source) for name, prior, source in priors}


def _by_age(assessment: Assessment, new: Lognormal, old: Lognormal) -> tuple[Prior, str]:
    """Between the prior for catches that start with the fishery and that for later ones; and its source."""
    age = fishery_age(assessment.total_catch)
    start = "new" if age == 0 else "older" if age == 1 else "growing"
    prior = lognormal(new[0] ** (1.0 - age) * old[0] ** age, (1.0 - age) * new[1] + age * old[1])
    return prior, f"real stocks, {start} fishery"


def autocorrelation_prior() -> PriorSetting:
    return PriorSetting("autocorrelation", Prior("beta", CONSTANTS.autocorrelation), source="real stocks")


def productivity_prior(assessment: Assessment) -> PriorSetting | None:
    """On Fmsy, from what the user said of the species. Under any conventions."""
    settings = assessment.posterior
    if settings.natural_mortality is not None:
        fmsy = FMSY_BY_MORTALITY[0] * settings.natural_mortality
        median = fmsy if assessment.model.time == "continuous" else -float(np.expm1(-fmsy))  # as a harvest rate
        source = f"natural mortality of {settings.natural_mortality:g}"
        return PriorSetting("fmsy", lognormal(median, FMSY_BY_MORTALITY[1]), source=source)
    if settings.resilience is not None:
        word = resilience_class(settings.resilience)
        return PriorSetting("fmsy", lognormal(*CONSTANTS.fmsy_by_resilience[word]), source=f"{word} resilience")
    return None


def status_priors(assessment: Assessment) -> dict[str, PriorSetting]:
    """On the geometric means of F/Fmsy and B/Bmsy, with each year weighted by its catch.

    Conditioning on the catches favours a large stock, which cannot crash, whereas real catches follow the stock. These
    priors make up for that. Any evidence of the stock's own status or size takes their place.
    """
    if knows_status(assessment) or knows_size(assessment):
        return {}
    fished = assessment.years[status_weights(assessment.total_catch) > 0]
    priors = {
        "mean_f_fmsy": _by_age(assessment, CONSTANTS.mean_f_fmsy_new, CONSTANTS.mean_f_fmsy_old),
        "mean_b_bmsy": (lognormal(*CONSTANTS.mean_b_bmsy), "real stocks"),
    }
    span = int(fished[0]), int(fished[-1])
    return {name: PriorSetting(name, prior, True, span=span, source=source) for name, (prior, source) in priors.items()}


def status_weights(catch: Array) -> Array:
    """By year, summing to 1."""
    weights = np.where(np.arange(len(catch)) > np.flatnonzero(catch)[-1] - RECENT_YEARS, catch, 0.0)
    return np.asarray(weights / weights.sum())

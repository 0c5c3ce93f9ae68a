"""What an estimator declares about itself. Each has a module of its name, which sets `ESTIMATOR`."""

from functools import cache
from importlib import import_module
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from aspicpy.model.areas import area_names
from aspicpy.model.assessment import Assessment, Loss
from aspicpy.model.errors import Notice


class Estimator:
    """An estimator as applied to one assessment. It holds nothing else, and loads no compiled code until it fits."""

    wording: ClassVar[str]  # its name in reports
    method: ClassVar[str] = ""  # how ASPIC's report says that the fit was made, if not by its wording
    source: ClassVar[str] = "Prager (1994), Fishery Bulletin 92: 374-389"  # of its model
    interval_caveat: ClassVar[str] = ""  # to follow a sentence about intervals
    profile_warnings: ClassVar[tuple[Notice, ...]] = ()
    why_no_aicc: ClassVar[str] = ""

    # What it takes
    losses: ClassVar[tuple[Loss, ...]] = ("log",)
    takes_extensions: ClassVar[bool] = False  # effort conditioning, reweighting, covariates and varying catchability
    special_keys: ClassVar[tuple[str, ...]] = ()  # those that it takes, of the keys in `checks.special_keys`
    # When it fits `Series.latest`. Its `SeriesFit` arrays then have a value for that year too: see `latest.extended`.
    takes_latest: ClassVar[Literal["never", "at_start", "always"]] = "at_start"
    may_tie_sigmas: ClassVar[bool] = False  # by `fit.sigma_ratio`, in place of estimating the process sigma
    takes_missing_catch: ClassVar[bool] = False  # when conditioned on yield
    has_default_priors: ClassVar[bool] = False
    weighs_series: ClassVar[bool] = True
    idle: ClassVar[tuple[str, ...]] = ()  # parameters that it accepts, and has no use for
    discrete_by_default: ClassVar[bool] = True

    # What it gives
    has_trajectory: ClassVar[bool] = True
    has_process_error: ClassVar[bool] = False
    has_observation_error: ClassVar[bool] = True  # without it, the index is exact, and at the year's start
    has_own_intervals: ClassVar[bool] = False  # from standard errors, which take the place of a bootstrap
    estimates_sigmas: ClassVar[bool] = False  # of the process, and of each series
    sums_squares: ClassVar[bool] = False  # independent ones, if the loss does
    sums_deviations: ClassVar[bool] = False  # whether process deviations are a term of the objective

    def __init__(self, assessment: Assessment) -> None:
        self.assessment = assessment

    def check(self) -> None:
        """Raise a `Fault` for a setting that it refuses, beyond those that the lists above leave out."""

    def counted(self, seen: NDArray[np.bool_]) -> tuple[NDArray[np.bool_], str]:
        """From the years in which a series is observed: those that give a residual, and what they are called."""
        return seen, "observations"

    @property
    def discrete(self) -> bool:
        """Whether time is discrete."""
        time = self.assessment.model.time
        return self.discrete_by_default if time is None else time == "discrete"

    @property
    def has_both_errors(self) -> bool:
        return self.has_process_error and self.has_observation_error

    @property
    def ties_sigmas(self) -> bool:
        return self.may_tie_sigmas and self.assessment.ties_sigmas

    @property
    def has_variances(self) -> bool:
        """Whether each series has a variance of its own in the likelihood, given as CVs or estimated."""
        return self.estimates_sigmas or self.assessment.fit.loss == "likelihood"

    @property
    def is_least_squares(self) -> bool:
        """Whether the objective is a sum of independent squares with no prior added, as an F test needs."""
        settings = self.assessment.fit
        squares = self.sums_squares and settings.loss in ("log", "proportional", "additive")
        return squares and not settings.reweight and not self.assessment.priors

    def require_trajectory(self, purpose: str) -> None:
        if not self.has_trajectory:
            raise self.assessment.error(
                f"the {self.assessment.fit.estimator} estimator gives no biomass by year, so there is nothing to "
                f"{purpose}. Use another, such as --set fit.estimator=observation"
            )


def estimator_of(assessment: Assessment) -> Estimator:
    name: str = assessment.fit.estimator
    if name == "observation":
        name = "areas" if area_names(assessment.model) else "periods" if assessment.fit.periods > 1 else name
    return _named(name)(assessment)


@cache
def _named(name: str) -> type[Estimator]:
    folder = "" if name == "diffusion" else "classical."
    kind: type[Estimator] = import_module(f"aspicpy.estimators.{folder}{name}").ESTIMATOR
    return kind

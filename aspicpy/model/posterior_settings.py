"""The `posterior` section of a control file. None is the default of the conventions chosen."""

from dataclasses import dataclass
from typing import Literal

#: FishBase's classes.
RESILIENCES = ("high", "medium", "low", "very low")


def resilience_class(word: str) -> str:
    """`Very low` and `very_low` are `very low`."""
    return " ".join(word.lower().replace("_", " ").replace("-", " ").split())


@dataclass(frozen=True)
class PosteriorSettings:
    draws: int | None = None  # kept, over all chains; None is as many as convergence needs
    chains: int = 4
    levels: tuple[float, ...] = (80.0, 95.0)
    conventions: Literal["aspicpy", "empirical", "jabba"] = "aspicpy"
    resilience: str | None = None  # one of `RESILIENCES`; it sets the prior on Fmsy
    natural_mortality: float | None = None  # a year; or this does
    catch_error: float | str | None = None  # standard deviation of log catch, or a key of `Assessment.covariates`
    base_log_se: float | None = None  # added in quadrature to every index's error
    process_error_from: int | None = None  # the first year with process error of its full size
    depletion_bounds: tuple[float, float] | None = None  # soft bounds on B/K

"""What to assume about the years after the data."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Rule:
    """A harvest rule: F = f_fmsy Fmsy min(1, B/(trigger Bmsy)), and zero below limit Bmsy. The defaults are ICES'."""

    f_fmsy: float = 1.0
    trigger: float = 0.5
    limit: float = 0.3


@dataclass(frozen=True)
class Step:
    """One year's fishing: a catch, a multiple of the last F in the data, or a multiple of Fmsy."""

    kind: Literal["catch", "f_last", "f_fmsy"]
    value: float


@dataclass(frozen=True)
class Scenario:
    """`steps` start after any interim years, and the last is repeated to the end of the projection."""

    name: str
    steps: tuple[Step | Rule, ...]


@dataclass(frozen=True)
class ProjectionSettings:
    years: int = 10  # including interim years
    scenarios: tuple[Scenario, ...] = ()
    interim_catch: tuple[float, ...] = ()  # known catches in the years between the data and the advice
    process_error: float | None = None  # standard deviation of log biomass a year; None takes the fit's, or zero
    implementation_error: float = 0.0  # standard deviation of log catch or log F about what was intended
    probability: float = 0.6  # of ending in the green quadrant, for the largest constant catch
    uncertainty: Literal["bootstrap", "posterior"] = "bootstrap"  # whose stocks are projected

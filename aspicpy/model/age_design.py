"""An age-structured stock to simulate. Fields are a design file's keys."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from aspicpy.model.assessment import Source
from aspicpy.model.errors import Notice

#: One number for every year, a number for each year, or values in some years for a smooth curve to join.
ByYear = float | tuple[float, ...] | Mapping[str, float]
Level = str | float | int | bool | None
#: A value, or a range from which each replicate draws its own.
Uncertain = float | tuple[float, float]
AgeEstimator = Literal["vpa", "catch_at_age"]

#: The keys of a stock with ages of which one sets how it was fished.
AGE_DRIVERS = ("harvest_rate", "f_fmsy", "catch")
DEFAULT_SURVEY_CV = 0.3


@dataclass(frozen=True)
class Growth:
    """Weight at age a is (1 - e^(-growth a))^3."""

    growth: Uncertain = 0.3


@dataclass(frozen=True)
class Logistic:
    """The share that is vulnerable, or mature, at age a is 1/(1 + e^(-slope (a - age_50)))."""

    age_50: Uncertain = 3.0
    slope: Uncertain = 1.5
    shift: float = 0.0  # how far `age_50` would fall, in years, as the stock went from unfished to nothing


@dataclass(frozen=True)
class Ages:
    count: int = 15  # from age 1
    survival: Uncertain = 0.8
    weight: Growth | tuple[float, ...] = Growth()
    vulnerability: Logistic | tuple[float, ...] = Logistic()
    recruitment_sigma: Uncertain = 0.6  # of logs
    aged: int | Literal["all"] = 800  # fish a year
    natural_mortality: Uncertain | None = None  # in place of `survival`
    plus_group: bool = False  # whether the oldest age lives on
    maturity: Logistic | tuple[float, ...] | None = None  # None is the vulnerability
    steepness: Uncertain = 1.0  # Beverton and Holt's; at 1, recruits do not depend on spawners
    recruitment_autocorrelation: Uncertain = 0.0
    recruits: float = 1000.0  # the mean number when unfished, which sets the units


@dataclass(frozen=True)
class Survey:
    """Of vulnerable biomass, with lognormal error. It is taken at the start of each year, unless it is a fit's."""

    cv: float | None = None  # None is the fit's, or else `DEFAULT_SURVEY_CV`
    hyperstability: float = 1.0
    absolute: bool = False  # whether the assessments take it as biomass itself
    creep: float = 0.0  # the yearly rise in q, of which no assessment is told
    tagging: bool = False  # whether it is the catch over a harvest rate that is measured with this error
    name: str | None = None


@dataclass(frozen=True)
class Change:
    share: float
    from_year: int | None = None  # None is the first year of management


@dataclass(frozen=True, kw_only=True)
class AgeStock:
    ages: Ages = Ages()
    harvest_rate: ByYear | None = None  # the share of a fully vulnerable age that is caught
    f_fmsy: ByYear | None = None  # that rate over the one that gives MSY
    catch: ByYear | None = None
    fishing_sigma: float = 0.0  # of the log of each past year's harvest rate about that given
    first_year: int | None = None
    years: int | None = None
    b1_k: Uncertain | None = None  # the first spawning biomass over that unfished; None is the fit's, or else 1
    depletion: Uncertain | None = None  # the same at the end of a fit's data; None leaves it to the indices
    indices: tuple[Survey, ...] = ()
    unreported_catch: Change | float = 0.0  # as a share of what is reported
    productivity_drop: Change | float = 0.0  # the share of recruits that is lost


@dataclass(frozen=True, eq=False)
class AgeCell:
    factors: Mapping[str, Level]
    stock: AgeStock


@dataclass(frozen=True, eq=False)
class AgeDesign:
    cells: tuple[AgeCell, ...]
    title: str
    seed: int
    replicates: int
    estimators: tuple[AgeEstimator, ...]
    scored_from: int  # years of data
    source: Source = field(default_factory=Source)
    notices: tuple[Notice, ...] = ()

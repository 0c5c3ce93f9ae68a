"""An age-structured stock to simulate and assess every year (Walters 2004). Fields are a design file's keys."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from aspicpy.model.assessment import Source
from aspicpy.model.design import ByYear, Level
from aspicpy.model.errors import Notice

AgeEstimator = Literal["vpa", "catch_at_age"]


@dataclass(frozen=True)
class Growth:
    """Weight at age a is (1 - e^(-growth a))^3."""

    growth: float = 0.3


@dataclass(frozen=True)
class Logistic:
    """Vulnerability at age a is 1/(1 + e^(-slope (a - age_50)))."""

    age_50: float = 3.0
    slope: float = 1.5
    shift: float = 0.0  # how far `age_50` would fall, in years, as the stock went from unfished to nothing


@dataclass(frozen=True)
class Ages:
    count: int = 15  # from age 1; none lives longer
    survival: float = 0.8
    weight: Growth | tuple[float, ...] = Growth()
    vulnerability: Logistic | tuple[float, ...] = Logistic()
    recruitment_sigma: float = 0.6  # of logs
    aged: int | Literal["all"] = 800  # fish a year


@dataclass(frozen=True)
class Survey:
    """Of vulnerable biomass at the start of each year, with lognormal error."""

    cv: float = 0.3
    hyperstability: float = 1.0
    absolute: bool = False  # whether the assessments take it as biomass itself


@dataclass(frozen=True, kw_only=True)
class AgeStock:
    ages: Ages = Ages()
    harvest_rate: ByYear  # the share of a fully vulnerable age that is caught
    first_year: int | None = None
    years: int | None = None
    indices: tuple[Survey, ...] = (Survey(),)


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

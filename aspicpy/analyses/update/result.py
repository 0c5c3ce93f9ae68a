"""What an interim update is given, and what it gives."""

from dataclasses import dataclass, field
from typing import ClassVar

from aspicpy.model.assessment import Source
from aspicpy.model.fit import NOT_IN_JSON, Status
from aspicpy.model.result import Result
from aspicpy.runs.common.fitted_stock import FittedStock
from aspicpy.runs.common.run import Run


@dataclass(frozen=True)
class DelayDifference:
    """Eq. 5: B' = g (B - catch) + recruitment. g is given, or is survival (alpha/mean_weight + rho) by eq. 6."""

    recruitment: float  # biomass a year
    recruitment_cv: float
    growth_survival: float | None = None
    survival: float | None = None
    alpha: float | None = None
    rho: float | None = None
    mean_weight: tuple[float, ...] = ()  # in the catch: one for all years, or one for each


@dataclass(frozen=True)
class NewIndex:
    values: tuple[float | None, ...]  # by year; None where there is none
    q: float | None = None  # None is the fit's, as is the next
    cv: float | None = None


@dataclass(frozen=True)
class Tagging:
    """Direct estimates of the share u of the year's first biomass that was caught. They give B* = catch/u."""

    harvest_rate: tuple[float | None, ...]  # by year; None where there is none
    cv: float


@dataclass(frozen=True)
class Interim:
    """What has happened since an assessment. None is the fit's value."""

    catch: tuple[float, ...] = ()
    indices: tuple[NewIndex, ...] = ()  # in the order of the fit's
    first_year: int | None = None
    biomass: float | None = None  # as predicted for the start of the first year
    biomass_cv: float | None = None
    gain: float | None = None  # None is eq. 3's, from the variances
    process_error: float | None = None  # CV of a year's prediction by the production model
    delay_difference: DelayDifference | None = None
    tagging: Tagging | None = None


@dataclass(frozen=True)
class InterimYear:
    """Biomass is at the indices' timing. Without an index, `direct` is NaN and `updated` is the prediction."""

    year: int
    catch: float
    predicted: float
    predicted_variance: float
    direct: float
    direct_variance: float
    gain: float
    updated: float
    updated_variance: float


@dataclass(frozen=True, eq=False)
class Update(Result):
    """The latest estimate, which is of biomass at the start of `year`, and the years that led to it."""

    analysis: ClassVar[str] = "update"

    run: Run | None = field(repr=False, metadata=NOT_IN_JSON)
    stock: FittedStock | None = field(repr=False, metadata=NOT_IN_JSON)
    model: str | None  # the name of the run's
    status: Status
    given: Interim = field(repr=False, metadata=NOT_IN_JSON)
    source: Source = field(repr=False, metadata=NOT_IN_JSON)
    year: int
    biomass: float
    variance: float
    interval: tuple[float, float]  # 95%, lognormal
    b_bmsy: float  # NaN without a fit
    timing: float  # the fraction of the year that `years` refer to, taking the year's average as a half
    years: tuple[InterimYear, ...] = field(repr=False)

    @property
    def fit(self) -> object:
        """The fit or posterior that was carried forward, if there is one."""
        return self.run and self.run.result

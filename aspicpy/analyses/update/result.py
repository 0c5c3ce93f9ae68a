"""Walters' (2004) filter: the rows that its gain is estimated from, and what an interim update is given and gives."""

from dataclasses import dataclass, field

from aspicpy.model.assessment import Array, Assessment, Source, Years
from aspicpy.model.errors import Notice
from aspicpy.model.fit import NOT_IN_JSON, Fit, Status


@dataclass(frozen=True, eq=False)
class GainTable:
    """What a repeated assessment said of each year's biomass. NaN is unknown."""

    year: Years
    updated: Array  # B(t|t), from data to that year
    predicted: Array  # B(t|t-1), from data to the year before
    direct: Array  # B*, the year's index over the q of the year before
    source: Source = field(default=Source(), metadata=NOT_IN_JSON)
    notices: tuple[Notice, ...] = field(default=(), metadata=NOT_IN_JSON)


@dataclass(frozen=True)
class Regression:
    """Eq. 8: updated - predicted = gain (direct - predicted)."""

    gain: float
    standard_error: float
    r_squared: float  # the share of the sum of squared corrections that the filter reproduces
    miss: float  # root mean square of the filter's relative difference from the updated biomass
    miss_without_filter: float  # the same for the prediction alone
    rows: int


@dataclass(frozen=True, eq=False)
class Gain:
    assessment: Assessment | None = field(repr=False, metadata=NOT_IN_JSON)  # None from a table
    status: Status
    gain: float
    regression: Regression
    # A refit also revises q, and so the scale of every biomass. These leave that out; a table has neither.
    fixed_q: Regression | None
    updated_at_fixed_q: Array | None = field(repr=False)
    table: GainTable = field(repr=False)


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
class Update:
    """The latest estimate, which is of biomass at the start of `year`, and the years that led to it."""

    fit: Fit | None = field(repr=False, metadata=NOT_IN_JSON)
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

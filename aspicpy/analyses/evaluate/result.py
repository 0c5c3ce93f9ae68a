"""How harvest rules performed in closed loop. Field names are the keys of the JSON result."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from aspicpy.analyses.gain.result import Regression
from aspicpy.model.assessment import Array, Years
from aspicpy.model.design import Design, Level, Management
from aspicpy.model.fit import NOT_IN_JSON, Status
from aspicpy.model.result import Result

#: Eq. 9's four terms, and what is left of a refit's error: its revision of q, and all else that is not a filter.
TERMS = ("carried_over", "survey_noise", "q_drift", "recruitment", "revision")
PERCENTILES = (5, 50, 95)


def spread(values: Array) -> dict[str, Array]:
    """By percentile, over the replicates, which are the last axis."""
    return dict(zip(map(str, PERCENTILES), np.percentile(values, PERCENTILES, axis=-1), strict=True))


@dataclass(frozen=True, eq=False)
class Term:
    """Part of the error in estimated biomass, as a share of the true Bmsy. Positive is an overestimate."""

    mean: float
    root_mean_square: float
    mean_by_year: Array = field(repr=False)
    values: Array = field(repr=False, metadata=NOT_IN_JSON)  # (years, replicates)


@dataclass(frozen=True, eq=False)
class Performance:
    name: str
    mean_catch: float
    catch_msy: float  # the mean catch as a share of MSY
    catch_variation: float  # the change in catch from year to year, as a share of the catch
    risk: float  # share of replicates ever below the limit
    p_below_limit: float  # share of years, as are the next four
    later_risk: float  # as `p_below_limit`, in the later half of the years
    p_green: float
    p_closed: float
    p_catch_not_taken: float
    final_b_bmsy: float  # median
    suspect_refits: float  # share of refits; NaN for the shortcut
    failed_refits: float  # those of them that gave no stock
    standard_error: Mapping[str, float] = field(repr=False)  # Monte Carlo, of each measure above that is a mean
    gain: float  # that splits the error
    mimic: Regression | None  # of the filter on the refits, at a fixed q
    error: Mapping[str, Term] = field(repr=False)  # `total`, and each of `TERMS`; empty if nothing was assessed
    # For `catch`, `b_bmsy` (at the year's end) and `f_fmsy`: by percentile, a value for each year.
    trajectory: Mapping[str, Mapping[str, Array]] = field(repr=False)
    by_replicate: Mapping[str, Array] = field(repr=False, metadata=NOT_IN_JSON)  # the measures in `standard_error`


@dataclass(frozen=True, eq=False)
class IndexFollowed:
    name: str
    sigma: float  # of its log error, as assumed
    residual: float  # the root mean square of the log residuals, for the median stock
    observed: Array = field(repr=False)
    predicted: Mapping[str, Array] = field(repr=False)  # by percentile, a value for each year, as in `Past`


@dataclass(frozen=True, eq=False)
class Past:
    """Of stocks with ages that were made to follow a real stock's data."""

    year: Years = field(repr=False)
    set_aside: int  # stocks that could not
    indices: tuple[IndexFollowed, ...]
    b_bmsy: Mapping[str, Array] = field(repr=False)  # of spawners, at the year's start
    f_fmsy: Mapping[str, Array] = field(repr=False)


@dataclass(frozen=True)
class Tried:
    percentile: float
    later_risk: float
    standard_error: float
    catch_msy: float


@dataclass(frozen=True)
class Tuning:
    rule: str
    risk: float  # the most that `later_risk` may be
    percentile: float | None  # the highest that holds it there; None if none does
    tried: tuple[Tried, ...]


@dataclass(frozen=True, eq=False)
class Evaluation(Result):
    analysis: ClassVar[str] = "evaluate"

    design: Design = field(repr=False, metadata=NOT_IN_JSON)
    status: Status
    factors: Mapping[str, Level]
    replicates: int
    management: Management = field(repr=False)  # with the gain that was used
    model: str | None  # of the refits
    gain_from: str | None  # the assessment whose gain was estimated
    truth_from: str | None  # the model whose estimate the stock is
    truth: Mapping[str, float]  # the medians of the reference points, and of `b_bmsy` as management starts
    past: Past | None = field(repr=False)
    year: Years = field(repr=False)
    rules: tuple[Performance, ...]
    tuning: Tuning | None

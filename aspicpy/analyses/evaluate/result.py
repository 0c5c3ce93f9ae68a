"""How harvest rules performed in closed loop. Field names are the keys of the JSON result."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from aspicpy.analyses.gain.result import Regression
from aspicpy.model.assessment import Array, Years
from aspicpy.model.design import Design, Level, Management
from aspicpy.model.fit import NOT_IN_JSON, Status

#: Eq. 9's four terms, and what is left of a refit's error: its revision of q, and all else that is not a filter.
TERMS = ("carried_over", "survey_noise", "q_drift", "recruitment", "revision")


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
    p_below_limit: float  # share of years, as are the next three
    p_green: float
    p_closed: float
    p_catch_not_taken: float
    final_b_bmsy: float  # median
    suspect_refits: float  # share of refits; NaN for the shortcut
    gain: float  # that splits the error
    mimic: Regression | None  # of the filter on the refits, at a fixed q
    error: Mapping[str, Term] = field(repr=False)  # `total`, and each of `TERMS`
    # For `catch`, `b_bmsy` (at the year's end) and `f_fmsy`: by percentile, a value for each year.
    trajectory: Mapping[str, Mapping[str, Array]] = field(repr=False)


@dataclass(frozen=True, eq=False)
class Evaluation:
    analysis: ClassVar[str] = "evaluate"

    design: Design = field(repr=False, metadata=NOT_IN_JSON)
    status: Status
    factors: Mapping[str, Level]
    replicates: int
    management: Management = field(repr=False)  # with the gain that was used
    year: Years = field(repr=False)
    rules: tuple[Performance, ...]

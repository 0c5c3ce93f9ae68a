"""A fit in ASPIC's vocabulary: its modes, series types and error codes."""

import math
import time
from collections.abc import Iterable

import numpy as np

from aspicpy.estimators.definition import estimator_of
from aspicpy.model.assessment import Array, Assessment, Series
from aspicpy.model.fit import Fit, FittedParameter, Optimum, Status

#: ASPIC's codes for a parameter at its lower and its upper bound.
BOUND_CODES = {"msy": (10, 11), "k": (30, 31), "phi": (40, 40)}
#: aspicpy's own codes, for what ASPIC does not report.
NOT_CONVERGED, OTHER_BOUND, OTHERWISE_SUSPECT = 90, 91, 92
#: In any locale, since scripts read these.
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
FEWEST_PAIRS = 3  # for a correlation


def run_type(assessment: Assessment, bootstrapped: bool) -> str:
    return "BOT" if bootstrapped else "IRF" if assessment.fit.reweight else "FIT"


def model_type(assessment: Assessment) -> str:
    if assessment.model.shape != "generalized":
        return assessment.model.shape.upper()
    phi = assessment.parameter("phi")
    return "GENFIT" if phi.grid is None and phi.fixed is None else "GENGRID"


def conditioning(assessment: Assessment) -> str:
    return "YLD" if assessment.fit.condition_on == "yield" else "EFT"


def objective_type(assessment: Assessment) -> str:
    settings = assessment.fit
    if assessment.priors or estimator_of(assessment).has_default_priors:
        return "MAP"
    if estimator_of(assessment).has_variances or settings.loss == "constant_cv":
        return "MLE"
    if settings.loss == "absolute":
        return "LAV"
    return "WTDSSE" if any(series.annual_weight is not None for series in assessment.series) else "SSE"


def series_type(series: Series) -> str:
    """ASPIC has no code for a catch alone, which it takes as CC with no CPUE, nor for other times of the year."""
    if series.catch is not None and series.biomass is None:
        return "CC" if series.effort is None else "CE"
    return ("I" if series.biomass is None else "B") + {0.0: "0", 1.0: "2", None: "1"}.get(series.timing, "1")


def parameter(fit: Fit, name: str) -> FittedParameter:
    """The parameter as it was searched for, or a blank one if it was not."""
    blank = FittedParameter(name, math.nan, False, math.nan, False, (math.nan, math.nan))
    return next((fitted for fitted in fit.parameters if fitted.name == name), blank)


def first_defined(values: Iterable[float]) -> float:
    return next((value for value in values if not math.isnan(value)), math.nan)


def error_code(fit: Fit, status: Status) -> tuple[int, str]:
    """The code and its message. It is 0 only if the result is not suspect."""
    if not status.converged:
        return NOT_CONVERGED, "SUSPECT: the search did not converge"
    if status.at_bound:
        code = bound_code(fit, status.at_bound, fit.estimates.msy, fit.estimates.k)
        return code, f"SUSPECT: at a bound: {', '.join(status.at_bound)}"
    if status.suspect:
        return OTHERWISE_SUSPECT, "SUSPECT: see the warnings that follow"
    return 0, "Normal convergence"


def optimum_code(fit: Fit, optimum: Optimum) -> int:
    return bound_code(fit, optimum.at_bound, optimum.estimates.msy, optimum.estimates.k)


def bound_code(fit: Fit, at_bound: tuple[str, ...], msy: float, k: float) -> int:
    for name, value in (("msy", msy), ("k", k), ("phi", 0.0)):
        if name in at_bound:
            low, high = parameter(fit, name).bounds
            return BOUND_CODES[name][bool(value - low > high - value)]
    return OTHER_BOUND if at_bound else 0


def correlations(fit: Fit) -> tuple[Array, Array]:
    """For each pair of series, the correlation of their observations and the number of years that they share."""
    size = len(fit.series)
    matrix, counts = np.full((size, size), np.nan), np.full((size, size), np.nan)
    for i, first in enumerate(fit.series):
        for j, second in enumerate(fit.series[: i + 1]):
            both = ~np.isnan(first.observed + second.observed)
            x, y = first.observed[both], second.observed[both]
            counts[i, j] = len(x)
            if len(x) >= FEWEST_PAIRS and np.ptp(x) > 0 and np.ptp(y) > 0:
                x, y = x - x.mean(), y - y.mean()
                matrix[i, j] = x @ y / math.sqrt(x @ x) / math.sqrt(y @ y)
    return matrix, counts


def ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom else math.nan


def padded(values: Array, length: int) -> Array:
    """Values by year of data, with NaN for the year after."""
    return np.concatenate([values, np.full(length - len(values), np.nan)])


def clock(seconds: float) -> tuple[int, int, float]:
    """Hours, minutes and seconds."""
    minutes, rest = divmod(seconds, 60.0)
    return int(minutes // 60), int(minutes % 60), rest


def date_text(now: time.struct_time) -> str:
    day = f"{DAYS[now.tm_wday]}, {now.tm_mday} {MONTHS[now.tm_mon - 1]} {now.tm_year}"
    return f"{day} at {now.tm_hour:02d}:{now.tm_min:02d}:{now.tm_sec:02d}"


def annual_weights(assessment: Assessment, series: Series) -> Array:
    """As given. ASPIC shows a weight for a year without an observation too."""
    return np.ones(len(assessment.years)) if series.annual_weight is None else series.annual_weight

"""What the first years of data say of B1/K, apart from any fit."""

import numpy as np

from aspicpy.estimators.parameters import typical_catch
from aspicpy.model.assessment import Assessment, measured

OPENING_YEARS = 3
#: The opening catches, as a share of `typical_catch`. Below the first they are negligible, and above the second heavy.
NEGLIGIBLE, HEAVY = 0.1, 0.4
#: An index that opens below this share of its later peak shows a stock that began depleted, whatever was caught.
RISEN = 0.5


def opening_catch(assessment: Assessment) -> float:
    """The mean total catch of the first years; NaN if one is missing."""
    return float(assessment.total_catch[:OPENING_YEARS].mean())


def opening_index(assessment: Assessment) -> float:
    """The indices' level in the first years, as a share of their peak; 1 if none begins so early."""
    shares = []
    for series in (assessment.series[j] for j in measured(assessment)):
        seen = assessment.annual_weights(series) > 0
        if seen[: 2 * OPENING_YEARS].any() and seen.sum() >= OPENING_YEARS:
            logs = np.log(assessment.observed(series)[seen])
            smoothed = np.convolve(logs, np.full(OPENING_YEARS, 1.0 / OPENING_YEARS), "valid")
            shares.append(smoothed[0] - smoothed.max())
    return float(np.exp(np.mean(shares))) if shares else 1.0


def looks_unfished(assessment: Assessment) -> bool:
    """Whether the data open with negligible catches, and no index shows that as a closure of a depleted stock."""
    return opening_catch(assessment) < NEGLIGIBLE * typical_catch(assessment) and opening_index(assessment) >= RISEN


def likely_start(assessment: Assessment) -> tuple[float, float]:
    """A median and a CV for B1/K. The CV is zero for a stock that looks unfished."""
    if looks_unfished(assessment):
        return 1.0, 0.0
    if (share := opening_index(assessment)) < RISEN:  # the peak is at most K
        return 0.8 * share, 0.5
    return (0.8, 0.3) if opening_catch(assessment) < HEAVY * typical_catch(assessment) else (0.6, 0.5)

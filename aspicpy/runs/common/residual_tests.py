"""Tests of each series' residuals, and how far the series agree with one another."""

import math
from collections.abc import Mapping
from itertools import combinations
from typing import Literal

import numpy as np
from scipy import stats

from aspicpy.model.assessment import Array, Years
from aspicpy.runs.common.findings import Correlation, ResidualTests

#: With fewer residuals, or fewer shared years, a test says nothing.
FEWEST = 5
#: The Ljung-Box test takes a lag for every four residuals, up to this many.
MOST_LAGS = 4


def tests_of(
    name: str, kind: Literal["fitted", "one_step"], time: Array | Years, residuals: Array, logs: Array
) -> ResidualTests:
    """`residuals` are by `time`, with NaN for a gap. `logs` are the errors in logarithms, without gaps."""
    tested, one_step = residuals[~np.isnan(residuals)], kind == "one_step"
    # An index that is fitted exactly leaves only rounding errors.
    testable = len(tested) >= FEWEST and np.ptp(tested) > 0 and (one_step or np.abs(logs).max(initial=0) > 1e-6)
    runs, runs_p = runs_test(tested)
    autocorrelation, ljung_box_p = ljung_box(residuals) if testable else (math.nan, math.nan)
    return ResidualTests(
        name=name,
        kind=kind,
        observations=len(tested),
        rmse=math.sqrt(np.mean(logs**2)) if len(logs) else math.nan,
        runs=runs,
        runs_p=runs_p if testable else math.nan,
        autocorrelation=autocorrelation,
        ljung_box_p=ljung_box_p,
        shapiro_p=float(stats.shapiro(tested / tested.std()).pvalue) if testable else math.nan,
        residual=residuals,
        time=time,
    )


def runs_test(residuals: Array) -> tuple[int, float]:
    """The number of runs of one sign, and the exact chance of so few among all orders of these signs."""
    signs = np.sign(residuals[residuals != 0])
    above, below = int((signs > 0).sum()), int((signs < 0).sum())
    runs = int(np.count_nonzero(np.diff(signs))) + bool(len(signs))
    if not (above and below):  # there is only one order, so ask instead how likely one sign throughout is
        return runs, min(1.0, 2.0 * 0.5 ** len(signs))

    def orders(count: int) -> int:
        """Each sign is cut into half of the runs, and either may come first."""
        more, fewer = (count + 1) // 2, count // 2
        return sum(
            math.comb(a - 1, more - 1) * math.comb(b - 1, fewer - 1) for a, b in ((above, below), (below, above))
        )

    return runs, sum(map(orders, range(2, runs + 1))) / math.comb(above + below, above)


def _autocorrelations(residuals: Array, lags: int) -> dict[int, tuple[float, int]]:
    """By lag: the correlation, and the pairs that it rests on. A gap (NaN) makes no pair."""
    centred = residuals - np.nanmean(residuals)
    products = {lag: centred[lag:] * centred[:-lag] for lag in range(1, lags + 1)}
    pairs = {lag: int(np.count_nonzero(~np.isnan(each))) for lag, each in products.items()}
    return {lag: (float(np.nansum(products[lag]) / np.nansum(centred**2)), n) for lag, n in pairs.items() if n}


def ljung_box(residuals: Array) -> tuple[float, float]:
    """The autocorrelation at lag 1, and the p-value of Q = n (n + 2) sum_k r_k^2 / (pairs at lag k)."""
    count = int(np.count_nonzero(~np.isnan(residuals)))
    lags = _autocorrelations(residuals, min(MOST_LAGS, count // 4))
    statistic = sum(count * (count + 2) * r**2 / pairs for r, pairs in lags.values())
    return lags.get(1, (math.nan,))[0], float(stats.chi2.sf(statistic, len(lags))) if lags else math.nan


def box_pierce(residuals: Array) -> float:
    """What SPiCT reports as Ljung-Box: the p-value of Q = n sum_k r_k^2, with 4 lags and 3 degrees of freedom."""
    count, lags = np.count_nonzero(~np.isnan(residuals)), _autocorrelations(residuals, MOST_LAGS)
    return float(stats.chi2.sf(count * sum(r**2 for r, _ in lags.values()), MOST_LAGS - 1))


def correlations(observed: Mapping[int, Array]) -> tuple[Correlation, ...]:
    """Between series, given by position, with NaN for a gap."""
    logs, found = {j: np.log(values) for j, values in observed.items()}, []
    for pair in combinations(logs, 2):
        both = np.array([logs[j] for j in pair])
        both = both[:, ~np.isnan(both).any(axis=0)]
        enough = both.shape[1] >= FEWEST and np.ptp(both, axis=1).all()
        found.append(Correlation(pair, both.shape[1], float(np.corrcoef(both)[0, 1]) if enough else math.nan))
    return tuple(found)

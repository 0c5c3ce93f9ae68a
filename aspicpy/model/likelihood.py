"""Comparisons between fits by their likelihoods."""

import math

#: The standard normal quantile of a 95% interval.
Z_95 = 1.959963984540054


def aicc(negative_log_likelihood: float, observations: int, parameters: int) -> float:
    spare = observations - parameters - 1
    if spare <= 0:
        return math.nan
    return 2.0 * (negative_log_likelihood + parameters + parameters * (parameters + 1) / spare)


def f_test(simple: float, complex_: float, degrees_of_freedom: tuple[int, int]) -> tuple[float, float]:
    """The statistic and its p-value, from the sums of squares of two nested models."""
    from scipy.special import fdtrc

    added, left = degrees_of_freedom
    if left <= 0 or complex_ <= 0.0:
        return math.nan, math.nan
    statistic = max(0.0, (simple - complex_) / added / (complex_ / left))
    return statistic, float(fdtrc(added, left, statistic))

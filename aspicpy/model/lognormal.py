"""The two ways of stating the spread of a lognormal quantity: cv^2 = exp(log_sd^2) - 1."""

import math
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Spread = TypeVar("Spread", float, NDArray[np.float64])


def cv_from_log_sd(log_sd: Spread) -> Spread:
    if isinstance(log_sd, np.ndarray):
        return np.sqrt(np.expm1(log_sd**2))
    return math.sqrt(math.expm1(log_sd**2))


def log_variance_from_cv(cv: Spread) -> Spread:
    if isinstance(cv, np.ndarray):
        return np.log1p(cv**2)
    return math.log1p(cv**2)


def log_sd_from_cv(cv: Spread) -> Spread:
    if isinstance(cv, np.ndarray):
        return np.sqrt(log_variance_from_cv(cv))
    return math.sqrt(log_variance_from_cv(cv))

"""Errors in what a fishery records of its catch and effort (Prager 1992)."""

import numpy as np

from aspicpy.model.assessment import Array

#: A relative error above this would make the record ten times the truth or more, and is drawn again.
LARGEST_ERROR = 0.9


def recorded(true: Array, sigma: float, generators: list[np.random.Generator]) -> Array:
    """`true` is (years, replicates), and (recorded - true)/recorded is normal: the proportional loss's residual."""
    return np.asarray(true / (1.0 - np.array([_errors(sigma, len(true), each) for each in generators]).T))


def _errors(sigma: float, count: int, generator: np.random.Generator) -> Array:
    errors = sigma * generator.standard_normal(count)
    while (large := errors > LARGEST_ERROR).any():
        errors[large] = sigma * generator.standard_normal(int(large.sum()))
    return errors

"""The estimators, one module each. Every one turns an `Assessment` into a `Fit`; numba loads with the first fit."""

from aspicpy.estimators.fitting import fit, resume

__all__ = ["fit", "resume"]

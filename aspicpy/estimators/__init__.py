"""From an `Assessment` to estimates: a folder for each model, and beside them what all ask of their input."""

from aspicpy.estimators.classical.fitting import fit, resume

__all__ = ["fit", "resume"]

"""The search that estimators share: an assessment laid out as arrays, starting points, and the way to its optima."""

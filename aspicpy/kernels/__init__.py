"""Compiled arithmetic. Kernels take arrays and numbers and return values and a status; their callers explain."""

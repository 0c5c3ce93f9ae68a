"""Estimators scored on simulated data."""

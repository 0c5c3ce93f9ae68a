"""Confidence intervals by bootstrap."""

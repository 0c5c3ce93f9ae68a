"""Projections, the Kobe II matrix and catch advice."""

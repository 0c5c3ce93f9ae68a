"""Likelihood profiles and joint regions."""

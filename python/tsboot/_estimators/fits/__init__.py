"""Adapters for statsmodels fits."""

"""Fitted time-series models as generators of paths."""

"""Procedures: each is an estimator or a fit under a scheme."""

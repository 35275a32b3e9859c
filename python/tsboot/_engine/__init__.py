"""Procedures that pair an estimator with a scheme, and the runner of their jobs."""

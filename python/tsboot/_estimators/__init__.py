"""Statistics and statsmodels fits, each as a value and its influence series."""

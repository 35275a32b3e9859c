"""Ranges of replicates on threads, processes or Dask, with progress."""

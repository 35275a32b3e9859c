"""From replicates to errors, intervals and p-values."""

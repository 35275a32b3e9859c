"""What every layer shares: errors, memory limits, seeds and jobs."""

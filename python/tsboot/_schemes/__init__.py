"""The ways to draw a replicate: rows, weights and models."""

"""Tests: each is a statistic and a way to generate data under its null."""

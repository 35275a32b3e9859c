"""Selectors of block lengths, bandwidths and AR orders."""

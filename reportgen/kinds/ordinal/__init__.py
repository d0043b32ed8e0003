"""Ordinal regression: cumulative link models of ordered grades."""

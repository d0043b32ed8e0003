"""Cumulative link models of ordered grades (McCullagh 1980)."""

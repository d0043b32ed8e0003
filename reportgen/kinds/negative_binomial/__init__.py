"""Counts of variance μ + μ²/θ, with θ estimated beside the coefficients."""

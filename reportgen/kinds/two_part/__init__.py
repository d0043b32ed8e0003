"""Hurdle and zero-inflated counts: a logistic part for the zeros, and a count part."""

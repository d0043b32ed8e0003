"""Bounds on a formula, well above real use, that keep a hostile one from taking the machine."""

MOST_CHARACTERS = 20_000
MOST_DEPTH = 100
MOST_DEGREE = 20
MOST_SPLINE_COLUMNS = 100
MOST_MEMBERS = 10_000
MOST_TERMS = 500
MOST_COLUMNS = 1_000
MOST_CELLS = 500_000_000

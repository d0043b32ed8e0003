"""Checks that offer the model more columns, and ask whether they help."""

import math

from reportgen.stages.checks.check import Test
from reportgen.stats.added_columns import Addition
from reportgen.stats.fitted import Fit

# Choices, not from a source: a missing term matters when it would explain this share of the residual variation, or
# move a GLM's linear predictor by this much on average (about a tenth, as a ratio).
SHARE_THAT_MATTERS = 0.01
SHIFT_THAT_MATTERS = 0.1
# Only the strongest few terms are given a trial, since each costs a refit and a round of checks.
TERMS_TRIED = 2


def addition_test(name: str, title: str, addition: Addition, terms: tuple[str, ...] = ()) -> Test:
    known = math.isinf(addition.df_residual)
    df = (addition.df,) if known else (addition.df, addition.df_residual)
    return Test(name, title, "χ²" if known else "F", addition.statistic, addition.p_value, df, terms)


def addition_matters(addition: Addition, fit: Fit) -> bool:
    information = float(fit.root_weights @ fit.root_weights)
    shifts = fit.family.distribution.is_discrete and addition.gain >= SHIFT_THAT_MATTERS**2 * information
    return addition.share >= SHARE_THAT_MATTERS or shifts

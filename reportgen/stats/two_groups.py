"""Tests of whether two groups of cases differ."""

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.stats.distributions import chi_squared_p_value

# Cochran's rule for the χ² approximation.
LEAST_EXPECTED = 5


def rank_sum_p_value(first: Vector, second: Vector) -> float:
    """Wilcoxon's test with ties, as R's wilcox.test(exact = FALSE, correct = FALSE)."""
    _, places, ties = np.unique(np.concatenate([first, second]), return_inverse=True, return_counts=True)
    if len(ties) < 2:
        return 1.0
    ranks = (np.cumsum(ties) - (ties - 1) / 2)[places]
    variance = ranks.var(ddof=1) * len(first) * len(second) / len(ranks)
    return chi_squared_p_value(float((ranks[: len(first)] - ranks.mean()).sum() ** 2 / variance), 1)


def homogeneity_p_value(counts: Matrix) -> float:
    """Pearson's test of a table with a row for each group. The levels that are too rare for it are pooled."""
    rare = counts.sum(axis=0) * counts.sum(axis=1).min() / counts.sum() < LEAST_EXPECTED
    pooled = np.column_stack([counts[:, ~rare], counts[:, rare].sum(axis=1)])
    expected = np.outer(pooled.sum(axis=1), pooled.sum(axis=0)) / pooled.sum()
    # Even the pool may be too rare; half of Cochran's count still keeps the test near its level.
    usable = expected.min(axis=0) >= LEAST_EXPECTED / 2
    if usable.sum() < 2:
        return 1.0
    return chi_squared_p_value(
        float(((pooled - expected)[:, usable] ** 2 / expected[:, usable]).sum()), usable.sum() - 1
    )

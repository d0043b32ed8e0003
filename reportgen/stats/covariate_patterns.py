"""Binary cases pooled by covariate pattern, where residuals mean more than they do one by one (Pregibon 1981)."""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Indices, Vector
from reportgen.stats.fitted import LEVERAGE_ONE_TOLERANCE, Fit


@dataclass(frozen=True, eq=False)
class Patterns:
    """The cases, pooled by their values of the predictors.

    `of_row` gives each row's pattern and `first_row` each pattern's first row. The rest are by pattern.
    """

    of_row: Indices
    first_row: Indices
    trials: Vector
    events: Vector
    fitted: Vector
    deviance_change: Vector
    pearson_change: Vector


def pool_by_pattern(fit: Fit) -> Patterns:
    problem = fit.problem
    first_row, of_row = _distinct_rows([*problem.x.T, problem.offset])
    trials, events, leverage = (
        np.bincount(of_row, v).astype(float) for v in (problem.weights, problem.weights * problem.y, fit.leverage)
    )
    mu, share, distribution = fit.mu[first_row], events / trials, fit.family.distribution
    unexplained = np.where(leverage < 1 - LEVERAGE_ONE_TOLERANCE, 1 - leverage, np.nan)
    pearson_change = trials * (share - mu) ** 2 / (distribution.variance(mu) * unexplained)
    deviance_change = trials * distribution.unit_deviance(share, mu) + leverage * pearson_change
    return Patterns(of_row, first_row, trials, events, mu, deviance_change, pearson_change)


def _distinct_rows(columns: list[Vector]) -> tuple[Indices, Indices]:
    """Groups the rows that are equal.

    Sorts one random combination of the columns, rather than the rows themselves. Equal rows give equal sums.
    """
    multipliers = np.random.default_rng(0).uniform(1, 2, len(columns))
    keys = sum(column * (k / (np.abs(column).max() or 1)) for column, k in zip(columns, multipliers, strict=True))
    _, first_row, of_row = np.unique(keys, return_index=True, return_inverse=True)
    return first_row, of_row

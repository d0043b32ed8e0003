"""Tests and models of a variance that is not constant."""

import math
from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Indices, Vector
from reportgen.stats.added_columns import standardized
from reportgen.stats.distributions import chi_squared_p_value
from reportgen.stats.fitted import Fit
from reportgen.stats.qr import least_squares

# A far-out predictor value would let one residual decide the test, or excuse itself by a vast variance.
FARTHEST_SCORE = 2.5
WIDEST_LOG_RATIO = math.log(1e3)


@dataclass(frozen=True)
class SpreadTest:
    """The result of a test of constant variance.

    `variation` is the coefficient of variation of the spread that the test fits.
    """

    statistic: float
    df: int
    p_value: float
    variation: float


def breusch_pagan(fit: Fit, uses_basis: bool) -> SpreadTest | None:
    """The Breusch–Pagan test of constant variance.

    Koenker's (1981) form: n·R² of the squared residuals on the design. Q serves if unweighted with an intercept.
    """
    squares = fit.pearson_residuals**2
    centred = squares - squares.mean()
    total = float(centred @ centred)
    if uses_basis:
        explained, df = float(np.sum((fit.q.T @ centred) ** 2)), fit.rank - 1
    else:
        auxiliary = least_squares(np.column_stack([np.ones(fit.n), fit.problem.x]), centred)
        explained, df = total - auxiliary.rss, auxiliary.rank - 1
    if df < 1 or total <= 1e-20 * float(squares @ squares):
        return None
    statistic = max(fit.n * explained / total, 0.0)
    variation = math.sqrt(max(explained, 0) / fit.n) / float(squares.mean()) / 2
    return SpreadTest(statistic, df, chi_squared_p_value(statistic, df), variation)


def spread_trend(squares: Vector, along: Vector, df_share: float) -> SpreadTest | None:
    """Tests constant variance against a trend.

    Against a variance that is log-linear in one variable. `df_share` is the residual df for each case.
    """
    if np.ptp(along) <= 1e-10 * np.abs(along).max():
        return None
    return _likelihood_ratio(squares, log_linear_variances(squares, along), 1, df_share)


def spread_by_group(squares: Vector, groups: Indices, df_share: float) -> SpreadTest | None:
    """Tests whether the variance is the same in each group. Bartlett's (1937) test, on residuals."""
    counts = np.bincount(groups)
    group_df = counts[counts > 0] * df_share
    if len(group_df) < 2:
        return None
    correction = 1 + (np.sum(1 / group_df) - 1 / group_df.sum()) / (3 * (len(group_df) - 1))
    return _likelihood_ratio(squares, group_variances(squares, groups), len(group_df) - 1, df_share / correction)


def _likelihood_ratio(squares: Vector, variances: Vector, df: int, scale: float) -> SpreadTest:
    """The likelihood-ratio test of a model of the spread.

    Heavy tails inflate it by (kurtosis − 1)/2 (Box 1953), so that is divided out.

    The kurtosis is measured with the unequal variances allowed for, or they would pass for heavy tails.
    """
    n, logs, scaled = len(squares), np.log(variances), squares / variances
    ratio = n * (math.log(squares.mean() / scaled.mean()) - float(logs.mean()))
    kurtosis = max(float(scaled @ scaled) / n / float(scaled.mean()) ** 2, 3.0)
    statistic = max(scale * ratio * 2 / (kurtosis - 1), 0.0)
    return SpreadTest(statistic, df, chi_squared_p_value(statistic, df), float(logs.std()) / 2)


def log_linear_variances(squares: Vector, along: Vector) -> Vector:
    """Relative variances exp(b·z), with b by maximum likelihood (Harvey 1976). The profile in b is convex."""
    z = standardized(np.clip(standardized(along), -FARTHEST_SCORE, FARTHEST_SCORE))
    slope, limit = 0.0, 2 * WIDEST_LOG_RATIO / max(float(np.ptp(z)), 1e-12)
    z_squared = z * z
    for _ in range(30):
        shares = squares * np.exp(-slope * z) if slope else squares
        total = shares.sum()
        mean = float(shares @ z / total)
        step = min(max(mean / max(float(shares @ z_squared / total) - mean**2, 1e-12), -0.5), 0.5)
        previous, slope = slope, min(max(slope + step, -limit), limit)
        if abs(slope - previous) < 1e-4:
            break
    return np.asarray(np.exp(slope * z))


def group_variances(squares: Vector, groups: Indices) -> Vector:
    """Relative variances by group. A tenth of a case of the pooled variance keeps each above zero."""
    relative = (np.bincount(groups, squares / squares.mean()) + 0.1) / (np.bincount(groups) + 0.1)
    return np.asarray(relative[groups])

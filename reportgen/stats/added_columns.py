"""What further columns would add to a fit, found without refitting."""

import math
from dataclasses import dataclass, replace

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.stats.clusters import basis
from reportgen.stats.distributions import chi_squared_p_value, f_p_value
from reportgen.stats.fitted import Fit
from reportgen.stats.grouped_rows import GroupedRows
from reportgen.stats.mixed.fitted import MixedFit
from reportgen.stats.two_part import TwoPartFit

# A column is new only if this share of its squared length lies outside the design.
NOVELTY = 1e-9


@dataclass(frozen=True)
class Addition:
    """The test of adding columns to a model.

    `statistic` is F, or χ² when the dispersion is known. `share` is the part of the residual variation explained.
    """

    df: int
    df_residual: float
    statistic: float
    p_value: float
    gain: float
    share: float


def score_addition(fit: Fit, weighted: Matrix) -> Addition | None:
    """The partial F test of a linear model, and Rao's score test of a GLM. The columns are already weighted.

    None when they add nothing new, or would leave no residual.
    """
    gram, inside = fit.gram(weighted), fit.q.T @ weighted
    lengths = np.sqrt(np.diag(gram))
    lengths[lengths == 0] = 1
    sizes, directions = np.linalg.eigh((gram - inside.T @ inside) / np.outer(lengths, lengths))
    new = sizes > NOVELTY
    df = int(new.sum())
    if not df or df > fit.df_residual - fit.family.estimates_dispersion:
        return None
    if isinstance(fit, TwoPartFit):
        return _addition_to_both_parts(fit, weighted / lengths @ directions[:, new] / fit.root_weights[:, None])
    scores = fit.added_scores(weighted) / lengths
    total = fit.pearson_chi_squared
    gain = min(float(np.sum((scores @ directions[:, new]) ** 2 / sizes[new])), total)
    df_residual = fit.df_tests - df
    known = math.isinf(df_residual)
    f = gain / df / (1.0 if known else max(total - gain, 1e-15 * total) / df_residual)
    share = gain / total if total > 0 else 0.0
    if isinstance(fit, MixedFit):
        # A column that is constant within groups has only as many cases to speak for it as there are groups.
        slopes = directions[:, new] @ (scores @ directions[:, new] / sizes[new]) / lengths
        share = min(max(share, fit.marginal_share(weighted @ slopes)), 1.0)
    return Addition(df, df_residual, gain if known else f, f_p_value(f, df, df_residual), gain, share)


def robust_score_test(fit: Fit, weighted: Matrix, addition: Addition, groups: GroupedRows | None) -> Addition | None:
    """The addition by Boos's (1992) score test, whose variance comes from the groups, or else from the rows.

    None when the groups are too few to test so many columns.
    """
    scores = basis(weighted, fit.q)[:, : addition.df] * fit.pearson_residuals[:, None]
    spanned = basis(groups.sums(scores) if groups else scores)
    if len(spanned) <= addition.df + 1:
        return None
    statistic = float(np.sum(spanned.sum(axis=0) ** 2))
    p_value = chi_squared_p_value(statistic, addition.df)
    return replace(addition, df_residual=math.inf, statistic=statistic, p_value=p_value)


def jackknife_p_value(fit: Fit, weighted: Matrix, df: int) -> float | None:
    """The Wald test of further columns under HC3 errors, which discounts what a few cases alone would show.

    None where one case fixes a coefficient, so that it has no residual.
    """
    new = basis(weighted, fit.q)[:, :df]
    estimates, leverage = new.T @ fit.pearson_residuals, fit.leverage + np.sum(new**2, axis=1)
    used = np.any(np.abs(new) > NOVELTY, axis=1)
    if (leverage[used] > 1 - NOVELTY).any():
        return None
    scores = new[used] * ((fit.pearson_residuals - new @ estimates)[used] / (1 - leverage[used]))[:, None]
    statistic = float(estimates @ np.linalg.pinv(scores.T @ scores, hermitian=True) @ estimates)
    return f_p_value(statistic / df, df, fit.df_residual - df) if statistic else None


def _addition_to_both_parts(fit: TwoPartFit, columns: Matrix) -> Addition | None:
    df = 2 * columns.shape[1]
    if df > fit.df_residual:
        return None
    gain = fit.score_statistic(columns)
    return Addition(
        df, math.inf, gain, f_p_value(gain / df, df, math.inf), gain, min(gain / fit.pearson_chi_squared, 1)
    )


def added_variable(fit: Fit, position: int) -> tuple[Vector, Vector]:
    """One kept column and the response, each with the other columns taken out. Their slope is its coefficient."""
    direction = fit.triangle.r_inverse[position]
    column = fit.q @ (direction / (direction @ direction))
    return column, fit.root_weights * fit.working_residuals + fit.estimates[position] * column


def standardized(values: Vector) -> Vector:
    """The values, centred and scaled.

    Powers and products of centred columns span the same space, and lose far less to rounding.
    """
    centred: Vector = values - values.mean()
    return centred / (math.sqrt(float(centred @ centred) / len(values)) or 1.0)

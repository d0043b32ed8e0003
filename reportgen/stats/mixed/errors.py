"""What a mixed model's residuals say of its errors: their spread, their order within groups, and slopes that differ."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.stats.deletion import standardized_residuals
from reportgen.stats.families import LINEAR
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.grouped_rows import GroupedRows
from reportgen.stats.mixed.design import Grouping, RandomBlock
from reportgen.stats.mixed.effects import GroupEffects
from reportgen.stats.mixed.fitted import MixedFit

# Any fixed seed would do.
SEED = 2015
# Choices: the null's spread is then known to about 5%, or to 13% where the rows are very many.
MOST_DRAWS, FEWEST_DRAWS, DRAWN_CELLS = 200, 30, 1_000_000
# A choice: residuals are cut back to this many standard deviations, so that one wild case makes no slope.
CLIP = 2.5
# A direction with under this share of a group's largest sum of squares is rounding.
NO_DIRECTION = 1e-9


def as_least_squares(fit: MixedFit, groups: GroupedRows) -> tuple[Fit, GroupedRows]:
    """The fit as independent rows: one for each case, and one for each random effect, in the group that holds it."""
    codes = np.empty(len(fit.u), dtype=np.intp)
    codes[fit.equations.loadings.layout.effects] = groups.codes
    q = np.vstack([fit.q, fit.absorbed_design[0] @ fit.triangle.r_inverse])
    residuals = np.concatenate([fit.pearson_residuals, fit.u])
    zeros, ones = np.zeros(len(q)), np.ones(len(q))
    problem = Problem(q @ fit.triangle.r, residuals, ones, zeros, LINEAR)
    rows = Fit(problem, fit.triangle, fit.estimates, zeros, zeros, ones, fit.penalized_deviance, known_q=q)
    return rows, GroupedRows(np.concatenate([groups.codes, codes]))


def uneven_covariance(fit: MixedFit) -> Matrix:
    """The coefficients' covariance if each case's error has the variance that its own residual suggests."""
    excess = np.nan_to_num(standardized_residuals(fit) ** 2 - 1)
    middle = np.eye(fit.rank) + (fit.q * excess[:, None]).T @ fit.q
    return np.asarray(fit.dispersion * fit.triangle.r_inverse @ middle @ fit.triangle.r_inverse.T)


def with_row_effects(fit: MixedFit) -> Problem:
    """The problem with a random intercept for each row, which lets counts vary more than their family allows."""
    rows = Grouping("row", np.arange(fit.n), ("",) * fit.n)
    blocks = (*fit.random.blocks, RandomBlock.of(rows, ("(Intercept)",), np.ones((fit.n, 1))))
    return replace(fit.problem, random=replace(fit.random, blocks=blocks, start=None, start_inverse=None))


def neighbours_within(grouping: Grouping, order: Indices) -> tuple[Indices, Indices]:
    """The earlier and the later row of each pair that are next to each other in a group."""
    rows = order[np.argsort(grouping.codes[order], kind="stable")]
    is_pair = np.diff(grouping.codes[rows]) == 0
    return rows[:-1][is_pair], rows[1:][is_pair]


def neighbour_correlation(fit: MixedFit, earlier: Indices, later: Indices) -> tuple[float, float, float]:
    """The residuals' correlation over these pairs, and its mean and standard deviation under the model.

    Fitting a group's own level makes its residuals negatively correlated, so the null is simulated.
    """
    count = int(np.clip(DRAWN_CELLS // fit.n, FEWEST_DRAWS, MOST_DRAWS))
    columns = np.c_[fit.pearson_residuals, fit.null_residuals(np.random.default_rng(SEED), count)]
    first, second = columns[earlier], columns[later]
    values = 2 * np.sum(first * second, axis=0) / np.sum(first**2 + second**2, axis=0)
    return float(values[0]), float(values[1:].mean()), float(values[1:].std(ddof=1))


def slope_screen(fit: MixedFit, grouping: Grouping, columns: Matrix) -> tuple[float, int] | None:
    """χ² and its degrees of freedom for giving each group its own coefficients of these columns.

    None when the groups' present effects already hold the columns, or they would use up the residuals.
    """
    weights, room = fit.root_weights[:, None], float(np.sum(1 - fit.hat_values))
    scale = max(fit.dispersion, float(fit.pearson_residuals @ fit.pearson_residuals) / room)
    limits = CLIP * np.sqrt(scale * (1 - fit.hat_values))
    residuals = fit.pearson_residuals if fit.is_binary else np.clip(fit.pearson_residuals, -limits, limits)
    own = np.hstack([fit.random.blocks[index].scaled for index in fit.random.blocks_of(grouping)])
    design = np.asfortranarray(np.hstack([own, columns]) * weights)
    grams, scores = grouping.products(design, design), grouping.products(design, residuals[:, None])[:, :, 0]
    width = own.shape[1]
    (whole, rank), (held, own_rank) = _explained(grams, scores), _explained(grams[:, :width, :width], scores[:, :width])
    df = rank - own_rank - columns.shape[1]
    return (max(whole - held, 0) / scale, df) if df > 0 and rank < fit.n else None


def _explained(grams: Matrix, scores: Matrix) -> tuple[float, int]:
    """The sum of squares that each group's own regression explains, and the coefficients that this takes, in all."""
    sizes, axes = np.linalg.eigh(grams)
    is_real = sizes > NO_DIRECTION * sizes[:, -1:]
    along = np.einsum("gkl,gk->gl", axes, scores)
    return float(np.sum(along**2 / np.where(is_real, sizes, np.inf))), int(is_real.sum())


def boundary_p_value(statistic: float, df: int) -> float:
    """For one more variance with its covariances: an equal mixture of χ² on df − 1 and df (Stram and Lee 1994)."""
    if statistic <= 0 or math.isnan(statistic):
        return 1.0
    return float(special.chdtrc(df, statistic) + (special.chdtrc(df - 1, statistic) if df > 1 else 0)) / 2


def informed_effects(effects: GroupEffects, column: int, least_reliability: float) -> Vector:
    """The standardized effects, with NaN for a group whose cases tell less than this share of its effect's variance."""
    variance = effects.standard_deviations[column] ** 2
    is_told = effects.std_errors[:, column] ** 2 <= (1 - least_reliability) * variance
    return np.where(is_told, effects.standardized[:, column], np.nan)

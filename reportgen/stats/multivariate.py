"""Correlations, Mahalanobis distances and data ellipses."""

import math

import numpy as np
from scipy import special

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.stats.qr import augmented_factor, independent_columns

# Centring magnifies rounding, so this is looser than the tolerance of a fit.
DEPENDENCE_TOLERANCE = 1e-7
BLOCK_ROWS = 8192


def correlation_root(scores: Matrix) -> Matrix:
    """A square matrix whose columns' inner products are the correlations of these z-scores."""
    n = len(scores)
    return augmented_factor(scores, np.empty((n, 0))) / math.sqrt(n - 1)


def squared_distances(scores: Matrix, root: Matrix, columns: Indices) -> tuple[Vector, int]:
    """Squared Mahalanobis distances over these columns, and the number of them that are linearly independent."""
    triangle = independent_columns(np.column_stack([root[:, columns], np.zeros(len(root))]), DEPENDENCE_TOLERANCE)
    whitening = np.zeros((scores.shape[1], triangle.rank))
    whitening[columns[triangle.kept]] = triangle.r_inverse
    blocks = (scores[start : start + BLOCK_ROWS] @ whitening for start in range(0, len(scores), BLOCK_ROWS))
    return np.concatenate([np.einsum("ij,ij->i", block, block) for block in blocks]), triangle.rank


def largest_squared_distance(n: int) -> float:
    """The largest squared Mahalanobis distance from their mean that any of n cases can have."""
    return (n - 1) ** 2 / n


def chance_beyond(squared_distance: float, n: int, dimensions: int) -> float:
    """The chance that a case's squared distance passes a cut-off.

    Exact for a normal sample, where the distance over its bound has a beta distribution (Wilks 1963).
    """
    share = min(squared_distance / largest_squared_distance(n), 1.0)
    return float(special.betainc((n - dimensions - 1) / 2, dimensions / 2, 1 - share))


def chance_of_at_least(count: int, trials: int, probability: float) -> float:
    return float(special.betainc(count, trials - count + 1, probability)) if count else 1.0


def ellipse_radius(level: float) -> float:
    """The data ellipse's radius in standard deviations: the root of the χ² quantile on 2 degrees of freedom."""
    return math.sqrt(-2 * math.log1p(-level))


def data_ellipse(correlation: float, level: float, vertices: int = 41) -> tuple[Vector, Vector]:
    """The outline, in z-scores, that holds this share of a bivariate normal population."""
    angles = np.linspace(0, 2 * math.pi, vertices)
    return ellipse_radius(level) * np.cos(angles), ellipse_radius(level) * np.cos(angles - math.acos(correlation))

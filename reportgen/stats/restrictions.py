"""Linear restrictions L·β = c on a fit, worked in the coordinates Rβ, where the fit's uncertainty is a sphere."""

import numpy as np
from scipy.linalg import lapack

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.stats.fitted import Fit
from reportgen.stats.qr import augmented_factor, independent_columns

NEGLIGIBLE = 1e-8


def column_lengths(fit: Fit) -> Vector:
    """The length of each kept column.

    Of the kept columns, unweighted. Dividing a row of L by them frees it of the units of measurement.
    """
    return np.asarray(np.sqrt(np.einsum("ij,ij->j", fit.problem.x, fit.problem.x))[fit.kept])


def null_space(matrix: Matrix, tolerance: float = NEGLIGIBLE) -> Matrix:
    """A basis for the null space of a matrix.

    Orthonormal columns. The matrix must be scaled so that its entries are of order 1.
    """
    if not matrix.size:
        return np.eye(matrix.shape[1])
    _, sizes, directions = np.linalg.svd(np.linalg.qr(matrix, mode="r"))
    return np.asarray(directions[int(np.sum(sizes > tolerance)) :].T)


def independent_rows(rows: Matrix) -> Indices:
    """The rows that earlier rows do not imply."""
    return independent_columns(np.column_stack([rows.T, np.zeros(rows.shape[1])]), NEGLIGIBLE).kept


def in_kept_columns(fit: Fit, columns: Matrix) -> tuple[Matrix, Vector]:
    """Each column as a combination of the kept ones, and the share of its length that they leave unexplained."""
    factor = augmented_factor(fit.problem.x[:, fit.kept], columns)
    rank, lengths = fit.rank, np.linalg.norm(factor[:, fit.rank :], axis=0)
    combinations = lapack.dtrtrs(factor[:rank, :rank], factor[:rank, rank:])[0]
    shares = np.abs(combinations) * np.linalg.norm(factor[:, :rank], axis=0)[:, None]
    unexplained = np.linalg.norm(factor[rank:, rank:], axis=0) / np.where(lengths > 0, lengths, 1)
    return np.where(shares > NEGLIGIBLE * lengths, combinations, 0.0), unexplained


def rows_excluding(spanning: Matrix, lengths: Vector) -> Matrix:
    """The L that confines β to the span of these columns of coefficients."""
    scaled = spanning * lengths[:, None]
    sizes = np.linalg.norm(scaled, axis=0)
    return np.asarray(null_space((scaled[:, sizes > 0] / sizes[sizes > 0]).T).T * lengths)


def rows_given(fit: Fit, rows: Matrix, given: Matrix) -> Matrix:
    """The contrasts that these rows test once the `given` ones hold: their parts that are uncorrelated with those."""
    if not len(given):
        return rows
    directions = np.linalg.qr((given @ fit.triangle.r_inverse).T)[0]
    return np.asarray(rows - rows @ fit.triangle.r_inverse @ directions @ directions.T @ fit.triangle.r)


def departures(fit: Fit, rows: Matrix, values: Vector | None = None) -> tuple[Matrix, Vector]:
    """Orthonormal directions for independent restrictions, and how far the fit lies along each.

    A squared distance is the sum of squares that its restriction adds to those before it.
    """
    directions, triangle = np.linalg.qr((rows @ fit.triangle.r_inverse).T)
    effects = fit.triangle.effects if fit.family.is_linear else fit.triangle.r @ fit.estimates
    distances = directions.T @ effects
    if values is not None:
        distances -= lapack.dtrtrs(triangle, values, trans=1)[0]
    return directions, distances


def wald_shares(distances: Vector, covariance: Matrix, least: float) -> Vector:
    """What each restriction adds to the Wald χ² of those before it; NaN from the first with under `least` variance."""
    shares = np.full(len(distances), np.nan)
    root, failed_at = lapack.dpotrf(covariance, lower=True)
    sound = np.diag(root)[: failed_at - 1 if failed_at else None] ** 2 > least
    if count := int(np.cumprod(sound).sum()):
        shares[:count] = lapack.dtrtrs(root[:count, :count], distances[:count], lower=True)[0] ** 2
    return shares

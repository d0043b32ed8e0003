"""The QR factorization that every fit rests on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import blas, lapack

from reportgen.arrays import Indices, Matrix, Vector

# Small enough to keep NIST's Filip at full rank, large enough to catch a column that is a sum of others.
RANK_TOLERANCE = 1e-11
# About 50 roundings of a double. Filip's columns stand 10,000 times clear of it.
ROUNDING_TOLERANCE = 1e-14
BLOCK_CELLS = 60_000
# Measured: below this many cells, reflections take no longer than the shortcuts do.
FEW_CELLS = 4_000
# How far from orthonormal a basis may be: a hundredth of the tolerance on a leverage of 1. One Cholesky step mends a
# defect up to the second figure (Yamamoto et al. 2015), with a wide margin.
SLIGHT_DEFECT, MENDABLE_DEFECT = 1e-12, 1e-7


@dataclass(frozen=True, eq=False)
class Triangle:
    """The small factor R of √W·X over the `kept` columns, and Q'√W·y. Together they hold the whole fit."""

    kept: Indices
    r: Matrix
    effects: Vector
    rss: float

    @property
    def rank(self) -> int:
        return len(self.kept)

    @cached_property
    def r_inverse(self) -> Matrix:
        return np.triu(lapack.dtrtri(self.r)[0]) if self.rank else self.r

    @cached_property
    def coefficients(self) -> Vector:
        return np.asarray(lapack.dtrtrs(self.r, self.effects)[0]) if self.rank else self.effects


def row_blocks(n: int, width: int) -> list[slice]:
    """Runs of rows that fit in the cache, unless they are too wide for that to pay."""
    step = max(BLOCK_CELLS // max(width, 1), 8 * width)
    return [slice(start, min(start + step, n)) for start in range(0, n, step)]


def scaled_gram(x: Matrix, scales: Vector) -> Matrix:
    """The inner products of the columns once each row is multiplied by its scale. No copy of `x` is made."""
    gram = np.zeros((x.shape[1], x.shape[1]))
    for rows in row_blocks(*x.shape):
        block = x[rows] * scales[rows, None]
        gram += block.T @ block
    return gram


def _upper_factor(matrix: Matrix) -> Matrix:
    packed: Matrix = lapack.dgeqrf(matrix, lwork=64 * max(matrix.shape[1], 1), overwrite_a=True)[0]
    return np.triu(packed[: matrix.shape[1]])


def augmented_factor(x: Matrix, y: Vector | Matrix, root_weights: Vector | None = None) -> Matrix:
    """The square R of √W·[X y], built from blocks of rows that fit in the cache (Demmel et al. 2012)."""
    n, p = x.shape
    y = y.reshape(n, -1)
    width = p + y.shape[1]
    factor = np.zeros((width, width))
    for rows in row_blocks(n, width):
        size = rows.stop - rows.start
        block = np.empty((size + width, width), order="F")
        block[:size, :p], block[:size, p:], block[size:] = x[rows], y[rows], factor
        if root_weights is not None:
            block[:size] *= root_weights[rows, None]
        factor = _upper_factor(block)
    return factor


def independent_columns(factor: Matrix, tolerance: float = RANK_TOLERANCE) -> Triangle:
    """Solve from an augmented factor, or any choice of its columns that ends with the response.

    As in R, a column that earlier ones explain is set aside. The test is relative to the column's own length,
    so no unit of measurement changes the rank.
    """
    kept = np.arange(factor.shape[1] - 1)
    lengths = np.linalg.norm(factor[:, :-1], axis=0)
    while True:
        reduced = _upper_factor(np.asfortranarray(factor[:, np.append(kept, -1)]))
        diagonal = np.zeros(len(kept) + 1)
        diagonal[: len(reduced)] = np.abs(np.diag(reduced))
        dependent = np.flatnonzero(diagonal[:-1] <= tolerance * lengths[kept])
        rank = int(dependent[0]) if dependent.size else len(kept)
        if tolerance and rank:
            rank = _clear_of_rounding(reduced[:rank, :rank] / lengths[kept[:rank]])
        if rank == len(kept):
            return Triangle(kept, reduced[:rank, :rank], reduced[:rank, rank], float(diagonal[-1] ** 2))
        kept = np.delete(kept, rank)


def _clear_of_rounding(scaled: Matrix) -> int:
    """How many columns, from the first, differ from the earlier ones by more than those columns' rounding.

    A duration is the difference of two timestamps, yet their rounding is large beside it. Each column of the inverse
    of R, for columns of unit length, holds the sizes of the pieces that are summed, over what is left unexplained.
    """
    lost = np.abs(lapack.dtrtri(scaled)[0]).sum(axis=0) * ROUNDING_TOLERANCE >= 1
    return int(lost.argmax()) if lost.any() else len(lost)


def least_squares(x: Matrix, y: Vector, root_weights: Vector | None = None) -> Triangle:
    return independent_columns(augmented_factor(x, y, root_weights))


def orthonormal_basis(x: Matrix, triangle: Triangle, root_weights: Vector | None = None) -> Matrix:
    """The thin Q, whose columns match the rows of R."""

    def weighted() -> Matrix:
        columns = x if triangle.rank == x.shape[1] else x[:, triangle.kept]
        return np.multiply(columns, 1.0 if root_weights is None else root_weights[:, None], order="F")

    if not triangle.rank:
        return weighted()
    if x.size > FEW_CELLS and (q := _basis_by_division(weighted(), triangle)) is not None:
        return q
    packed, reflectors = lapack.dgeqrf(weighted(), lwork=64 * triangle.rank, overwrite_a=True)[:2]
    signs = np.sign(np.diag(packed)) * np.sign(np.diag(triangle.r))
    reflected: Matrix = lapack.dorgqr(packed, reflectors, lwork=64 * triangle.rank, overwrite_a=True)[0]
    reflected *= signs
    return reflected


def _basis_by_division(columns: Matrix, triangle: Triangle) -> Matrix | None:
    """X·R⁻¹, in place, in a quarter of the time of reflections. None if the columns are too nearly dependent for it."""
    q: Matrix = blas.dtrmm(1.0, triangle.r_inverse, columns, side=1, overwrite_b=True)
    # Q′Q is compared with the identity along one random direction (Freivalds 1977).
    probe = np.random.default_rng(0).standard_normal(triangle.rank)
    with np.errstate(all="ignore"):
        defect = np.abs(q @ probe @ q - probe).max()
    if defect <= SLIGHT_DEFECT:
        return q
    if not defect <= MENDABLE_DEFECT:
        return None
    correction = lapack.dtrtri(np.linalg.cholesky(q.T @ q).T)[0]
    return np.asarray(blas.dtrmm(1.0, correction, q, side=1, overwrite_b=True))


def quick_leverages(x: Matrix, triangle: Triangle, root_weights: Vector) -> Vector:
    """The leverages, without the memory that Q takes. They lose as many digits as the columns are near dependence."""
    squares = np.empty(len(x))
    for rows in row_blocks(*x.shape):
        block = x[rows] if triangle.rank == x.shape[1] else x[rows, triangle.kept]
        block = blas.dtrmm(1.0, triangle.r_inverse, block, side=1)
        squares[rows] = np.einsum("ij,ij->i", block, block)
    return squares * root_weights**2


def reweighted_triangle(triangle: Triangle, q: Matrix, residuals: Vector, root_ratios: Vector) -> Triangle:
    """The fit once each row, and its weighted residual, is multiplied by its ratio.

    The normal equations are safe in the basis Q, where their condition is at most the range of the squared ratios.
    """
    upper, scaled = np.linalg.cholesky(scaled_gram(q, root_ratios)).T, residuals * root_ratios
    shift = lapack.dtrtrs(upper, (scaled * root_ratios) @ q, trans=1)[0]
    rss = max(float(scaled @ scaled - shift @ shift), 0.0)
    return Triangle(triangle.kept, upper @ triangle.r, upper @ triangle.effects + shift, rss)

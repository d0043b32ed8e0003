"""The QR factorization that every fit rests on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from reportgen.arrays import Indices, Matrix, Vector

# Small enough to keep NIST's Filip at full rank, large enough to catch a column that is a sum of others.
RANK_TOLERANCE = 1e-11
# About 50 roundings of a double. Filip's columns stand 10,000 times clear of it.
ROUNDING_TOLERANCE = 1e-14
BLOCK_CELLS = 60_000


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


def _upper_factor(matrix: Matrix) -> Matrix:
    packed: Matrix = lapack.dgeqrf(matrix, lwork=64 * max(matrix.shape[1], 1), overwrite_a=True)[0]
    return np.triu(packed[: matrix.shape[1]])


def augmented_factor(x: Matrix, y: Vector | Matrix, root_weights: Vector | None = None) -> Matrix:
    """The square R of √W·[X y], built from blocks of rows that fit in the cache (Demmel et al. 2012)."""
    n, p = x.shape
    y = y.reshape(n, -1)
    width = p + y.shape[1]
    step = max(BLOCK_CELLS // width, 8 * width)
    factor = np.zeros((width, width))
    for start in range(0, n, step):
        rows = slice(start, start + step)
        size = min(step, n - start)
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
    scaled = np.asfortranarray(x[:, triangle.kept])
    if not triangle.rank:
        return scaled
    if root_weights is not None:
        scaled *= root_weights[:, None]
    packed, reflectors = lapack.dgeqrf(scaled, lwork=64 * triangle.rank, overwrite_a=True)[:2]
    signs = np.sign(np.diag(packed)) * np.sign(np.diag(triangle.r))
    q: Matrix = lapack.dorgqr(packed, reflectors, lwork=64 * triangle.rank, overwrite_a=True)[0]
    q *= signs
    return q

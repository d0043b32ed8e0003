"""Least trimmed squares (Rousseeuw and Van Driessen 2006), and a forward search from it (Atkinson and Riani 2000).

`x` has orthonormal columns, so the small cross-products of its subsets are well conditioned. A batch of subsets is
a matrix of zeros and ones, with a row for each subset.
"""

from collections.abc import Iterator

import numpy as np
from scipy import special

from reportgen.arrays import Matrix, Vector

RANDOM_STARTS = 24
CONCENTRATION_STEPS = 3
SEARCHES = 3
COVERAGE = 0.6
# Settles, at the least squares fit, any direction that a subset says nothing about, such as an absent level.
RIDGE = 1e-9
# Past this many excluded cases the search admits several at a step, which keeps it near-linear in n.
ONE_AT_A_TIME = 10
# Measured: with more cells than this, it is quicker to take out each subset's rows than to weight them all.
MANY_CELLS = 5_000


def _information(x: Matrix, subsets: Matrix) -> Matrix:
    if x.size > MANY_CELLS:
        products = np.array([rows.T @ rows for rows in (x[subset] for subset in subsets > 0)])
    else:
        products = (x.T * subsets[:, None, :]) @ x
    return np.asarray(products + RIDGE * np.eye(x.shape[1]))


def _residuals(x: Matrix, y: Vector, subsets: Matrix) -> Matrix:
    coefficients = np.linalg.solve(_information(x, subsets), ((subsets * y) @ x)[..., None])[..., 0]
    return np.asarray(y - coefficients @ x.T)


def _smallest(values: Matrix, count: int) -> Matrix:
    subsets = np.zeros(values.shape)
    subsets[np.arange(len(values))[:, None], np.argpartition(values, count - 1, axis=1)[:, :count]] = 1
    return subsets


def trimmed_subsets(x: Matrix, y: Vector, size: int) -> Matrix:
    """The subsets of this size with the least residual sums of squares that were found, best first."""
    n, p = x.shape
    leverage = np.einsum("ij,ij->i", x, x)
    central = _smallest(np.stack([np.abs(y), leverage, leverage + y**2 / (y @ y)]), size)
    scattered = _smallest(np.random.default_rng(0).random((RANDOM_STARTS, n)), p + 1)
    subsets = np.vstack([central, scattered])
    for _ in range(CONCENTRATION_STEPS):
        squares = _residuals(x, y, subsets) ** 2
        subsets = _smallest(squares, size)
    _, best = np.unique((squares * subsets).sum(axis=1), return_index=True)
    return subsets[best[:SEARCHES]]


def trimmed_variance(share: float) -> float:
    """The variance of the central share of a standard normal (Tallis 1963)."""
    edge = special.ndtri((1 + share) / 2)
    return float(1 - 2 * edge * np.exp(-(edge**2) / 2) / (np.sqrt(2 * np.pi) * share))


def _sizes(first: int, n: int) -> Iterator[int]:
    excluded = n - first
    while excluded >= 2:
        yield n - excluded
        excluded -= -(-excluded // ONE_AT_A_TIME)


def residuals_before_the_leap(x: Matrix, y: Vector) -> Matrix:
    """For each search, the residuals at the step where the nearest excluded row's prediction t rose most."""
    n, p = x.shape
    x, first = np.ascontiguousarray(x) if x.size > MANY_CELLS else x, max(int(COVERAGE * n), (n + p + 1) // 2)
    residuals = _residuals(x, y, trimmed_subsets(x, y, first))
    searches, chosen = np.arange(len(residuals)), residuals.copy()
    previous, largest_leap = np.ones(len(residuals)), np.zeros(len(residuals))
    for size in _sizes(first, n):
        subsets = _smallest(np.abs(residuals), size)
        inverse = np.linalg.inv(_information(x, subsets))
        residuals = y - (inverse @ ((subsets * y) @ x)[..., None])[..., 0] @ x.T
        squares = residuals**2
        variance = (squares * subsets).sum(axis=1) / ((size - p) * trimmed_variance(size / n)) + 1e-20 * (y @ y)
        nearest = np.where(subsets, np.inf, squares).argmin(axis=1)
        leverage = np.einsum("si,sij,sj->s", x[nearest], inverse, x[nearest])
        t = np.sqrt(squares[searches, nearest] / (variance * (1 + leverage)))
        leaps = (t - previous) * np.sqrt(n - size)
        larger, previous = leaps > largest_leap, t
        chosen[larger], largest_leap[larger] = residuals[larger], leaps[larger]
    return chosen

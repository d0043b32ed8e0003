"""What deleting several cases at once would do (Cook and Weisberg 1982).

Exact for a linear model, and one step from the fit for a GLM. All of it is worked in the orthonormal basis Q.
"""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.stats.fitted import Fit

# A downdate subtracts. When less than this share is left, too many digits have cancelled to trust it.
LEAST_REMAINING = 1e-5


@dataclass(frozen=True, eq=False)
class Downdate:
    """The fit without some rows, over the kept columns. `squares` is the residual sum of squares, or Pearson's χ²."""

    estimates: Vector
    unscaled_covariance: Matrix
    squares: float


def downdate(fit: Fit, rows: Indices) -> Downdate | None:
    """The fit without these rows, found from the full fit.

    None when the other rows barely determine the fit, or are fitted almost exactly: then only a refit will do.
    """
    q, residuals = fit.q[rows], fit.pearson_residuals[rows]
    if (absorbed := fit.absorbed_hat(rows)) is not None:
        scale = np.linalg.inv(np.linalg.cholesky(np.eye(len(rows)) - absorbed))
        q, residuals = scale @ q, scale @ residuals
    shares, axes = np.linalg.eigh(np.eye(fit.rank) - q.T @ q)
    if shares[0] < LEAST_REMAINING:
        return None
    root = axes / np.sqrt(shares)
    pull = root.T @ (q.T @ residuals)
    total = fit.pearson_chi_squared
    squares = total - float(residuals @ residuals + pull @ pull)
    if not squares > LEAST_REMAINING * total:
        return None
    factor = fit.triangle.r_inverse @ root
    return Downdate(fit.estimates - factor @ pull, factor @ factor.T, squares)


def pair_distances(fit: Fit, rows: Indices) -> Matrix:
    """Cook's distance for deleting each two of these rows. NaN where the two alone determine a coefficient."""
    fixed, absorbed, residuals = fit.q[rows] @ fit.q[rows].T, fit.absorbed_hat(rows), fit.pearson_residuals[rows]
    hat = fixed if absorbed is None else fixed + absorbed
    leverage = np.diag(hat)
    determinant = np.outer(1 - leverage, 1 - leverage) - hat**2
    np.fill_diagonal(determinant, 0)
    determinant = np.where(determinant > 1e-9, determinant, np.nan)
    # The residual of the first of each pair, predicted without both.
    first = (np.outer(residuals, 1 - leverage) + hat * residuals) / determinant
    own = first**2 * np.diag(fixed)[:, None]
    return np.asarray((own + own.T + 2 * fixed * first * first.T) / (fit.rank * fit.dispersion))


def distance_moved(fit: Fit, estimates: Vector) -> float:
    """Cook's distance from the fit to other estimates of its kept columns."""
    return float(np.sum((fit.triangle.r @ (estimates - fit.estimates)) ** 2)) / (fit.rank * fit.dispersion)

"""Whether some rows of a fit have other coefficients than the rest (Chow 1960), found without refitting.

The test adds a copy of each column that is zero in the other rows. It is Chow's F test in a linear model, and Rao's
score test in a GLM. When the rows are too few for coefficients of their own, it is Chow's predictive test.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from reportgen.arrays import Indices, Mask, Matrix, Vector
from reportgen.stats.distributions import chi_squared_p_value, f_p_value
from reportgen.stats.fitted import Fit
from reportgen.stats.serial import LARGEST_CORRELATION, lag_one_correlation, whitened

# A share of a squared length that is only rounding. A choice: far above double precision, and far below 1/n.
NEGLIGIBLE_SHARE = 1e-9
# Only pairs among this many rows, the weightiest, count towards the robust degrees of freedom, so that no n × n
# matrix is formed. A choice: with more rows than this in both parts, the degrees of freedom hardly matter.
MOST_PAIRED_ROWS = 500


@dataclass(frozen=True, eq=False)
class StructuralBreak:
    """A fit's rows in two parts, and the tests of a difference between them. A test that cannot be made gives None.

    `q` is an orthonormal basis of the weighted design, and each row of `r_inverse` turns coordinates in it into one
    coefficient. `residuals` are Pearson's. `robust` lets every row have a variance of its own.
    """

    q: Matrix
    r_inverse: Matrix
    residuals: Vector
    root_weights: Vector
    later: Mask
    estimates_dispersion: bool
    robust: bool = False

    @classmethod
    def of(cls, fit: Fit, later: Mask) -> Self:
        estimated = fit.family.estimates_dispersion
        return cls(fit.q, fit.triangle.r_inverse, fit.pearson_residuals, fit.root_weights, later, estimated)

    def without_autocorrelation(self, order: Indices) -> Self:
        """The same question of rows that are freed of first-order autocorrelation in this order.

        The correlation is corrected for its bias, of about −(1 + 3ρ)/n for a mean (Kendall 1954), once for each part.
        It is then raised by its standard error, since too low a value makes a slow wander look like a break.
        """
        observed = lag_one_correlation(self._left[order])
        bias, error = 2 * max(1 + 3 * observed, 0) / len(order), math.sqrt((1 - observed**2) / len(order))
        correlation = min(observed + bias + error, LARGEST_CORRELATION)
        columns = whitened(np.column_stack([self.residuals, self.root_weights, self.q]), order, correlation)
        q, r = np.linalg.qr(columns[:, 2:])
        residuals, r_inverse = columns[:, 0] - q @ (q.T @ columns[:, 0]), self.r_inverse @ np.linalg.inv(r)
        return replace(self, q=q, r_inverse=r_inverse, residuals=residuals, root_weights=columns[:, 1])

    @property
    def df(self) -> int:
        """How many coefficients the later rows add."""
        return int(self._added.shape[1])

    @property
    def df_residual(self) -> int:
        return len(self.q) - int(self.q.shape[1]) - self.df

    def p_value(self) -> float | None:
        """Tests that every coefficient is the same in both parts."""
        return self._test(self._added)

    def coefficient_p_value(self, position: int) -> float | None:
        """Tests that one kept coefficient is the same in both parts, whatever the others do."""
        directions, lengths = self._directions
        inside = directions.T @ self.r_inverse[position] / np.linalg.norm(self.r_inverse[position])
        return self._test_along(inside / lengths) if 1 - inside @ inside < NEGLIGIBLE_SHARE else None

    def level_p_value(self) -> float | None:
        """Tests that the later rows lie, on the whole, neither above nor below the others."""
        step = self.root_weights * self.later
        inside = self._added.T @ step
        return self._test_along(inside) if inside @ inside > NEGLIGIBLE_SHARE * (step @ step) else None

    def overdispersion_p_value(self) -> float:
        """Pearson's test that the dispersion is 1, once each part has its own coefficients."""
        return chi_squared_p_value(float(self._left @ self._left), self.df_residual) if self.df_residual else 1.0

    @cached_property
    def _directions(self) -> tuple[Matrix, Vector]:
        """The combinations of `q` that both parts can estimate, and the length that a copy of each adds."""
        shares, directions = np.linalg.eigh(self.q[self.later].T @ self.q[self.later])
        squares = shares * (1 - shares)
        shared = squares > NEGLIGIBLE_SHARE
        return directions[:, shared], np.sqrt(squares[shared])

    @cached_property
    def _added(self) -> Matrix:
        """An orthonormal basis of what the copied columns add to the design."""
        directions, lengths = self._directions
        copies = self.q @ directions * self.later[:, None]
        return np.asarray((copies - self.q @ (self.q.T @ copies)) / lengths)

    @cached_property
    def _left(self) -> Vector:
        """The residuals once each part has its own coefficients."""
        return self.residuals - self._added @ (self._added.T @ self.residuals)

    def _test_along(self, coordinates: Vector) -> float | None:
        return self._test(self._added @ coordinates[:, None] / np.linalg.norm(coordinates))

    def _test(self, columns: Matrix) -> float | None:
        """Tests the residuals along orthonormal columns that lie in the span of `_added`."""
        scores, count = columns.T @ self.residuals, columns.shape[1]
        if not count:
            return None
        if self.robust:
            return self._robust_test(scores, columns)
        if not self.estimates_dispersion:
            return chi_squared_p_value(float(scores @ scores), count)
        if not self.df_residual:
            return None
        variance = float(self._left @ self._left) / self.df_residual
        return f_p_value(float(scores @ scores) / count / variance, count, self.df_residual) if variance else 0.0

    @cached_property
    def _hat(self) -> tuple[Vector, Indices, Matrix]:
        """Each leverage once the copies are in the design, the weightiest rows, and their part of the hat matrix."""
        shares = _squared_lengths(self._added)
        rows = np.argsort(-shares)[:MOST_PAIRED_ROWS]
        basis = np.hstack([self.q[rows], self._added[rows]])
        return _squared_lengths(self.q) + shares, rows, basis @ basis.T

    def _robust_test(self, scores: Vector, columns: Matrix) -> float | None:
        """Wald's test with HC2 errors, referred to Hotelling's T²: the HTZ test of Pustejovsky and Tipton (2018).

        The usual reference, F on the residual degrees of freedom, rejects far too often when one part is small.
        """
        leverage, rows, hat = self._hat
        count, shares, alone = len(scores), _squared_lengths(columns), leverage > 1 - NEGLIGIBLE_SHARE
        if shares[alone].sum() > NEGLIGIBLE_SHARE:
            return None  # The answer rests on a row that has no residual to give its variance.
        scaled = columns / np.sqrt(np.where(alone, 1.0, 1 - leverage))[:, None]
        pairs = (scaled[rows] @ scaled[rows].T * hat) ** 2
        df = count * (count + 1) / (2 * float(shares @ shares + pairs.sum() - np.trace(pairs)))
        terms = scaled * self._left[:, None]
        if df <= count - 1 or np.linalg.matrix_rank(covariance := terms.T @ terms) < count:
            return None
        wald = float(scores @ np.linalg.solve(covariance, scores))
        return f_p_value(wald * (df - count + 1) / (df * count), count, df - count + 1)


def _squared_lengths(rows: Matrix) -> Vector:
    return np.asarray(np.einsum("ij,ij->i", rows, rows))

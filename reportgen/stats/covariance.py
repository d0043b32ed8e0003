"""The covariance of a fit's coefficients, with what it allows for and its degrees of freedom."""

import math
from dataclasses import dataclass
from typing import ClassVar

from reportgen.arrays import Matrix


@dataclass(frozen=True, eq=False)
class Covariance:
    """The covariance of the coefficients, with its degrees of freedom.

    `matrix` covers the kept coefficients. `errors` names a robust estimator, and is None for the model's own.

    Every test and interval asks `df`, so an estimator whose degrees of freedom differ by contrast overrides only that.
    """

    matrix: Matrix
    df_residual: float
    errors: str | None = None
    allows_unequal_variance: bool = False
    allows_correlation: bool = False

    # Whether each contrast has degrees of freedom of its own.
    df_differs: ClassVar[bool] = False

    @property
    def gives_t(self) -> bool:
        """Whether a coefficient is tested by t, and not by z."""
        return math.isfinite(self.df_residual)

    def df(self, rows: Matrix, *, known_dispersion: bool = False) -> float:
        """The denominator degrees of freedom for testing these rows of L·β together. Infinite ones give z and χ².

        `known_dispersion` treats an estimated dispersion as known, as some of R's functions do for a GLM.
        """
        return math.inf if known_dispersion else self.df_residual

    def f_statistic(self, chi_squared: float, rows: Matrix) -> float:
        """The F statistic of these rows' Wald χ². NaN if the degrees of freedom are too few for a test."""
        return chi_squared / len(rows)

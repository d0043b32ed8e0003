"""Degrees of freedom for a linear mixed model's tests (Satterthwaite 1946; Fai and Cornelius 1996), as in lmerTest."""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Matrix
from reportgen.stats.covariance import Covariance


@dataclass(frozen=True, eq=False, kw_only=True)
class SatterthwaiteCovariance(Covariance):
    """`slopes[k]` is the derivative by the kth θ of the covariance of R·β over σ², with σ profiled out."""

    df_differs = True

    r_inverse: Matrix
    slopes: Matrix
    theta_covariance: Matrix

    def df(self, rows: Matrix, *, known_dispersion: bool = False) -> float:
        """Several rows are made independent, and the F that has the mean of their t² gives the degrees of freedom."""
        directions = rows @ self.r_inverse
        if not directions.any():
            return self.df_residual
        axes = np.linalg.svd(directions, full_matrices=False)[2]
        gradients = np.einsum("ap,kpq,aq->ak", axes, self.slopes, axes, optimize=len(axes) > 10)
        # The variance of the log of each estimated variance: the part through θ, and that through σ.
        dfs = 2 / (np.einsum("ak,kl,al->a", gradients, self.theta_covariance, gradients) + 2 / self.df_residual)
        if np.ptp(dfs) < 1e-3:
            return float(dfs.mean())
        if dfs.min() <= 2:
            return 2.0
        expected = float(np.sum(dfs / (dfs - 2)))
        return 2 * expected / (expected - len(dfs))

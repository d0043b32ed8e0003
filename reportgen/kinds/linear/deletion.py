"""Deleting cases from a least-squares fit, which closed forms do exactly."""

import math
from collections.abc import Mapping

import numpy as np

from reportgen.arrays import Indices, Vector
from reportgen.kinds.deletion import CaseDeletion, Closeness, MaskingSearch
from reportgen.omitted import Omitted
from reportgen.stats.deletion import deleted_residuals
from reportgen.stats.fitted import Fit
from reportgen.stats.masking import SAMPLE_SIZE, OutlyingGroup, find_group

# Both are choices: with fewer degrees of freedom a group leaves nothing to judge it by, and a wider search is slow.
FEWEST_DF = 6
MOST_COEFFICIENTS = 60
# A total sum of squares this small beside the response's own is rounding: about 50 machine epsilons, squared.
CONSTANT_RESPONSE = 1e-28


class ClosedFormDeletion(CaseDeletion):
    """Exact deletion diagnostics (Belsley, Kuh and Welsch 1980)."""

    prose = "kinds/linear/deletion.html"
    is_exact = True
    screens_deviance = False

    def residuals(self, fit: Fit) -> Vector:
        return fit.problem.y - fit.mu

    def residual_title(self, is_weighted: bool) -> str:
        return "Weighted residual" if is_weighted else "Residual"

    def pearson_title(self, standardized: str) -> str:
        return f"{standardized} residual"

    def case_columns(self, fit: Fit, terms: Mapping[str, Indices], intercept: bool) -> dict[str, Vector]:
        return {"deleted": deleted_residuals(fit)}

    def closeness(self, fit: Fit, intercept: bool, dropped: Indices, deviance: float) -> Closeness:
        problem = fit.problem
        y, weights = np.delete(problem.y - problem.offset, dropped), np.delete(problem.weights, dropped)
        total = float(weights @ (y - intercept * (weights @ y) / weights.sum()) ** 2)
        r_squared = max(1 - deviance / total, 0.0) if total > CONSTANT_RESPONSE * float(weights @ y**2) else None
        sigma = math.sqrt(deviance / (fit.df_residual - len(dropped))) if len(dropped) else fit.sigma
        return Closeness(sigma, r_squared)


class ForwardSearch(MaskingSearch):
    """The search of stats/masking.py, which starts from least trimmed squares."""

    sample_size = SAMPLE_SIZE

    def obstacle(self, fit: Fit) -> Omitted | None:
        if fit.is_exact:
            return Omitted("the fit is exact")
        if fit.df_residual < FEWEST_DF:
            return Omitted("there are too few cases to tell a group from the rest")
        if fit.rank > MOST_COEFFICIENTS:
            return Omitted(f"the model has more than {MOST_COEFFICIENTS} coefficients")
        return None

    def find(self, fit: Fit, alpha: float) -> OutlyingGroup | None:
        return find_group(fit, alpha)

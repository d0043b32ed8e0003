"""Deleting cases from a mixed model, by one step with the variance components held."""

from collections.abc import Mapping

from reportgen.arrays import Indices, Vector
from reportgen.kinds.deletion import CaseDeletion, Closeness
from reportgen.stats.distributions import chi_squared_p_value
from reportgen.stats.fitted import Fit


class DeletionAtVariances(CaseDeletion):
    """A case's influence is on the fixed effects (Christensen, Pearson and Johnson 1992)."""

    prose = "kinds/mixed/deletion.html"
    is_exact = False
    screens_deviance = False
    has_cooks_contours = False
    # Measured, beside a GLM's refit of the same design.
    refit_cost = 25

    def residuals(self, fit: Fit) -> Vector:
        return fit.deviance_residuals

    def residual_title(self, is_weighted: bool) -> str:
        return "Residual within group"

    def pearson_title(self, standardized: str) -> str:
        return f"{standardized} residual"

    def case_columns(self, fit: Fit, terms: Mapping[str, Indices], intercept: bool) -> dict[str, Vector]:
        return {
            "response": fit.problem.y - fit.mu,
            "fitted_fixed": fit.family.link.inverse(fit.fixed_eta),
            "hat": fit.hat_values,
        }

    def closeness(self, fit: Fit, intercept: bool, dropped: Indices, deviance: float) -> Closeness:
        return Closeness(sigma=fit.sigma) if fit.family.is_linear else Closeness(deviance=fit.common_deviance)

    def likelihood_p_value(self, fit: Fit, reduced: Fit) -> float:
        return chi_squared_p_value(max(reduced.common_deviance - fit.common_deviance, 0.0), 1)

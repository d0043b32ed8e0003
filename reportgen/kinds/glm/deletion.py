"""Deleting cases from a generalized linear model, approximated by one step from the full fit."""

from collections.abc import Mapping
from typing import ClassVar

from reportgen.arrays import Indices, Vector
from reportgen.kinds.deletion import CaseDeletion, Closeness
from reportgen.stats.deletion import deviance_change, pearson_change
from reportgen.stats.distributions import f_p_value
from reportgen.stats.fitted import Fit
from reportgen.stats.partial_residuals import partial_residuals


class OneStepDeletion(CaseDeletion):
    """One-step deletion diagnostics (Pregibon 1981; Williams 1987)."""

    prose = "kinds/glm/deletion.html"
    is_exact = False
    screens_deviance: ClassVar[bool] = True
    # A choice, which keeps sound logistic fits of 30 cases from warning.
    small_sample = 15

    def residuals(self, fit: Fit) -> Vector:
        return fit.deviance_residuals

    def residual_title(self, is_weighted: bool) -> str:
        return "Deviance residual"

    def pearson_title(self, standardized: str) -> str:
        return "Scaled Pearson residual"

    def case_columns(self, fit: Fit, terms: Mapping[str, Indices], intercept: bool) -> dict[str, Vector]:
        return {
            "pearson": fit.pearson_residuals,
            "working": fit.working_residuals,
            "response": fit.problem.y - fit.mu,
            "deviance_change": deviance_change(fit),
            "pearson_change": pearson_change(fit),
            **{f"partial:{term}": partial_residuals(fit, columns, intercept) for term, columns in terms.items()},
        }

    def closeness(self, fit: Fit, intercept: bool, dropped: Indices, deviance: float) -> Closeness:
        return Closeness(deviance=deviance)

    def likelihood_p_value(self, fit: Fit, reduced: Fit) -> float:
        return f_p_value((reduced.common_deviance - fit.common_deviance) / fit.dispersion, 1, fit.df_tests)

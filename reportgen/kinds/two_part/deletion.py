"""Deleting cases from a two-part model, approximated by one step in each part."""

from collections.abc import Mapping

from reportgen.arrays import Indices, Vector
from reportgen.kinds.deletion import CaseDeletion, Closeness
from reportgen.kinds.glm.deletion import OneStepDeletion
from reportgen.stats.deletion import cooks_distance
from reportgen.stats.fitted import Fit
from reportgen.stats.two_part import TwoPartFit


class TwoPartDeletion(CaseDeletion):
    """A residual is of the whole model. Leverage and Cook's distance are the count part's."""

    prose = "kinds/two_part/deletion.html"
    is_exact = False
    screens_deviance = False
    small_sample = OneStepDeletion.small_sample

    def residuals(self, fit: Fit) -> Vector:
        assert isinstance(fit, TwoPartFit)
        return fit.response_residuals

    def residual_title(self, is_weighted: bool) -> str:
        return "Quantile residual"

    def pearson_title(self, standardized: str) -> str:
        return "Count part’s scaled residual"

    def case_columns(self, fit: Fit, terms: Mapping[str, Indices], intercept: bool) -> dict[str, Vector]:
        assert isinstance(fit, TwoPartFit)
        return {
            "response": fit.problem.y - fit.mu,
            "count_mean": fit.counts.rate,
            "zero_probability": 1 - fit.counts.positive_probability,
            "zero_cooks_d": cooks_distance(fit.zero_part),
        }

    def closeness(self, fit: Fit, intercept: bool, dropped: Indices, deviance: float) -> Closeness:
        return Closeness(theta=fit.family.theta if fit.family.has_theta else None)

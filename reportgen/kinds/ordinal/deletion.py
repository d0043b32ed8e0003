"""Deleting cases from an ordinal model, approximated by one step."""

from collections.abc import Mapping

import numpy as np

from reportgen.arrays import Indices, Vector
from reportgen.kinds.glm.deletion import OneStepDeletion
from reportgen.stats.fitted import Fit
from reportgen.stats.ordinal.fitted import OrdinalFit


class OrdinalDeletion(OneStepDeletion):
    """Cook's distance holds the gaps between the thresholds fixed. A residual is the normal score of the grade."""

    prose = "kinds/ordinal/deletion.html"
    # Any grade is unlikely when there are many, so a case's deviance does not show a poor fit.
    screens_deviance = False

    def residual_title(self, is_weighted: bool) -> str:
        return "Quantile residual"

    def pearson_title(self, standardized: str) -> str:
        return "Scaled score residual"

    def case_columns(self, fit: Fit, terms: Mapping[str, Indices], intercept: bool) -> dict[str, Vector]:
        assert isinstance(fit, OrdinalFit)
        chances = np.asarray(fit.chances_at(fit.eta).probabilities.T)
        return {
            "grade_probability": fit.own_chance,
            **{f"probability:{place}": column for place, column in enumerate(chances, start=1)},
        }

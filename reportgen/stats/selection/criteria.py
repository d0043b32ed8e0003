"""The criteria that weigh a subset's fit against its size."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import special

from reportgen.arrays import Indices, Vector
from reportgen.stats.families import Family, Support

# Enough halvings to place a deviance within 1e-8 of itself, anywhere in a range of 300 powers of ten.
BISECTIONS = 36


@dataclass(frozen=True)
class Criteria:
    """Computes AIC, BIC, Cp and the others from a subset's size and deviance, for one set of cases.

    `null_deviance` is that of the model with no terms, which has `null_p` coefficients.
    """

    family: Family
    n: int
    total_weight: float
    dispersion: float
    null_deviance: float
    null_p: int
    further_parameters: int = 0
    constant: float = 0.0

    def matched_to(self, deviance: float, aic_without_coefficients: float) -> Self:
        """A copy with the constant that makes AIC and BIC equal R's extractAIC."""
        return replace(self, constant=aic_without_coefficients - float(self._misfit(np.asarray(deviance))))

    def _misfit(self, deviance: Vector) -> Vector:
        """−2 log L, up to a constant, with any dispersion estimated from the deviance as R does."""
        if not self.family.estimates_dispersion:
            return deviance
        if self.family.support is Support.POSITIVE:
            shape = self.total_weight / deviance
            return np.asarray(2 * self.total_weight * (special.gammaln(shape) + shape - special.xlogy(shape, shape)))
        return np.asarray(self.n * np.log(deviance / self.n))

    def value(self, criterion: str, p: Indices, deviance: Vector) -> Vector:
        """The criterion for each subset. PRESS is not among them, as it needs the cases."""
        deviance = np.maximum(deviance, 1e-30 * self.null_deviance + 1e-300)
        match criterion:
            case "aic" | "bic":
                # The constant charges for θ, or for thresholds, as AIC does.
                further = self.further_parameters * (self.penalty(criterion) - 2)
                charge = self.penalty(criterion) * self.family.parts * p
                return np.asarray(self._misfit(deviance) + self.constant + further + charge)
            case "qaic" | "qbic":
                return deviance / self.dispersion + self.penalty(criterion) * p
            case "cp":
                return deviance / self.dispersion + 2 * p - self.n
            case "r_squared":
                return 1 - deviance / self.null_deviance
        s_squared = deviance / np.maximum(self.n - p, 1)
        if criterion == "adj_r_squared":
            return 1 - s_squared * (self.n - self.null_p) / self.null_deviance
        return s_squared / np.maximum(self.n - p, 1) if criterion == "tukey" else s_squared

    def penalty(self, criterion: str) -> float:
        return math.log(self.n) if criterion.endswith("bic") else 2.0

    def loss(self, criterion: str, p: Indices, deviance: Vector) -> Vector:
        """The criterion in the units of AIC, so that smaller is better and one margin marks every near tie."""
        match criterion:
            case "r_squared":
                return self.log_scale(deviance)
            case "adj_r_squared" | "s_squared":
                return self.log_scale(self.value("s_squared", p, deviance))
            case "tukey":
                return self.log_scale(self.value("tukey", p, deviance))
        return self.value(criterion, p, deviance)

    def log_scale(self, squares: Vector) -> Vector:
        return np.asarray(self.n * np.log(np.maximum(squares, 1e-300)))

    def deviance_at(self, criterion: str, loss: float, widest: int, least: float) -> Vector:
        """For each p up to `widest`, the deviance at which a subset has this loss; never below `least`."""
        p = np.arange(widest + 1)
        low = np.full(len(p), math.log(max(least, 1e-300)))
        high = np.full(len(p), math.log(2 * max(self.null_deviance, least, 1e-300)))
        for _ in range(BISECTIONS):
            middle = (low + high) / 2
            under = self.loss(criterion, p, np.exp(middle)) < loss
            low, high = np.where(under, middle, low), np.where(under, high, middle)
        return np.asarray(np.exp(high))

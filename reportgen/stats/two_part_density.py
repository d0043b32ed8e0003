"""The distribution of hurdle (Mullahy 1986) and zero-inflated (Lambert 1992) counts."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from reportgen.arrays import Matrix, Vector
from reportgen.stats import count_density
from reportgen.stats.families import ZeroModel

# Keeps exp(η) and its square finite and above zero.
WIDEST_PREDICTOR = 100


@dataclass(frozen=True, eq=False)
class TwoPartCounts:
    """Each case's distribution. `eta` is the log mean of the count part, before any truncation.

    As in pscl, `zeta` is the log odds of a count above zero for a hurdle, and of an excess zero for an inflated model.
    """

    zeros: ZeroModel
    eta: Vector
    zeta: Vector
    theta: float

    @cached_property
    def rate(self) -> Vector:
        return np.asarray(np.exp(np.clip(self.eta, -WIDEST_PREDICTOR, WIDEST_PREDICTOR)))

    @cached_property
    def chance(self) -> Vector:
        return np.asarray(special.expit(self.zeta))

    @cached_property
    def _log_count_zero(self) -> Vector:
        return count_density.log_zero_probability(self.rate, self.theta)

    @cached_property
    def _count_positive(self) -> Vector:
        return -np.expm1(self._log_count_zero)

    @cached_property
    def _log_scaling(self) -> Vector:
        """The log of what the count part's probabilities above zero are multiplied by."""
        if self.zeros == "hurdle":
            return np.asarray(special.log_expit(self.zeta) - np.log(self._count_positive))
        return np.asarray(special.log_expit(-self.zeta))

    @property
    def positive_probability(self) -> Vector:
        return np.exp(self._log_scaling) * self._count_positive

    @property
    def log_mean(self) -> Vector:
        return np.asarray(self._log_scaling + np.log(self.rate))

    @cached_property
    def mean(self) -> Vector:
        return np.exp(self.log_mean)

    @property
    def variance(self) -> Vector:
        return np.maximum(self.mean * (1 + self.rate * (1 + 1 / self.theta) - self.mean), 1e-300)

    def log_probability(self, y: Vector) -> Vector:
        at_zero = special.log_expit(-self.zeta)
        if self.zeros == "inflated":
            at_zero = at_zero + np.logaddexp(self.zeta, self._log_count_zero)
        return np.where(y > 0, self._log_scaling + count_density.log_probability(y, self.rate, self.theta), at_zero)

    def cdf(self, y: Vector) -> Vector:
        above = count_density.upper_tail(y, self.rate, self.theta)
        return np.asarray(np.clip(1 - np.exp(self._log_scaling) * above, 0, 1))

    def draw(self, rng: np.random.Generator) -> Vector:
        """New counts, by doubling and then bisection on the distribution function."""
        target, low = rng.random(len(self.eta)), np.full(len(self.eta), -1.0)
        high = np.ceil(self.rate)
        while (short := self.cdf(high) < target).any():
            high = np.where(short, 2 * high + 1, high)
        while ((middle := np.floor((low + high) / 2)) > low).any():
            reached = (self.cdf(np.maximum(middle, 0)) >= target) & (middle > low)
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        return high

    def derivatives(self, y: Vector) -> tuple[Matrix, Matrix]:
        """The gradient (k × n) and Hessian (k × k × n) of each log probability: by ζ, η and, if finite, log θ."""
        first, second = count_density.derivatives(y, self.rate, self.theta)
        size, is_positive = len(first) + 1, y > 0
        gradient, hessian = np.empty((size, len(y))), np.zeros((size, size, len(y)))
        hessian[0, 0] = -self.chance * special.expit(-self.zeta)
        if self.zeros == "hurdle":
            zero_first, zero_second = count_density.derivatives(0 * y, self.rate, self.theta)
            odds = np.exp(self._log_count_zero) / self._count_positive
            gradient[0], gradient[1:] = is_positive - self.chance, is_positive * (first + odds * zero_first)
            truncation = odds * (zero_second + (1 + odds) * zero_first * zero_first[:, None])
            hessian[1:, 1:] = is_positive * (second + truncation)
            return gradient, hessian
        excess = np.where(is_positive, 0, special.expit(self.zeta - self._log_count_zero))
        doubt = excess * (1 - excess)
        gradient[0], gradient[1:] = excess - self.chance, (1 - excess) * first
        hessian[0, 0] += doubt
        hessian[0, 1:] = hessian[1:, 0] = -doubt * first
        hessian[1:, 1:] = (1 - excess) * second + doubt * first * first[:, None]
        return gradient, hessian

    def expected_information(self, y: Vector) -> Matrix:
        """Each case's, k × k × n. Above zero the Hessian is linear in the count, but for log θ's own entry.

        That entry has no closed form, so it is the one observed at `y`.
        """
        positive = self.positive_probability
        at_zero, above = self.derivatives(0 * y)[1], self.derivatives(self.rate / self._count_positive)[1]
        information = -((1 - positive) * at_zero + positive * above)
        if math.isfinite(self.theta):
            information[2, 2] = -self.derivatives(y)[1][2, 2]
        return np.asarray(information)

    def log_mean_gradient(self) -> Matrix:
        """How each log mean moves with ζ, η and, if finite, log θ: k × n."""
        zero_first = count_density.derivatives(0 * self.rate, self.rate, self.theta)[0]
        if self.zeros == "hurdle":
            gradient = np.vstack([1 - self.chance, np.exp(self._log_count_zero) / self._count_positive * zero_first])
        else:
            gradient = np.vstack([-self.chance, 0 * zero_first])
        gradient[1] += 1
        return gradient

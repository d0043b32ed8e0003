"""A fitted hurdle or zero-inflated model. Each part is also a Fit of its own, from its scores and information."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.stats.distributions import chi_squared_p_value
from reportgen.stats.families import family_named
from reportgen.stats.fitted import CasePredictor, Fit, Problem
from reportgen.stats.newton import positive_inverse
from reportgen.stats.qr import Triangle, augmented_factor
from reportgen.stats.quantile_residuals import cumulative_limits, midpoint_residuals
from reportgen.stats.two_part_density import TwoPartCounts

# A case with no information keeps this little, so that the weighted design keeps its rank.
LEAST_INFORMATION = 1e-18


@dataclass(frozen=True, eq=False, kw_only=True)
class PartFit(Fit):
    """One linear predictor of a larger model, as a GLM with the same `scores` and expected information.

    So the deletion formulas hold the other parameters fixed. `marginal_covariance` allows for them.
    """

    scores: Vector
    marginal_covariance: Matrix

    @cached_property
    def pearson_residuals(self) -> Vector:
        return self.scores / self.root_weights

    @cached_property
    def working_residuals(self) -> Vector:
        return self.scores / self.root_weights**2

    @property
    def influence_residuals(self) -> Vector:
        return self.pearson_residuals


@dataclass(frozen=True, eq=False, kw_only=True)
class TwoPartFit(PartFit):
    """The coefficients and `eta` are the count part's, and `mu` is the mean of the whole model.

    `joint_covariance` covers the zero part's coefficients, the count part's, and log θ if θ is finite.
    """

    counts: TwoPartCounts
    zero_estimates: Vector
    joint_covariance: Matrix
    information: Matrix

    @property
    def df_residual(self) -> int:
        return self.n - 2 * self.rank

    @property
    def mean_leverage(self) -> float:
        return self.rank / (int(np.count_nonzero(self.problem.y)) if self.counts.zeros == "hurdle" else self.n)

    @property
    def variance(self) -> Vector:
        return self.counts.variance

    def cdf(self, y: Vector) -> Vector:
        return self.counts.cdf(y)

    @cached_property
    def log_likelihood(self) -> float:
        return float(self.problem.weights @ self.counts.log_probability(self.problem.y))

    @cached_property
    def response_residuals(self) -> Vector:
        """Pearson's, for the whole model."""
        return (self.problem.y - self.mu) * np.sqrt(self.problem.weights / self.variance)

    @cached_property
    def pearson_dispersion(self) -> float:
        return float(self.response_residuals @ self.response_residuals) / max(self.df_residual, 1)

    @cached_property
    def deviance_residuals(self) -> Vector:
        """The model has no deviance of each case, so mid-p quantile residuals stand in."""
        return midpoint_residuals(*cumulative_limits(self))

    @cached_property
    def zero_part(self) -> PartFit:
        """The zero part as a logistic fit: of a count above zero for a hurdle, and otherwise of an excess zero."""
        problem, counts, rank = self.problem, self.counts, self.rank
        family = family_named("binomial")
        scores = counts.derivatives(problem.y)[0][0]
        binary = replace(problem, y=np.clip(scores + counts.chance, 0, 1).round(12), family=family)
        root_weights, triangle = weighted_triangle(problem, self.kept, self.information[0, 0], self.zero_estimates)
        chance = family.link.inverse(counts.zeta)
        return PartFit(
            *(binary, triangle, self.zero_estimates, counts.zeta, chance, root_weights, binary.deviance(chance)),
            converged=self.converged,
            scores=problem.weights * scores,
            marginal_covariance=self.joint_covariance[:rank, :rank],
        )

    def counts_at(self, x: Matrix, offset: Vector) -> TwoPartCounts:
        """The distribution at these rows of the kept columns."""
        return replace(self.counts, eta=x @ self.estimates + offset, zeta=x @ self.zero_estimates + offset)

    def log_means(self, x: Matrix, offset: Vector) -> tuple[Vector, Vector]:
        """The log of the whole model's mean at these rows of the kept columns, and its delta-method standard error."""
        values, gradient = self.log_mean_gradients(x, offset)
        return values, np.sqrt(np.einsum("ij,ij->i", gradient @ self.joint_covariance, gradient).clip(min=0))

    def mean_change(self, x: Matrix, offset: Vector) -> tuple[float, float]:
        """The change in the whole model's mean from one row to another, and its delta-method standard error."""
        values, gradient = self.log_mean_gradients(x, offset)
        signed = np.exp(values) * [-1, 1]
        slope = signed @ gradient
        return float(signed.sum()), float(np.sqrt(max(slope @ self.joint_covariance @ slope, 0)))

    def mean_slopes(self) -> Vector:
        """How the mean moves with each kept column through both parts, averaged over the cases."""
        zero, count = self.counts.log_mean_gradient()[:2] @ self.mu / self.n
        return np.asarray(zero * self.zero_estimates + count * self.estimates)

    def joint_wald_p_value(self, positions: Indices) -> float:
        """Wald's test that these kept columns have no coefficient in either part."""
        both = np.concatenate([positions, positions + self.rank])
        covariance = self.joint_covariance[np.ix_(both, both)]
        errors = np.sqrt(np.diag(covariance))
        ratios = np.concatenate([self.zero_estimates, self.estimates])[both] / errors
        statistic = float(ratios @ positive_inverse(covariance / np.outer(errors, errors)) @ ratios)
        return chi_squared_p_value(statistic, len(both))

    def log_mean_gradients(self, x: Matrix, offset: Vector) -> tuple[Vector, Matrix]:
        """The log of the whole model's mean, and its gradient by the parameters of `joint_covariance`."""
        counts = self.counts_at(x, offset)
        zero, count, *theta = counts.log_mean_gradient()
        return counts.log_mean, np.column_stack([x * zero[:, None], x * count[:, None], *theta])

    def predictor(self) -> CasePredictor:
        zeros, theta, kept = self.counts.zeros, self.counts.theta, self.kept
        count, zero = self.estimates, self.zero_estimates

        def predict(cases: Problem) -> tuple[Vector, float]:
            x = cases.x[:, kept]
            counts = TwoPartCounts(zeros, x @ count + cases.offset, x @ zero + cases.offset, theta)
            return counts.mean, cases.above_poisson_floor(float(cases.weights @ counts.log_probability(cases.y)))

        return predict

    def score_statistic(self, columns: Matrix) -> float:
        """Rao's χ² for adding these columns to both parts. They must be independent of the model's and one another."""
        weights = self.problem.weights
        x = np.linalg.qr(np.column_stack([self.problem.x[:, self.kept], columns]))[0]
        gradient = self.counts.derivatives(self.problem.y)[0]
        designs = [x, x, np.ones((self.n, 1))][: len(gradient)]
        score = summed_gradient(designs, weights * gradient)
        return float(score @ positive_inverse(summed_information(designs, weights * self.information)) @ score)


def summed_gradient(designs: Sequence[Matrix], gradient: Matrix) -> Vector:
    """The score of all the coefficients, from each case's score for each linear predictor."""
    return np.concatenate([part @ x for part, x in zip(gradient, designs, strict=True)])


def summed_information(designs: Sequence[Matrix], information: Matrix) -> Matrix:
    """The information of all the coefficients, from each case's information for each pair of linear predictors."""
    ends = np.cumsum([0, *(x.shape[1] for x in designs)])
    total = np.zeros((ends[-1], ends[-1]))
    for row, left in enumerate(designs):
        for column, right in enumerate(designs[: row + 1]):
            down, across = slice(*ends[row : row + 2]), slice(*ends[column : column + 2])
            total[down, across] = left.T @ (right * information[row, column, :, None])
            total[across, down] = total[down, across].T
    return total


def weighted_triangle(
    problem: Problem, kept: Indices, information: Vector, estimates: Vector
) -> tuple[Vector, Triangle]:
    """The root weights of one part, and the R of its weighted design."""
    root_weights = np.sqrt(problem.weights * np.maximum(information, LEAST_INFORMATION))
    r = augmented_factor(problem.x[:, kept], problem.y, root_weights)[:-1, :-1]
    return root_weights, Triangle(kept, r, r @ estimates, 0.0)

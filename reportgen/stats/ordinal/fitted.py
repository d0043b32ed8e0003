"""A fitted cumulative link model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.stats.fitted import CasePredictor, Problem
from reportgen.stats.ordinal.density import GradeChances, with_ends
from reportgen.stats.ordinal.likelihood import GradeLikelihood
from reportgen.stats.quantile_residuals import cumulative_limits, midpoint_residuals
from reportgen.stats.two_part import PartFit


@dataclass(frozen=True, eq=False, kw_only=True)
class OrdinalFit(PartFit):
    """`grades` are the response's distinct values, `mu` is their fitted mean, and the deviance is −2 log L.

    The intercept is minus the threshold at the `pivot`, the split that halves the cases most nearly. So the inverse
    link of `eta` is the chance of a grade above that split. `position` is the likelihood's maximum, and `to_parameters`
    takes a position to the *parameters*: the coefficients, then the other thresholds' distances from the pivot's.
    """

    grades: Vector
    likelihood: GradeLikelihood
    position: Vector
    position_covariance: Matrix
    to_parameters: Matrix

    @property
    def pivot(self) -> int:
        return self.likelihood.pivot

    @property
    def cuts(self) -> Vector:
        return self.likelihood.cuts(self.position)

    @property
    def further_parameters(self) -> int:
        return len(self.grades) - 2

    @property
    def df_residual(self) -> int:
        return self.n - self.rank - self.further_parameters

    @cached_property
    def log_likelihood(self) -> float:
        return -self.deviance / 2

    @cached_property
    def joint_covariance(self) -> Matrix:
        return np.asarray(self.to_parameters @ self.position_covariance @ self.to_parameters.T)

    def chances_at(self, eta: Vector) -> GradeChances:
        return GradeChances(self.likelihood.error, self.cuts, eta)

    @cached_property
    def variance(self) -> Vector:
        squares = (self.grades - self.mu[:, None]) ** 2
        return np.asarray(np.einsum("ij,ij->i", self.chances_at(self.eta).probabilities, squares))

    def cdf(self, y: Vector) -> Vector:
        return self.likelihood.error.cdf(with_ends(self.cuts)[np.searchsorted(self.grades, y, "right")] - self.eta)

    def cdf_below(self, y: Vector) -> Vector:
        return self.cdf(np.nextafter(y, -np.inf))

    @cached_property
    def own_chance(self) -> Vector:
        """The fitted probability of the grade that each case has."""
        return self.chances_at(self.eta).of(self.likelihood.codes)

    @cached_property
    def deviance_residuals(self) -> Vector:
        """A case's deviance has no sign in a middle grade, so mid-p quantile residuals stand in."""
        return midpoint_residuals(*cumulative_limits(self))

    @property
    def case_pulls(self) -> Matrix:
        """How far each case moves each parameter, to first order."""
        return np.asarray(
            self.likelihood.case_scores(self.position) @ (self.to_parameters @ self.position_covariance).T
        )

    @property
    def case_scores(self) -> Matrix:
        return np.asarray(self.case_pulls[:, : self.rank] @ self.triangle.r.T)

    def gram(self, weighted: Matrix) -> Matrix:
        """The inner products, less what the thresholds account for beyond the design."""
        across, own = self._threshold_information
        shared = across.T @ weighted
        return np.asarray(weighted.T @ weighted - shared.T @ np.linalg.pinv(own, hermitian=True) @ shared)

    @cached_property
    def _threshold_information(self) -> tuple[Matrix, Matrix]:
        """The free thresholds' expected information with a weighted column, and their own, both given the design."""
        weights = self.problem.weights[:, None]
        each, neighbours = (weights * part for part in self.chances_at(self.eta).bound_information)
        with_eta = -each - np.pad(neighbours, ((0, 0), (1, 0))) - np.pad(neighbours, ((0, 0), (0, 1)))
        beside = np.diag(neighbours.sum(axis=0), 1)
        free = np.delete(np.arange(len(self.cuts)), self.pivot)
        own = (np.diag(each.sum(axis=0)) + beside + beside.T)[np.ix_(free, free)]
        across = with_eta[:, free] / self.root_weights[:, None]
        inside = self.q.T @ across
        return across - self.q @ inside, own - inside.T @ inside

    def predictor(self) -> CasePredictor:
        error, cuts, grades = self.likelihood.error, self.cuts, self.grades
        coefficients = self.spread(self.estimates, 0.0)

        def predict(cases: Problem) -> tuple[Vector, float]:
            chances = GradeChances(error, cuts, cases.x @ coefficients + cases.offset)
            # A grade that no fitted case has counts as the nearest that one has.
            codes = np.searchsorted((grades[1:] + grades[:-1]) / 2, cases.y)
            return chances.probabilities @ grades, -2 * float(cases.weights @ np.log(chances.of(codes)))

        return predict

"""Real fits of a GLM on subsets of its terms, in batches and from warm starts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.qr import augmented_factor, independent_columns
from reportgen.stats.selection.folds import Folds, prediction_errors
from reportgen.stats.selection.likelihood import NO_FOLD, Expansions, Likelihood, pass_cost
from reportgen.stats.selection.linear_fits import LinearFits
from reportgen.stats.selection.space import Subset, SubsetDeviance, SubsetSpace
from reportgen.stats.selection.subset_fits import SubsetFits

# Keeps the information invertible when a fold lacks a level, or separation drives weights to zero.
DAMPING = 1e-13
# A choice that bounds memory: the information matrices of one batch take about 1.6 MB.
BATCH_CELLS = 200_000
# A rough count for a warm start. It only prices a fit.
PASSES_PER_FIT = 3


@dataclass(frozen=True, eq=False)
class OrthonormalGlm:
    """The GLM on orthonormal columns, of which each subset spans a subspace: X = basis · `coordinates`.

    `level` gives every case about the overall mean and lies in every subspace. `estimates` are the full model's.
    """

    space: SubsetSpace
    likelihood: Likelihood
    coordinates: Matrix
    level: Vector
    estimates: Vector
    _spans: dict[Subset, tuple[Indices, Matrix]] = field(default_factory=dict)

    def span(self, subset: Subset) -> tuple[Indices, Matrix]:
        """The subset's columns that are not aliased, and an orthonormal basis of their subspace."""
        if subset not in self._spans:
            columns = self.space.columns(subset)
            if len(self.coordinates) < len(self.space.owners):
                padded = np.column_stack([self.coordinates[:, columns], np.zeros(len(self.coordinates))])
                columns = columns[independent_columns(np.vstack([padded, np.zeros(len(columns) + 1)])).kept]
            self._spans[subset] = columns, np.linalg.qr(self.coordinates[:, columns])[0]
        return self._spans[subset]


def orthonormalized(space: SubsetSpace, fit: Fit, x: Matrix) -> OrthonormalGlm:
    """Restates the GLM on an orthonormal basis of `x`: the space's columns, which span what the fit's own do."""
    problem = fit.problem
    factor = augmented_factor(x, fit.eta - problem.offset, np.sqrt(problem.weights))
    triangle = independent_columns(factor)
    to_basis = np.zeros((x.shape[1], triangle.rank))
    to_basis[triangle.kept] = triangle.r_inverse
    columns = (to_basis.T @ x.T).T
    coordinates = triangle.r
    if triangle.rank < x.shape[1]:
        coordinates = np.linalg.qr(factor[:, triangle.kept])[0].T @ factor[:, :-1]
    mean = np.average(fit.family.distribution.start(problem.y, problem.weights), weights=problem.weights)
    intercept = fit.family.link.apply(np.array([mean])) - problem.offset.mean()
    level = coordinates[:, space.columns(0)].sum(axis=1) * intercept
    likelihood = Likelihood(replace(problem, x=columns), np.zeros(fit.n, dtype=np.int8), 1e-8 * fit.n * fit.dispersion)
    return OrthonormalGlm(space, likelihood, coordinates, level, triangle.effects)


class GlmFits(SubsetFits):
    """Fits by Fisher scoring, without the fold `left_out`. A subset with no valid fit has an infinite deviance."""

    def __init__(self, basis: OrthonormalGlm, left_out: int = NO_FOLD) -> None:
        super().__init__(basis.space)
        self.basis = basis
        self._left_out = left_out
        self._fits: dict[Subset, Expansions] = {}
        self._thetas: dict[Subset, Vector] = {}
        starts = basis.likelihood.expand(np.array([basis.level, basis.estimates]), np.full(2, left_out))
        self._level = starts.take(np.array([0]))
        self._fit([self.space.full], starts.take(np.array([1])))

    @property
    def aliased(self) -> int:
        return len(self.space.owners) - len(self.basis.coordinates)

    @property
    def cost(self) -> float:
        return 6e4 + PASSES_PER_FIT * pass_cost(*self.basis.likelihood.problem.x.shape)

    def measure(self, subsets: Sequence[Subset], near: Subset | None = None) -> list[SubsetDeviance]:
        """Fits the subsets, starting from the quadratic approximation at `near`, or else at the full model."""
        wanted = list(dict.fromkeys(subset for subset in subsets if subset not in self.known))
        if 0 in wanted:
            wanted.remove(0)
            self._fit([0], self._level if math.isfinite(self._level.deviance[0]) else self._expansion(near))
        size = max(BATCH_CELLS // len(self.basis.coordinates) ** 2, 1)
        for start in range(0, len(wanted), size):
            self._fit(wanted[start : start + size], self._expansion(near))
        return [self.known[subset] for subset in subsets]

    def _expansion(self, near: Subset | None) -> Expansions:
        return self._fits[near if near is not None and near in self._fits else self.space.full]

    def _fit(self, subsets: Sequence[Subset], near: Expansions) -> None:
        spans = [self.basis.span(subset)[1] for subset in subsets]
        projectors = np.array([span @ span.T for span in spans])
        copies = np.zeros(len(subsets), dtype=np.intp)

        def stepper(fits: Expansions, which: Indices) -> tuple[Matrix, Vector]:
            steps = _step_into(fits, projectors[which])
            return steps, np.einsum("ij,ij->i", steps, fits.score)

        guess = near.theta + _step_into(near.take(copies), projectors)
        fits, steps, gains = self.basis.likelihood.minimize(
            self._level.take(copies), guess, copies + self._left_out, stepper
        )
        for k, subset in enumerate(subsets):
            self.known[subset] = SubsetDeviance(spans[k].shape[1], max(float(fits.deviance[k] - gains[k]), 0.0))
            self._thetas[subset] = fits.theta[k] + steps[k]
            if math.isfinite(fits.deviance[k]):
                self._fits[subset] = Expansions(*(part[k : k + 1] for part in fits))

    def coefficients(self, subsets: Sequence[Subset]) -> Matrix:
        """The estimates, in a row for each subset: zero where a column is left out or aliased."""
        self.measure(subsets)
        rows = np.zeros((len(subsets), len(self.space.owners)))
        for row, subset in zip(rows, subsets, strict=True):
            columns, span = self.basis.span(subset)
            row[columns] = np.linalg.solve(span.T @ self.basis.coordinates[:, columns], self._thetas[subset] @ span)
        return rows

    def prediction_errors(self, subsets: Sequence[Subset], cases: Problem) -> Matrix:
        return prediction_errors(cases, self.coefficients(subsets))

    def without_fold(self, folds: Folds, fold: int) -> "GlmFits":
        return GlmFits(replace(self.basis, likelihood=replace(self.basis.likelihood, folds=folds.labels)), fold)

    def pearson_chi_squared(self, subset: Subset) -> float:
        self.measure([subset])
        problem = self.basis.likelihood.problem
        used = self.basis.likelihood.folds != self._left_out
        with np.errstate(all="ignore"):
            mu = problem.family.link.inverse(problem.x @ self._thetas[subset] + problem.offset)
            squares = problem.weights * (problem.y - mu) ** 2 / problem.family.distribution.variance(mu)
        return float(squares[used].sum())

    def approximation_at(self, subset: Subset) -> LinearFits:
        """The least squares problem whose sums of squares approximate deviances near this subset's fit.

        At the full model it ranks subsets by their Wald statistics (Lawless and Singhal 1978).
        """
        theta, deviance, score, information = (part[0] for part in self._expansion(subset))
        sizes, directions = np.linalg.eigh(information)
        roots = np.sqrt(np.maximum(sizes, DAMPING * sizes[-1]))
        root, pull = roots[:, None] * directions.T, score @ directions / roots
        factor = np.zeros((len(root) + 1, len(self.space.owners) + 1))
        factor[:-1, :-1], factor[:-1, -1] = root @ self.basis.coordinates, root @ theta + pull
        factor[-1, -1] = math.sqrt(max(deviance - pull @ pull, 1e-12 * deviance))
        return LinearFits(self.space, factor)

    @cached_property
    def guide(self) -> LinearFits:
        return self.approximation_at(self.space.full)


def _step_into(fits: Expansions, projectors: Matrix) -> Matrix:
    """The step from each θ to the lowest point of its quadratic approximation within a subspace."""
    identity = np.eye(fits.theta.shape[1])
    theta, scale = fits.theta[:, :, None], np.trace(fits.information, axis1=1, axis2=2)[:, None, None] + 1e-300
    outside = theta - projectors @ theta
    curvature = projectors @ fits.information @ projectors + scale * ((1 + DAMPING) * identity - projectors)
    inside = np.linalg.solve(curvature, projectors @ (fits.score[:, :, None] + fits.information @ outside))
    return np.asarray(projectors @ inside - outside)[:, :, 0]

"""Subsets of a mixed model's fixed terms, each with variance components of its own, by full maximum likelihood."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.stats.fitted import Problem
from reportgen.stats.irls import NoValidFit
from reportgen.stats.mixed.condensed import Condenser, LikelihoodRows
from reportgen.stats.mixed.laplace import fit_laplace
from reportgen.stats.mixed.linear import GRADIENT_FOR_COMPARING, equivalent_squares, maximum_likelihood
from reportgen.stats.qr import Triangle
from reportgen.stats.selection.folds import Folds, prediction_errors
from reportgen.stats.selection.linear_fits import LinearFits
from reportgen.stats.selection.space import Subset, SubsetDeviance, SubsetSpace
from reportgen.stats.selection.subset_fits import SubsetFits

# A fold's θ is then within a twentieth of a standard error, and its deviance right to about two decimals.
GRADIENT_FOR_PREDICTING = 0.1


class MixedSubsets(SubsetFits):
    """A subset's deviance is its fit's common deviance. New cases are predicted from the fixed terms alone.

    `cost` is the work of one fit. A fold's fits start from those of the `whole` data.
    """

    def __init__(self, space: SubsetSpace, problem: Problem, cost: float, whole: "MixedSubsets | None" = None) -> None:
        super().__init__(space)
        self._problem, self._cost = problem, cost
        self._triangles: dict[Subset, Triangle] = {}
        self._coefficients: dict[Subset, Vector] = {}
        self._ends: dict[Subset, tuple[Vector | None, Matrix | None]] = {}
        self._starts = whole._ends if whole else {}
        self._gradient = GRADIENT_FOR_PREDICTING if whole else GRADIENT_FOR_COMPARING
        self.measure([space.full])

    @property
    def aliased(self) -> int:
        return len(self.space.owners) - self.known[self.space.full].p

    @property
    def cost(self) -> float:
        return self._cost

    def measure(self, subsets: Sequence[Subset], near: Subset | None = None) -> list[SubsetDeviance]:
        for subset in subsets:
            if subset not in self.known:
                self.known[subset] = self._measured(subset)
        return [self.known[subset] for subset in subsets]

    def _measured(self, subset: Subset) -> SubsetDeviance:
        columns = self.space.columns(subset)
        try:
            triangle, deviance = self._fitted(subset, columns)
        except (NoValidFit, np.linalg.LinAlgError):
            return SubsetDeviance(len(columns), math.inf)
        self._triangles[subset], self._coefficients[subset] = triangle, np.zeros(len(self.space.owners))
        self._coefficients[subset][columns[triangle.kept]] = triangle.coefficients
        return SubsetDeviance(triangle.rank, deviance)

    def _fitted(self, subset: Subset, columns: Indices) -> tuple[Triangle, float]:
        if not self._problem.family.is_linear:
            fit = fit_laplace(self._started(subset, self._problem.columns(columns)), self._gradient)
            assert fit.problem.random
            self._ends[subset] = fit.problem.random.start, fit.problem.random.start_inverse
            return fit.triangle, fit.common_deviance
        rows = replace(self._rows, problem=self._started(subset, self._rows.problem.columns(columns)))
        optimum, point, triangle = maximum_likelihood(rows, self._gradient)
        self._ends[subset] = optimum.point, optimum.inverse
        return triangle, equivalent_squares(-point.criterion / 2, self._rows.cases)

    def _started(self, subset: Subset, problem: Problem) -> Problem:
        if subset not in self._starts or not problem.random:
            return problem
        start, inverse = self._starts[subset]
        return replace(problem, random=replace(problem.random, start=start, start_inverse=inverse))

    @cached_property
    def _rows(self) -> LikelihoodRows:
        return Condenser(self._problem).rows()

    def pearson_chi_squared(self, subset: Subset) -> float:
        return self.measure([subset])[0].deviance

    def prediction_errors(self, subsets: Sequence[Subset], cases: Problem) -> Matrix:
        self.measure(subsets)
        unfitted = np.full(len(self.space.owners), np.nan)
        return prediction_errors(cases, np.array([self._coefficients.get(subset, unfitted) for subset in subsets]))

    def without_fold(self, folds: Folds, fold: int) -> "MixedSubsets":
        return MixedSubsets(self.space, self._problem.rows(folds.labels != fold), self._cost, self)

    def approximation_at(self, subset: Subset) -> SubsetFits:
        return self.guide

    @cached_property
    def guide(self) -> SubsetFits:
        """Ranks subsets by their Wald statistics in the full model (Lawless and Singhal 1978)."""
        full = self.space.full
        if self.aliased or full not in self._triangles:
            return self
        triangle, deviance = self._triangles[full], self.known[full].deviance
        if not self._problem.family.is_linear:
            triangle = replace(triangle, rss=deviance)
        factor = np.zeros((triangle.rank + 1,) * 2)
        factor[:-1, :-1], factor[:-1, -1] = triangle.r, triangle.r @ triangle.coefficients
        factor[-1, -1] = math.sqrt(triangle.rss)
        return LinearFits(self.space, factor * math.sqrt(deviance / triangle.rss))

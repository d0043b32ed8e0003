"""Subsets fitted one by one, for a model whose every fit estimates more than its coefficients."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.stats.fitted import CasePredictor, Fit, Fitter, Problem
from reportgen.stats.irls import NoValidFit
from reportgen.stats.qr import augmented_factor
from reportgen.stats.selection.folds import Folds
from reportgen.stats.selection.linear_fits import LinearFits
from reportgen.stats.selection.space import Subset, SubsetDeviance, SubsetSpace
from reportgen.stats.selection.subset_fits import SubsetFits

# The deviances are then right to about six decimal places.
TOLERANCE = 1e-7


class RefittedSubsets(SubsetFits):
    """Each subset's deviance is on the scale that all share. `start` is the full model's linear predictor.

    `passes` prices a fit, as the number of passes over the cases that it takes.
    """

    def __init__(self, space: SubsetSpace, problem: Problem, start: Vector, fitter: Fitter, passes: int) -> None:
        super().__init__(space)
        self._problem, self._fitter, self._passes = problem, fitter, passes
        self._predictors: dict[Subset, CasePredictor] = {}
        self._start = start
        self._full = self._fit(space.full)

    @property
    def aliased(self) -> int:
        return len(self.space.owners) - self.known[self.space.full].p

    @property
    def cost(self) -> float:
        n, width = self._problem.x.shape
        return self._passes * float(1.5e5 + n * (80 + width**2 / 2))

    def measure(self, subsets: Sequence[Subset], near: Subset | None = None) -> list[SubsetDeviance]:
        for subset in subsets:
            if subset not in self.known:
                self._fit(subset)
        return [self.known[subset] for subset in subsets]

    def _fit(self, subset: Subset) -> Fit | None:
        columns = self.space.columns(subset)
        try:
            fit = self._fitter(self._problem.columns(columns), self._start, TOLERANCE)
        except NoValidFit:
            self.known[subset] = SubsetDeviance(len(columns), math.inf)
            return None
        self.known[subset] = SubsetDeviance(fit.rank, fit.common_deviance)
        self._predictors[subset] = fit.predictor()
        return fit

    def pearson_chi_squared(self, subset: Subset) -> float:
        fit = self._fit(subset)
        return fit.pearson_chi_squared if fit else math.inf

    def prediction_errors(self, subsets: Sequence[Subset], cases: Problem) -> Matrix:
        self.measure(subsets)
        errors = np.full((2, len(subsets)), math.inf)
        for position, subset in enumerate(subsets):
            if subset in self._predictors:
                mu, deviance = self._predictors[subset](cases.columns(self.space.columns(subset)))
                errors[:, position] = cases.weights @ (cases.y - mu) ** 2, deviance
        return errors

    def without_fold(self, folds: Folds, fold: int) -> "RefittedSubsets":
        rows = folds.labels != fold
        return RefittedSubsets(self.space, self._problem.rows(rows), self._start[rows], self._fitter, self._passes)

    def approximation_at(self, subset: Subset) -> SubsetFits:
        return self.guide

    @cached_property
    def guide(self) -> SubsetFits:
        """Ranks subsets by their Wald statistics in the full model (Lawless and Singhal 1978)."""
        if (fit := self._full) is None or fit.family.parts > 1:
            return self
        factor = augmented_factor(self._problem.x, fit.eta - self._problem.offset, fit.root_weights)
        factor[-1, -1] = math.sqrt(fit.common_deviance)
        return LinearFits(self.space, factor)

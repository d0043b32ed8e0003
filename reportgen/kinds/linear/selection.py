"""Subset search and the lasso by least squares, which need only the model's small triangular factor."""

import numpy as np

from reportgen.kinds.selection import LassoMethod, SubsetSearch
from reportgen.stats.families import Family
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.qr import augmented_factor
from reportgen.stats.selection.criteria import Criteria
from reportgen.stats.selection.lasso_folds import LassoPath, LassoProblem, least_squares_path
from reportgen.stats.selection.linear_fits import LinearFits
from reportgen.stats.selection.space import SubsetSpace


class TriangularSubsetSearch(SubsetSearch):
    misfit = "rss"

    def fits(self, space: SubsetSpace, fit: Fit, problem: Problem) -> LinearFits:
        if fit.rank < problem.x.shape[1]:
            factor = augmented_factor(problem.x, problem.y - problem.offset, fit.root_weights)
        else:
            last_row = np.append(np.zeros(fit.rank), np.sqrt(fit.triangle.rss))
            factor = np.vstack([np.column_stack([fit.triangle.r, fit.triangle.effects]), last_row])
        return LinearFits(space, factor, lambda: problem)

    def offered_criteria(self, family: Family) -> tuple[str, ...]:
        return ("r_squared", "adj_r_squared", "s_squared", "tukey", "cp", "aic", "bic", "press")

    def calibrated(self, criteria: Criteria, fit: Fit, aic: float) -> Criteria:
        """The criteria as they are, since R's extractAIC leaves the constant out of a linear model's."""
        return criteria


class LeastSquaresLasso(LassoMethod):
    error_name = "Mean squared error"

    def path(self, problem: LassoProblem, is_separated: bool) -> LassoPath:
        return least_squares_path(problem)

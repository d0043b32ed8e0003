"""Subset search and the lasso for a GLM, by iteratively reweighted least squares."""

from reportgen.kinds.selection import LassoMethod, SubsetSearch
from reportgen.omitted import Omitted
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.selection.glm_fits import GlmFits, orthonormalized
from reportgen.stats.selection.lasso_folds import LassoPath, LassoProblem, likelihood_path, quadratic_path
from reportgen.stats.selection.likelihood import pass_cost
from reportgen.stats.selection.space import SubsetSpace

# A choice of about 0.4 s for the path, which takes some 150 passes: this is one pass for every fold, in nanoseconds.
MOST_EXACT_WORK = 2.5e6


class IrlsSubsetSearch(SubsetSearch):
    """Fits every subset with the full model's family, so it does not suit one with a parameter of its own."""

    def fits(self, space: SubsetSpace, fit: Fit, problem: Problem) -> GlmFits:
        return GlmFits(orthonormalized(space, fit, problem.x))


class LikelihoodLasso(LassoMethod):
    error_name = "Mean deviance"

    def path(self, problem: LassoProblem, is_separated: bool) -> LassoPath | Omitted:
        if pass_cost(problem.fit.n, problem.fit.rank) * (len(problem.folds) + 1) <= MOST_EXACT_WORK:
            return likelihood_path(problem)
        if is_separated:
            return Omitted("separation rules out the approximation that it needs for this many cases")
        return quadratic_path(problem)

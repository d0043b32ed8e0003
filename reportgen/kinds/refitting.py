"""Capabilities for a kind whose submodels must each be fitted afresh, with all their parameters."""

import math
from dataclasses import dataclass, replace

import numpy as np

from reportgen.arrays import Matrix
from reportgen.kinds.glm.deviances import Deviances
from reportgen.kinds.selection import SubsetSearch
from reportgen.stats.fitted import Fit, Fitter, Problem
from reportgen.stats.irls import NoValidFit
from reportgen.stats.restrictions import column_lengths, null_space
from reportgen.stats.selection.refitted import RefittedSubsets
from reportgen.stats.selection.space import SubsetSpace

# Far finer than any printed χ².
TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False, kw_only=True)
class LikelihoodRatios(Deviances):
    """Each change is twice the fall in the log-likelihood, with every parameter estimated again."""

    basis = "refitted"

    fitter: Fitter

    def rise(self, rows: Matrix) -> float:
        fit, lengths = self.fit, column_lengths(self.fit)
        scaled = rows / lengths
        free = null_space(scaled / np.linalg.norm(scaled, axis=1, keepdims=True)) / lengths[:, None]
        problem = replace(fit.problem, x=fit.problem.x[:, fit.kept] @ free)
        try:
            restricted = self.fitter(problem, fit.eta if self.is_regular else None, TOLERANCE)
        except NoValidFit:
            return math.inf
        return max(self.change_from(restricted), 0.0)


class RefittingSearch(SubsetSearch):
    """Fits each subset as the model itself was. One fit takes about `passes` over the cases."""

    def __init__(self, fitter: Fitter, passes: int) -> None:
        self._fitter, self._passes = fitter, passes

    def fits(self, space: SubsetSpace, fit: Fit, problem: Problem) -> RefittedSubsets:
        return RefittedSubsets(space, problem, fit.eta, self._fitter, self._passes)

"""What a negative binomial model answers. At its own θ it is a GLM, and every submodel gets a θ of its own."""

from dataclasses import dataclass, replace

import numpy as np

from reportgen.arrays import Indices, Vector
from reportgen.kinds.deletion import Closeness
from reportgen.kinds.glm.deletion import OneStepDeletion
from reportgen.kinds.glm.kind import GlmKind
from reportgen.kinds.kind import Assumption
from reportgen.kinds.refitting import LikelihoodRatios, RefittingSearch
from reportgen.kinds.response import Response
from reportgen.omitted import Omitted
from reportgen.spec.analysis import ModelSpec
from reportgen.stats.families import NEGATIVE_BINOMIAL, Family
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.irls import TOLERANCE, NoValidFit, fit_problem
from reportgen.stats.negative_binomial import fit_negative_binomial

# Measured: about four rounds, each of a few passes.
PASSES_PER_FIT = 12


@dataclass(frozen=True, eq=False, kw_only=True)
class NegativeBinomialRatios(LikelihoodRatios):
    def null_deviance(self, change: float, has_intercept: bool) -> float | None:
        """As in glm.nb, it is at the full model's θ, so that it can be set beside the residual deviance."""
        try:
            return fit_problem(replace(self.fit.problem, x=np.ones((self.fit.n, int(has_intercept))))).deviance
        except NoValidFit:
            return None


class DeletionAtTheta(OneStepDeletion):
    """One step with θ held, as R does. Each refit has its own θ, and so a deviance that cannot be compared."""

    prose = "kinds/negative_binomial/deletion.html"
    # In a distribution this skewed, sound zeros have large deviances.
    screens_deviance = False

    def closeness(self, fit: Fit, intercept: bool, dropped: Indices, deviance: float) -> Closeness:
        return Closeness(theta=fit.family.theta)


class NegativeBinomialKind(GlmKind):
    name = "negative_binomial"

    def accepts(self, options: ModelSpec) -> bool:
        return options.family == NEGATIVE_BINOMIAL and options.zeros is None

    def fit(self, problem: Problem, start: Vector | None = None, tolerance: float = TOLERANCE) -> Fit:
        return fit_negative_binomial(problem, start, tolerance)

    def assumptions(self, family: Family, response: Response) -> frozenset[Assumption]:
        return super().assumptions(family, response) - {Assumption.FIXED_DISPERSION} | {Assumption.COUNT_SHAPE}

    def r_call(self, arguments: str, family: Family) -> str:
        return f"MASS::glm.nb({arguments},\n    link = {family.link_name}, control = glm.control(1e-10, 100))"

    def parameter_count(self, fit: Fit) -> int:
        return fit.rank + 1

    def decomposition(self, fit: Fit, is_regular: bool) -> NegativeBinomialRatios:
        return NegativeBinomialRatios(fit, is_regular, fitter=fit_negative_binomial)

    deletion = DeletionAtTheta()
    subset_search = RefittingSearch(fit_negative_binomial, PASSES_PER_FIT)
    lasso = Omitted("θ would have to be estimated again at every penalty")

"""What a Firth fit answers. Its tests and intervals come from the penalized likelihood."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.kinds.glm.deletion import OneStepDeletion
from reportgen.kinds.glm.deviances import Deviances
from reportgen.kinds.glm.kind import GlmKind
from reportgen.kinds.inference import Profiler
from reportgen.kinds.refitting import RefittingSearch
from reportgen.omitted import Omitted
from reportgen.spec.analysis import ModelSpec
from reportgen.stats.families import Family
from reportgen.stats.firth import PenalizedProfile, fit_firth
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.irls import TOLERANCE

# Measured: about six Newton steps.
PASSES_PER_FIT = 10
# A choice: with log odds whose standard errors are under this, the delta method agrees with the costly profile.
WELL_DETERMINED = 0.2


@dataclass(frozen=True, eq=False)
class PenalizedDeviances(Deviances):
    """A restricted fit keeps the full model's penalty (Heinze and Schemper 2002)."""

    basis = "penalized"
    names = replace(Deviances.names, change="penalized deviance", changes="penalized deviances")

    @cached_property
    def _profile(self) -> PenalizedProfile:
        return PenalizedProfile(self.fit)

    def rise(self, rows: Matrix) -> float:
        return self._profile.rise(rows)

    def change_from(self, smaller: Fit) -> float:
        return self._profile.rise_to(smaller)

    def null_deviance(self, change: float, has_intercept: bool) -> float:
        """That of a Firth fit with no terms, as in brglm2."""
        return fit_firth(replace(self.fit.problem, x=np.ones((self.fit.n, int(has_intercept))))).deviance


class PenalizedDeletion(OneStepDeletion):
    prose = "kinds/firth/deletion.html"

    def likelihood_p_value(self, fit: Fit, reduced: Fit) -> float:
        """The coefficients' tests are likelihood ratios already."""
        return math.nan


class FirthKind(GlmKind):
    name = "firth"

    def accepts(self, options: ModelSpec) -> bool:
        return options.estimator == "firth"

    def fit(self, problem: Problem, start: Vector | None = None, tolerance: float = TOLERANCE) -> Fit:
        return fit_firth(problem, start, tolerance)

    def r_call(self, arguments: str, family: Family) -> str:
        method = 'method = brglm2::brglmFit, type = "AS_mean", epsilon = 1e-10, maxit = 500'
        return f"glm({arguments}, family = binomial,\n    {method})"

    def separation(self, fit: Fit) -> None:
        """The penalty keeps every estimate finite."""

    distrusts_wald = True

    def decomposition(self, fit: Fit, is_regular: bool) -> PenalizedDeviances:
        return PenalizedDeviances(fit, is_regular)

    def profiler(self) -> Profiler:
        return lambda fit, row, rise: PenalizedProfile(fit).limits(row, rise)

    def mean_change(
        self, fit: Fit, rows: Matrix, offsets: Vector, critical: float
    ) -> tuple[float, float, float] | None:
        if np.linalg.norm(rows @ fit.triangle.r_inverse, axis=1).max() < WELL_DETERMINED:
            return None
        start, end = fit.family.link.inverse(rows @ fit.estimates + offsets)
        return float(end - start), *PenalizedProfile(fit).difference_limits(rows, offsets, critical**2)

    why_no_other_family = Omitted("Firth’s penalty is fitted with the binomial family and the logit link only")
    why_no_robust_errors = Omitted("a sandwich estimate is unreliable in the sparse data that Firth’s method is for")
    deletion = PenalizedDeletion()
    subset_search = RefittingSearch(fit_firth, PASSES_PER_FIT)
    lasso = Omitted("its penalty would take the place of Firth’s")

"""What a mixed model answers, and what it can do."""

from dataclasses import replace

import numpy as np

from reportgen.arrays import Vector
from reportgen.formula.evaluate import Evaluator
from reportgen.formula.syntax import Node
from reportgen.formula.terms import Formula
from reportgen.kinds.glm.kind import GlmKind
from reportgen.kinds.inference import NormalErrors
from reportgen.kinds.kind import Assumption, ModelKind
from reportgen.kinds.linear.kind import LinearKind
from reportgen.kinds.mixed.deletion import DeletionAtVariances
from reportgen.kinds.mixed.groups import random_design
from reportgen.kinds.mixed.refusals import check_options, check_problem
from reportgen.kinds.mixed.selection import FullLikelihoodSearch
from reportgen.kinds.response import Response
from reportgen.omitted import Omitted
from reportgen.spec.analysis import ModelSpec
from reportgen.stats.covariance import Covariance
from reportgen.stats.families import Family
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.irls import TOLERANCE
from reportgen.stats.mixed.box_cox import MixedPowerProfile
from reportgen.stats.mixed.fitted import MixedFit
from reportgen.stats.mixed.laplace import fit_laplace
from reportgen.stats.mixed.linear import fit_linear_mixed
from reportgen.stats.mixed.search import GRADIENT_SOUGHT
from reportgen.stats.sampling import draw_response


def as_mixed(fit: Fit) -> MixedFit:
    assert isinstance(fit, MixedFit)
    return fit


class MixedKind(ModelKind):
    name = "mixed"
    has_random_effects = True

    def accepts(self, options: ModelSpec) -> bool:
        """Any spec whose formula has a random term, so that what cannot be fitted is refused with its reason."""
        return True

    def read_response(self, node: Node, evaluator: Evaluator, weights: Vector, options: ModelSpec) -> Response:
        plain = LinearKind() if LinearKind().accepts(options) else GlmKind()
        return plain.read_response(node, evaluator, weights, options)

    def with_groups(self, problem: Problem, formula: Formula, evaluator: Evaluator, options: ModelSpec) -> Problem:
        check_options(options)
        problem = replace(problem, random=random_design(formula, evaluator, options.coding))
        check_problem(problem)
        return problem

    def fit(self, problem: Problem, start: Vector | None = None, tolerance: float = TOLERANCE) -> MixedFit:
        gradient = max(GRADIENT_SOUGHT, tolerance**0.5)
        return fit_linear_mixed(problem, gradient) if problem.family.is_linear else fit_laplace(problem, gradient)

    def assumptions(self, family: Family, response: Response) -> frozenset[Assumption]:
        plain = LinearKind() if family.is_linear else GlmKind()
        return plain.assumptions(family, response) | {Assumption.RANDOM_EFFECTS}

    def r_call(self, arguments: str, family: Family) -> str:
        if family.is_linear:
            return f"lmerTest::lmer({arguments})"
        control = 'lme4::glmerControl("bobyqa", tolPwrss = 1e-11)'
        return (
            f'lme4::glmer({arguments},\n    family = {family.name}(link = "{family.link_name}"), control = {control})'
        )

    def simulate(self, fit: Fit, rng: np.random.Generator) -> Vector:
        """New groups as well as new cases, as lme4's simulate draws by default."""
        return draw_response(rng, fit, as_mixed(fit).drawn_means(rng), np.ones(fit.n))

    def log_likelihood(self, fit: Fit) -> float:
        """The full likelihood's maximum: restricted likelihoods with different fixed effects cannot be compared."""
        return as_mixed(fit).full_log_likelihood

    def parameter_count(self, fit: Fit) -> int:
        return super().parameter_count(fit) + as_mixed(fit).random.parameter_count

    # Capabilities of the fit stage.

    def covariance(self, fit: Fit) -> Covariance:
        return as_mixed(fit).tested_covariance if fit.converged else super().covariance(fit)

    def normal_errors(self, fit: Fit) -> NormalErrors | Omitted:
        return NormalErrors(fit.dispersion) if fit.family.is_linear else super().normal_errors(fit)

    # Capabilities of the other stages.

    power_profile = MixedPowerProfile
    deletion = DeletionAtVariances()
    masking_search = Omitted("it is made for models without random effects")
    subset_search = FullLikelihoodSearch()
    lasso = Omitted("the variance components would have to be estimated again at every penalty")

"""What a generalized linear model answers, and what it can do."""

from typing import ClassVar

from reportgen.arrays import Vector
from reportgen.formula.evaluate import Evaluator
from reportgen.formula.syntax import Node
from reportgen.kinds.glm.deletion import OneStepDeletion
from reportgen.kinds.glm.deviances import Deviances
from reportgen.kinds.glm.response import read_response
from reportgen.kinds.glm.selection import IrlsSubsetSearch, LikelihoodLasso
from reportgen.kinds.inference import Profiler
from reportgen.kinds.kind import Assumption, ModelKind
from reportgen.kinds.response import Response
from reportgen.kinds.selection import LassoMethod, SubsetSearch
from reportgen.omitted import Omitted
from reportgen.spec.analysis import ModelSpec
from reportgen.stats.families import LINEAR, Family, family_named
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.irls import TOLERANCE, fit_problem
from reportgen.stats.profile import profile_limits
from reportgen.stats.structural_break import StructuralBreak


class GlmKind(ModelKind):
    name = "glm"

    def accepts(self, options: ModelSpec) -> bool:
        return family_named(options.family, options.link) != LINEAR

    def read_response(self, node: Node, evaluator: Evaluator, weights: Vector, options: ModelSpec) -> Response:
        return read_response(node, evaluator, weights, family_named(options.family, options.link), options.event)

    def fit(self, problem: Problem, start: Vector | None = None, tolerance: float = TOLERANCE) -> Fit:
        return fit_problem(problem, start, tolerance)

    def assumptions(self, family: Family, response: Response) -> frozenset[Assumption]:
        made = {Assumption.LINEAR_PREDICTOR, Assumption.LINK, Assumption.INDEPENDENCE, Assumption.NO_OUTLIERS}
        if not family.distribution.is_discrete:
            made.add(Assumption.CONSTANT_DISPERSION)
        elif not response.is_binary:
            made.add(Assumption.COUNT_DISTRIBUTION)
            if not family.estimates_dispersion:
                made.add(Assumption.FIXED_DISPERSION)
        return frozenset(made)

    def r_call(self, arguments: str, family: Family) -> str:
        maker = "Gamma" if family.name == "gamma" else family.name
        return f'glm({arguments},\n    family = {maker}(link = "{family.link_name}"), epsilon = 1e-12, maxit = 100)'

    # Capabilities of the fit stage.

    def decomposition(self, fit: Fit, is_regular: bool) -> Deviances:
        return Deviances(fit, is_regular)

    def profiler(self) -> Profiler:
        return profile_limits

    structural_break = StructuralBreak

    # Capabilities of the checks and remedies.

    power_profile = Omitted("a generalized linear model changes scale through its link, not its response")

    # Capabilities of the influence stage.

    deletion = OneStepDeletion()

    # Capabilities of the selection stage.
    subset_search: ClassVar[SubsetSearch | Omitted] = IrlsSubsetSearch()
    lasso: ClassVar[LassoMethod | Omitted] = LikelihoodLasso()

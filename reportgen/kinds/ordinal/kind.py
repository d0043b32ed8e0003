"""What an ordinal model answers. Every submodel gets thresholds of its own."""

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.errors import InputError, excerpt
from reportgen.formula.evaluate import Evaluator
from reportgen.formula.syntax import Node
from reportgen.formula.terms import Formula
from reportgen.kinds.inference import Profiler
from reportgen.kinds.kind import Assumption, ModelKind
from reportgen.kinds.ordinal.deletion import OrdinalDeletion
from reportgen.kinds.ordinal.response import read_grades
from reportgen.kinds.refitting import LikelihoodRatios, RefittingSearch
from reportgen.kinds.response import Response
from reportgen.omitted import Omitted
from reportgen.spec.analysis import ModelSpec
from reportgen.stats.covariance import Covariance
from reportgen.stats.families import ORDINAL, Family
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.irls import TOLERANCE
from reportgen.stats.ordinal.fitted import OrdinalFit
from reportgen.stats.ordinal.fitting import fit_ordinal
from reportgen.stats.ordinal.profile import ordinal_profile_limits
from reportgen.stats.ordinal.separation import ordinal_separation
from reportgen.stats.separation import Separation

# Measured: about four Newton steps, each dearer than a GLM's.
PASSES_PER_FIT = 12


def as_ordinal(fit: Fit) -> OrdinalFit:
    assert isinstance(fit, OrdinalFit)
    return fit


class OrdinalKind(ModelKind):
    name = "ordinal"

    def accepts(self, options: ModelSpec) -> bool:
        return options.family == ORDINAL

    def read_response(self, node: Node, evaluator: Evaluator, weights: Vector, options: ModelSpec) -> Response:
        return read_grades(node, evaluator, weights)

    def check_fittable(self, node: Node, response: Response) -> None:
        assert response.grades
        if len(labels := response.grades.labels) < 2:
            raise InputError(
                f"{excerpt(node)} is {excerpt(labels[0])} in every case used. An ordinal model needs several grades."
            )

    def with_groups(self, problem: Problem, formula: Formula, evaluator: Evaluator, options: ModelSpec) -> Problem:
        if not formula.intercept:
            raise InputError(
                "An ordinal model's thresholds are its intercepts. Take the - 1 or + 0 out of the formula."
            )
        return problem

    def fit(self, problem: Problem, start: Vector | None = None, tolerance: float = TOLERANCE) -> Fit:
        return fit_ordinal(problem, start, tolerance)

    def assumptions(self, family: Family, response: Response) -> frozenset[Assumption]:
        made = {Assumption.LINEAR_PREDICTOR, Assumption.LINK, Assumption.INDEPENDENCE, Assumption.NO_OUTLIERS}
        return frozenset({*made, Assumption.PROPORTIONAL_ODDS})

    def r_call(self, arguments: str, family: Family) -> str:
        return f'ordinal::clm({arguments},\n    link = "{family.link_name}")'

    def predict(self, fit: Fit, x: Matrix, offset: Vector) -> Vector:
        chances = as_ordinal(fit).chances_at(x[:, fit.kept] @ fit.estimates + offset)
        return np.asarray(chances.probabilities @ as_ordinal(fit).grades)

    def simulate(self, fit: Fit, rng: np.random.Generator) -> Vector:
        return np.asarray(as_ordinal(fit).grades[as_ordinal(fit).chances_at(fit.eta).draw(rng)])

    def parameter_count(self, fit: Fit) -> int:
        return fit.rank + fit.further_parameters

    def separation(self, fit: Fit) -> Separation | None:
        return ordinal_separation(as_ordinal(fit))

    def covariance(self, fit: Fit) -> Covariance:
        return Covariance(as_ordinal(fit).marginal_covariance, fit.df_tests)

    def decomposition(self, fit: Fit, is_regular: bool) -> LikelihoodRatios:
        return LikelihoodRatios(fit, is_regular, fitter=fit_ordinal)

    def profiler(self) -> Profiler:
        return ordinal_profile_limits

    power_profile = Omitted("an ordinal model uses only the order of the grades, which no power changes")
    deletion = OrdinalDeletion()
    subset_search = RefittingSearch(fit_ordinal, PASSES_PER_FIT)
    lasso = Omitted("it is not available for an ordinal model")

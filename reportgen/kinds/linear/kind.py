"""What a linear model answers, and what it can do."""

from reportgen.arrays import Vector
from reportgen.formula.evaluate import Evaluator
from reportgen.formula.syntax import Node
from reportgen.kinds.inference import NormalErrors
from reportgen.kinds.kind import Assumption, ModelKind
from reportgen.kinds.linear.deletion import ClosedFormDeletion, ForwardSearch
from reportgen.kinds.linear.selection import LeastSquaresLasso, TriangularSubsetSearch
from reportgen.kinds.linear.sums_of_squares import SumsOfSquares
from reportgen.kinds.response import Response, numeric_response
from reportgen.spec.analysis import ModelSpec
from reportgen.stats.box_cox import PowerProfile
from reportgen.stats.families import LINEAR, Family, family_named
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.irls import TOLERANCE, fit_problem
from reportgen.stats.structural_break import StructuralBreak


class LinearKind(ModelKind):
    name = "linear"

    def accepts(self, options: ModelSpec) -> bool:
        return family_named(options.family, options.link) == LINEAR

    def read_response(self, node: Node, evaluator: Evaluator, weights: Vector, options: ModelSpec) -> Response:
        return Response(numeric_response(node, evaluator), weights)

    def fit(self, problem: Problem, start: Vector | None = None, tolerance: float = TOLERANCE) -> Fit:
        return fit_problem(problem)

    def assumptions(self, family: Family, response: Response) -> frozenset[Assumption]:
        return frozenset(
            {
                Assumption.LINEAR_PREDICTOR,
                Assumption.NORMAL_ERRORS,
                Assumption.CONSTANT_DISPERSION,
                Assumption.INDEPENDENCE,
                Assumption.NO_OUTLIERS,
            }
        )

    def r_call(self, arguments: str, family: Family) -> str:
        return f"lm({arguments})"

    # Capabilities of the fit stage.

    def decomposition(self, fit: Fit, is_regular: bool) -> SumsOfSquares:
        return SumsOfSquares(fit)

    def normal_errors(self, fit: Fit) -> NormalErrors:
        return NormalErrors(fit.dispersion)

    structural_break = StructuralBreak

    # Capabilities of the checks and remedies.

    power_profile = PowerProfile

    # Capabilities of the influence stage.

    deletion = ClosedFormDeletion()
    masking_search = ForwardSearch()

    # Capabilities of the selection stage.
    subset_search = TriangularSubsetSearch()
    lasso = LeastSquaresLasso()

"""What a hurdle or zero-inflated model answers. A term is in both parts or in neither."""

from dataclasses import dataclass

from reportgen.arrays import Matrix, Vector
from reportgen.errors import InputError, excerpt
from reportgen.formula.evaluate import Evaluator
from reportgen.formula.syntax import Node
from reportgen.kinds.glm.response import read_response
from reportgen.kinds.kind import Assumption, ModelKind
from reportgen.kinds.refitting import LikelihoodRatios, RefittingSearch
from reportgen.kinds.response import Response
from reportgen.kinds.two_part.deletion import TwoPartDeletion
from reportgen.kinds.two_part.parts import PartKind, part_covariance, part_separation
from reportgen.omitted import Omitted
from reportgen.spec.analysis import ModelSpec
from reportgen.stats.covariance import Covariance
from reportgen.stats.families import Family, family_named
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.irls import TOLERANCE
from reportgen.stats.separation import Separation
from reportgen.stats.two_part import TwoPartFit
from reportgen.stats.two_part_fitting import fit_two_part

# Measured: about eight Newton steps, each over two sets of coefficients.
PASSES_PER_FIT = 30


@dataclass(frozen=True, eq=False, kw_only=True)
class JointRatios(LikelihoodRatios):
    """A restriction holds in both parts."""

    def null_deviance(self, change: float, has_intercept: bool) -> None:
        return None


def _two_part(fit: Fit) -> TwoPartFit:
    assert isinstance(fit, TwoPartFit)
    return fit


class TwoPartKind(ModelKind):
    name = "two_part"

    def accepts(self, options: ModelSpec) -> bool:
        return options.zeros is not None

    def read_response(self, node: Node, evaluator: Evaluator, weights: Vector, options: ModelSpec) -> Response:
        return read_response(node, evaluator, weights, family_named(options.family), None)

    def check_fittable(self, node: Node, response: Response) -> None:
        if response.values.min() > 0:
            raise InputError(f"{excerpt(node)} is never zero, so there are no zeros to model. Remove model.zeros.")
        if response.values.max() <= 1:
            raise InputError(
                f"{excerpt(node)} is never above 1, so there is no count part to fit. "
                "Remove model.zeros, and use family: binomial."
            )

    def fit(self, problem: Problem, start: Vector | None = None, tolerance: float = TOLERANCE) -> Fit:
        return fit_two_part(problem, start, tolerance)

    def assumptions(self, family: Family, response: Response) -> frozenset[Assumption]:
        made = {Assumption.LINEAR_PREDICTOR, Assumption.COUNT_SHAPE, Assumption.INDEPENDENCE, Assumption.NO_OUTLIERS}
        return frozenset(made if family.has_theta else {*made, Assumption.FIXED_DISPERSION})

    def r_call(self, arguments: str, family: Family) -> str:
        function = "hurdle" if family.zeros == "hurdle" else "zeroinfl"
        distribution = "negbin" if family.has_theta else "poisson"
        return f'pscl::{function}({arguments},\n    dist = "{distribution}", reltol = 1e-14)'

    def predict(self, fit: Fit, x: Matrix, offset: Vector) -> Vector:
        return _two_part(fit).counts_at(x[:, fit.kept], offset).mean

    def parameter_count(self, fit: Fit) -> int:
        return 2 * fit.rank + fit.family.has_theta

    def separation(self, fit: Fit) -> Separation | None:
        return part_separation(fit)

    def parts(self, fit: Fit) -> tuple[tuple[ModelKind, Fit], ...]:
        if fit.family.zeros == "hurdle":
            return (PartKind("hurdle_count"), fit), (PartKind("hurdle_zero"), _two_part(fit).zero_part)
        return (PartKind("inflated_count"), fit), (PartKind("inflated_zero"), _two_part(fit).zero_part)

    def covariance(self, fit: Fit) -> Covariance:
        return part_covariance(fit)

    def decomposition(self, fit: Fit, is_regular: bool) -> JointRatios:
        return JointRatios(fit, is_regular, fitter=fit_two_part)

    def mean_change(self, fit: Fit, rows: Matrix, offsets: Vector, critical: float) -> tuple[float, float, float]:
        change, error = _two_part(fit).mean_change(rows, offsets)
        return change, change - critical * error, change + critical * error

    power_profile = Omitted("a model of counts keeps its response as it is")
    why_no_robust_errors = Omitted("they are not available for a model of two parts")
    deletion = TwoPartDeletion()
    subset_search = RefittingSearch(fit_two_part, PASSES_PER_FIT)
    lasso = Omitted("it is not available for a model of two parts")

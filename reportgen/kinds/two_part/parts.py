"""Each part of a two-part model as a model of its own, so that its effects can be read like any other's."""

import numpy as np

from reportgen.arrays import Mask, Vector
from reportgen.formula.evaluate import Evaluator
from reportgen.formula.syntax import Node
from reportgen.kinds.kind import Assumption, ModelKind, PartName
from reportgen.kinds.response import Response
from reportgen.spec.analysis import ModelSpec
from reportgen.stats.covariance import Covariance
from reportgen.stats.families import Family
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.irls import TOLERANCE, NoValidFit
from reportgen.stats.separation import Separation, separation_of
from reportgen.stats.two_part import PartFit, TwoPartFit

# A probability or a rate this near its limit is where a run-away fit stops.
AT_LIMIT = 1e-7


def part_covariance(fit: Fit) -> Covariance:
    assert isinstance(fit, PartFit)
    return Covariance(fit.marginal_covariance, fit.df_tests)


def part_separation(fit: Fit) -> Separation | None:
    """The estimates of one part that rest only on cases which tell it nothing."""
    return separation_of(fit, _spent(fit))


def _spent(fit: Fit) -> Mask:
    if not isinstance(fit, TwoPartFit):
        return np.asarray(np.minimum(fit.mu, 1 - fit.mu) < AT_LIMIT)
    counts = fit.counts
    unseen = fit.problem.y == 0 if counts.zeros == "hurdle" else counts.positive_probability < AT_LIMIT
    return np.asarray(unseen | (counts.rate < AT_LIMIT))


class PartKind(ModelKind):
    """Reads one part's estimates, with Wald's tests and intervals as in pscl. Only the whole model can be refitted."""

    name = "two_part"

    def __init__(self, part: PartName) -> None:
        self.part = part

    def accepts(self, options: ModelSpec) -> bool:
        return False

    def read_response(self, node: Node, evaluator: Evaluator, weights: Vector, options: ModelSpec) -> Response:
        return Response(evaluator.numbers(node), weights)

    def fit(self, problem: Problem, start: Vector | None = None, tolerance: float = TOLERANCE) -> Fit:
        raise NoValidFit

    def assumptions(self, family: Family, response: Response) -> frozenset[Assumption]:
        return frozenset()

    def r_call(self, arguments: str, family: Family) -> str:
        return ""

    def covariance(self, fit: Fit) -> Covariance:
        return part_covariance(fit)

    def separation(self, fit: Fit) -> Separation | None:
        return part_separation(fit)

"""What a formula's functions may ask of the evaluator that calls them, and what they learn from the data."""

from dataclasses import dataclass, field
from typing import Protocol, Self

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.data.table import Factor
from reportgen.formula.functions import bound_arguments
from reportgen.formula.syntax import Node, constant, is_call
from reportgen.stats.polynomials import OrthogonalPolynomials
from reportgen.stats.splines import SplineBasis

Value = Vector | Matrix | Factor


@dataclass(frozen=True)
class Learned:
    """What poly(), ns(), cut() and the like took from the fitted data, so that new cases are coded the same way."""

    polynomials: dict[Node, OrthogonalPolynomials] = field(default_factory=dict)
    splines: dict[Node, SplineBasis] = field(default_factory=dict)
    breaks: dict[Node, Vector] = field(default_factory=dict)
    levels: dict[Node, tuple[str, ...]] = field(default_factory=dict)
    scales: dict[Node, tuple[float, float]] = field(default_factory=dict)
    factor_values: dict[Node, Vector] = field(default_factory=dict)
    dates: set[Node] = field(default_factory=set)

    @property
    def moves_with_cases(self) -> bool:
        """Whether a refit to other cases would code the same case differently."""
        equal_bands = any(constant(bound_arguments(call)["breaks"]) for call in self.breaks if is_call(call, "cut"))
        return bool(self.polynomials or self.splines or self.scales or equal_bands)


class Scope(Protocol):
    """The cases on which a function's arguments are computed. `Evaluator` describes each member."""

    @property
    def cases(self) -> Indices: ...
    @property
    def learned(self) -> Learned: ...
    @property
    def noun(self) -> str: ...
    @property
    def keeps_missing(self) -> bool: ...
    @property
    def levels_must_exist(self) -> bool: ...
    def of_first_case(self) -> Self: ...
    def keeping_missing(self) -> Self: ...
    def value(self, node: Node) -> Value: ...
    def numbers(self, node: Node) -> Vector: ...
    def truth(self, node: Node) -> Vector: ...
    def is_date(self, node: Node) -> bool: ...

"""A model's predictors as a reader knows them: each variable together with its powers."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.data.table import Factor
from reportgen.formula.evaluate import Evaluator
from reportgen.formula.functions import SPLINES
from reportgen.formula.marginality import powers
from reportgen.formula.scope import Value
from reportgen.formula.syntax import Call, Name, Node, Number, column_names, is_call
from reportgen.formula.terms import Formula, Term
from reportgen.model.model import Model
from reportgen.stats.added_columns import standardized


@dataclass(frozen=True, eq=False)
class Predictor:
    """A variable with its powers: x, I(x^2) and I(x^3) are one predictor of degree 3, whose `variable` is x."""

    variable: Node
    value: Vector | Factor
    degree: int
    strength: float

    @property
    def name(self) -> str:
        return str(_underlying(self.variable))

    @property
    def subject(self) -> Node:
        """The variable without any basis that expands or scales it."""
        return _underlying(self.variable)

    @property
    def is_spline(self) -> bool:
        return is_call(self.variable, *SPLINES)

    @property
    def is_shaped(self) -> bool:
        """Whether the model already gives it a form other than a straight line."""
        return self.degree > 1 or not isinstance(_underlying(self.variable), Name)

    def spline(self, df: int) -> Node:
        """The natural spline in it."""
        return Call("ns", (_underlying(self.variable), Number(df)))

    @property
    def is_factor(self) -> bool:
        return isinstance(self.value, Factor)

    def terms_in(self, formula: Formula) -> tuple[Term, ...]:
        """The terms that use any of its columns."""
        own = set(column_names(self.variable))
        return tuple(term for term in formula.terms if own & set(term.columns))

    @cached_property
    def distinct(self) -> int:
        """How many values it takes, counted only as far as any check needs."""
        if isinstance(self.value, Factor):
            return len(self.value.levels)
        head = len(np.unique(self.value[:500]))
        return head if head > 30 else len(np.unique(self.value))

    def columns(self) -> Matrix:
        """Its dummies, or its standardized values. They are not kept, as a report holds its predictors to the end."""
        if isinstance(self.value, Factor):
            return np.asarray(self.value.codes == np.arange(1, len(self.value.levels))[:, None], dtype=float).T
        return standardized(self.value)[:, None]


def predictors_of(model: Model) -> tuple[Predictor, ...]:
    """The predictors, in the formula's order. `strength` is the largest Wald statistic among one's coefficients."""
    fit, design = model.fit, model.design
    with np.errstate(all="ignore"):
        sizes = np.nan_to_num(fit.spread(np.abs(fit.estimates) / np.linalg.norm(fit.triangle.r_inverse, axis=1), 0))
    strengths = dict.fromkeys(design.formula.variables, 0.0)
    for column, size in zip(design.columns, sizes.tolist(), strict=True):
        for part in column.parts:
            strengths[part.variable] = max(strengths[part.variable], size)

    evaluator = Evaluator(model.frame.columns, model.frame.cases, design.learned)
    found: dict[frozenset[Node], Predictor] = {}
    for variable in sorted(strengths, key=lambda variable: _degree(variable, design.values[variable])[0]):
        value = design.values[variable]
        lowest, highest = _degree(variable, value)
        bases = frozenset({variable} if isinstance(value, Factor) else powers(variable))
        lower = found.get(bases)
        if lower and len(bases) == 1 and lowest == lower.degree + 1:
            found[bases] = replace(lower, degree=highest, strength=max(lower.strength, strengths[variable]))
            continue
        values = value if _underlying(variable) is variable else evaluator.numbers(_underlying(variable))
        key = bases if lowest == 1 and not lower else frozenset({Call("I", (variable,))})
        found[key] = Predictor(variable, values, highest if lowest == 1 else 1, strengths[variable])
    order = list(strengths)
    return tuple(sorted(found.values(), key=lambda predictor: order.index(predictor.variable)))


def _underlying(variable: Node) -> Node:
    """The x of poly(x, 2), ns(x, 4) or scale(x), which is what the reader knows."""
    return variable.arguments[0] if is_call(variable, "poly", "scale", *SPLINES) else variable


def _degree(variable: Node, value: Value) -> tuple[int, int]:
    """The lowest and highest powers that a variable brings."""
    if isinstance(value, Factor):
        return 1, 1
    if value.ndim > 1:
        return 1, value.shape[1]
    degree = powers(variable).total()
    return degree, degree


def strongest(predictors: tuple[Predictor, ...], most: int) -> tuple[Predictor, ...]:
    """The few predictors with the largest Wald statistics, in the formula's order."""
    chosen = sorted(predictors, key=lambda predictor: -predictor.strength)[:most]
    return tuple(predictor for predictor in predictors if predictor in chosen)

"""The values of a formula's variables, for the data that are fitted or for new cases."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.data.table import Column, Factor
from reportgen.errors import InputError, excerpt, listed, suggestion
from reportgen.formula.functions import ELEMENTWISE, bound_arguments, switch
from reportgen.formula.limits import MOST_COLUMNS, MOST_DEGREE
from reportgen.formula.syntax import (
    Binary,
    Call,
    Logical,
    Name,
    Node,
    Number,
    Parenthesized,
    Quoted,
    Unary,
    children,
    column_names,
    constant,
    number_text,
)
from reportgen.stats.polynomials import OrthogonalPolynomials, orthogonal_polynomials

Value = Vector | Matrix | Factor

LOGICAL = ("FALSE", "TRUE")
LARGEST = 1e150  # Beyond this a sum of squares overflows.
ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
}
COMPARISON: dict[str, Callable[..., Any]] = {
    "<": np.less,
    ">": np.greater,
    "<=": np.less_equal,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}


@dataclass(frozen=True)
class Learned:
    """What poly(), scale() and factor() took from the fitted data, so that new cases are coded the same way."""

    polynomials: dict[Node, OrthogonalPolynomials] = field(default_factory=dict)
    scales: dict[Node, tuple[float, float]] = field(default_factory=dict)
    factor_values: dict[Node, Vector] = field(default_factory=dict)


@dataclass(frozen=True)
class Evaluator:
    """`cases` numbers the rows for error messages; `noun` says what they are."""

    columns: Mapping[str, Column]
    cases: Indices
    learned: Learned = field(default_factory=Learned)
    noun: str = "case"

    def value(self, node: Node) -> Value:
        with np.errstate(all="ignore"):
            value = self._value(node)
        if not isinstance(value, Factor) and not (value.min() > -LARGEST and value.max() < LARGEST):
            raise self._undefined(node, value)
        return value

    def numbers(self, node: Node) -> Vector:
        value = self.value(node)
        if isinstance(value, Factor):
            if value.levels == LOGICAL:
                return value.codes.astype(float)
            raise InputError(f"{excerpt(node)} must be numeric here, but it holds categories: {listed(value.levels)}.")
        if value.ndim > 1:
            raise InputError(f"{excerpt(node)} gives several columns, so it can only be a term of its own.")
        return value

    def _value(self, node: Node) -> Value:
        match node:
            case Name(name):
                if name not in self.columns:
                    raise InputError(f"There is no column {excerpt(name)}. {suggestion(name, self.columns, 'columns')}")
                column = self.columns[name]
                return column if isinstance(column, Factor) else column.values
            case Number(number) | Logical(number):
                return np.full(len(self.cases), float(number))
            case Parenthesized(inner) | Call("I" | "offset", (inner,)):
                return self.value(inner)
            case Unary(sign, operand):
                return -self.numbers(operand) if sign == "-" else self.numbers(operand)
            case Binary(operator, left, right) if operator in ARITHMETIC:
                scalar = constant(right)
                second = self.numbers(right) if scalar is None else scalar
                return np.asarray(ARITHMETIC[operator](self.numbers(left), second))
            case Binary(operator) if operator in COMPARISON:
                return Factor(self._compare(node).astype(np.intp), LOGICAL)
            case Call(function) if function != "cbind":
                return self._call(node, bound_arguments(node))
        raise InputError(f"{excerpt(node)} is not a number or a column. Put a column's name in backticks, not quotes.")

    def _compare(self, node: Binary) -> Indices:
        if isinstance(node.right, Quoted) and node.operator in ("==", "!="):
            factor = self.value(node.left)
            if not isinstance(factor, Factor) or node.right.value not in factor.levels:
                advice = suggestion(node.right.value, factor.levels if isinstance(factor, Factor) else (), "levels")
                raise InputError(f"{excerpt(node.left)} has no level {excerpt(node.right)}. {advice}")
            return np.asarray(COMPARISON[node.operator](factor.codes, factor.levels.index(node.right.value)))
        return np.asarray(COMPARISON[node.operator](self.numbers(node.left), self.numbers(node.right)))

    def _call(self, call: Call, arguments: dict[str, Node]) -> Value:
        if call.function in ("factor", "as.factor"):
            return self._factor(call, self.value(arguments["x"]))
        x = self.numbers(arguments["x"])
        if call.function == "poly":
            return self._poly(call, x, arguments)
        if call.function == "scale":
            return self._scale(call, x, arguments)
        if call.function == "log":
            return np.log(x) / np.log(self.numbers(arguments["base"])) if "base" in arguments else np.log(x)
        return ELEMENTWISE[call.function](x)

    def _factor(self, call: Call, value: Value) -> Factor:
        if isinstance(value, Factor):
            return value
        value = self.numbers(call.arguments[0])
        known = self.learned.factor_values.setdefault(call, np.unique(value))
        if len(known) > MOST_COLUMNS:
            raise InputError(f"{excerpt(call)} has {len(known):,} levels; the limit is {MOST_COLUMNS:,}. Is it an id?")
        levels = tuple(map(number_text, known))
        codes = np.minimum(np.searchsorted(known, value), len(known) - 1)
        if (strangers := np.flatnonzero(known[codes] != value)).size:
            row = strangers[0]
            raise InputError(
                f"{excerpt(call)} has no level {number_text(value[row])} ({self.noun} {self.cases[row]}). "
                f"Its levels are {listed(levels)}."
            )
        return Factor(codes, levels)

    def _poly(self, call: Call, x: Vector, arguments: dict[str, Node]) -> Matrix:
        degree = constant(arguments.get("degree", Number(1)))
        if degree is None or not degree.is_integer() or not 1 <= degree <= MOST_DEGREE:
            raise InputError(f"The degree in {excerpt(call)} must be a whole number from 1 to {MOST_DEGREE}.")
        if _option(call, arguments, "raw", default=False):
            return np.asarray(x[:, None] ** np.arange(1, int(degree) + 1))
        if call not in self.learned.polynomials:
            if (distinct := len(np.unique(x))) <= degree:
                raise InputError(
                    f"{excerpt(call)} needs more than {degree:.0f} distinct values, and there are {distinct}. "
                    "Lower the degree."
                )
            self.learned.polynomials[call] = orthogonal_polynomials(x, int(degree))
        return self.learned.polynomials[call].at(x)

    def _scale(self, call: Call, x: Vector, arguments: dict[str, Node]) -> Vector:
        if call not in self.learned.scales:
            centre = constant(arguments.get("center", Logical(True)))
            if centre is None:
                centre = float(x.mean()) if _option(call, arguments, "center", default=True) else 0.0
            spread = constant(arguments.get("scale", Logical(True)))
            if spread is None:
                scaled = _option(call, arguments, "scale", default=True)
                spread = float(np.sqrt(np.sum((x - centre) ** 2) / max(len(x) - 1, 1))) if scaled else 1.0
            if spread == 0:
                raise InputError(f"{excerpt(call)} divides by zero: the column does not vary. Take it out.")
            self.learned.scales[call] = (centre, spread)
        centre, spread = self.learned.scales[call]
        return (x - centre) / spread

    def _undefined(self, node: Node, value: Vector | Matrix) -> InputError:
        rows = np.flatnonzero(~(np.abs(value) < LARGEST).reshape(len(value), -1).all(axis=1))
        inputs = [child for child in children(node) if column_names(child)]
        where = " and ".join(f"{excerpt(child)} is {self.numbers(child)[rows[0]]:g}" for child in inputs)
        others = f" (and for {len(rows) - 1} more: {listed(self.cases[rows[1:]].tolist())})" if len(rows) > 1 else ""
        cause = "is too large to work with" if np.isfinite(value[rows[0]]).all() else "has no finite value"
        remedy = "Correct the value, change the formula, or list the case under data.exclude."
        return InputError(
            f"{excerpt(node)} {cause} for {self.noun} {self.cases[rows[0]]}{', where ' * bool(where)}{where}{others}. "
            + (remedy if self.noun == "case" else "Choose another value.")
        )


def _option(call: Call, arguments: dict[str, Node], name: str, *, default: bool) -> bool:
    value = switch(arguments.get(name, Logical(default)))
    if value is None:
        raise InputError(f"In {excerpt(call)}, {name} must be TRUE or FALSE.")
    return value

"""The values of a formula's variables, for the data that are fitted or for new cases."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.data.dates import date_text
from reportgen.data.table import Column, Factor, Numeric
from reportgen.errors import InputError, excerpt, listed, suggestion
from reportgen.formula.categories import cut, ifelse, relevel
from reportgen.formula.comparisons import COMPARISON, among, by_case, compare, joined
from reportgen.formula.functions import ELEMENTWISE, SPLINES, bound_arguments, option, whole_number
from reportgen.formula.limits import MOST_COLUMNS, MOST_DEGREE
from reportgen.formula.literals import (
    days_of,
    is_logical,
    level_values,
    members,
)
from reportgen.formula.scope import Learned, Value
from reportgen.formula.splines import learn_spline
from reportgen.formula.syntax import (
    Binary,
    Call,
    Logical,
    Name,
    Node,
    Not,
    Number,
    Parenthesized,
    Quoted,
    Unary,
    children,
    column_names,
    constant,
    is_call,
    number_text,
    unwrapped,
)
from reportgen.stats.polynomials import orthogonal_polynomials

LOGICAL = ("FALSE", "TRUE")
LARGEST = 1e150  # Beyond this a sum of squares overflows.
ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "%%": np.mod,
    "%/%": np.floor_divide,
}
REGROUPING = {"cut": cut, "relevel": relevel, "ifelse": ifelse}


@dataclass(frozen=True)
class Evaluator:
    """Computes expressions on columns. `cases` numbers the rows for error messages; `noun` says what they are.

    With `keeps_missing`, a missing or undefined value passes through as R's NA does. Otherwise it is refused.
    """

    columns: Mapping[str, Column]
    cases: Indices
    learned: Learned = field(default_factory=Learned)
    noun: str = "case"
    keeps_missing: bool = False
    levels_must_exist: bool = True

    def of_first_case(self) -> Self:
        return replace(self, cases=self.cases[:1])

    def keeping_missing(self) -> Self:
        return replace(self, keeps_missing=True)

    def value(self, node: Node) -> Value:
        with np.errstate(all="ignore"):
            value = self._value(node)
        if isinstance(value, Factor) or self.keeps_missing or (value.min() > -LARGEST and value.max() < LARGEST):
            return value
        raise self._undefined(node, value)

    def numbers(self, node: Node) -> Vector:
        value = self.value(node)
        if isinstance(value, Factor):
            if is_logical(value):
                return by_case(level_values(value), value)
            raise InputError(f"{excerpt(node)} must be numeric here, but it holds categories: {listed(value.levels)}.")
        if value.ndim > 1:
            raise InputError(f"{excerpt(node)} gives several columns, so it can only be a term of its own.")
        return value

    def truth(self, node: Node) -> Vector:
        """1 where a condition holds, 0 where it fails and NaN where it is open. A column of 0 and 1 is one too."""
        value = self.value(node)
        if isinstance(value, Factor):
            spelled = level_values(value)
            value = by_case(np.where(np.isnan(spelled), np.inf, spelled), value)
        if value.ndim > 1 or not ((value == 0) | (value == 1) | np.isnan(value)).all():
            raise InputError(f"{excerpt(node)} is neither true nor false. Compare it with a value, using == or >.")
        return value

    def is_date(self, node: Node) -> bool:
        """Whether the expression is a date: a column of dates, as.Date(), or either of them moved by some days."""
        match node := unwrapped(node):
            case Name(name):
                column = self.columns.get(name)
                if isinstance(column, Numeric) and column.is_date:
                    self.learned.dates.add(node)
                return node in self.learned.dates
            case Binary("+", left, right):
                return self.is_date(left) != self.is_date(right)
            case Binary("-", left, right):
                return self.is_date(left) and not self.is_date(right)
        return is_call(node, "as.Date")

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
                return _logical(compare(self, node))
            case Binary("%in%", left, right):
                # As in R, a missing value is in no list.
                return _logical(np.nan_to_num(among(self, left, members(right))))
            case Binary("&" | "|" as operator, left, right):
                return _logical(joined(operator, self.truth(left), self.truth(right)))
            case Not(operand):
                return _logical(1 - self.truth(operand))
            case Call("c") | Binary(":"):
                raise InputError(f"{excerpt(node)} is a list of values. Write x %in% {excerpt(node)}.")
            case Call(function) if function != "cbind":
                return self._call(node, bound_arguments(node))
        raise InputError(f"{excerpt(node)} is not a number or a column. Put a column's name in backticks, not quotes.")

    def _call(self, call: Call, arguments: dict[str, Node]) -> Value:
        if call.function in ("factor", "as.factor"):
            return self._factor(call, self.value(arguments["x"]))
        if call.function == "is.na":
            value = self.value(arguments["x"])
            return _logical((value.missing if isinstance(value, Factor) else np.isnan(value)).astype(float))
        if call.function == "as.Date":
            return self._day(arguments["x"])
        if call.function in REGROUPING:
            return REGROUPING[call.function](self, call)
        if call.function == "as.numeric":
            return self._as_numeric(arguments["x"])
        x = self.numbers(arguments["x"])
        if call.function == "poly":
            return self._poly(call, x)
        if call.function in SPLINES:
            if call not in self.learned.splines:
                self.learned.splines[call] = learn_spline(call, x)
            return self.learned.splines[call].at(x)
        if call.function == "scale":
            return self._scale(call, x, arguments)
        if call.function == "log":
            return np.log(x) / np.log(self.numbers(arguments["base"])) if "base" in arguments else np.log(x)
        return ELEMENTWISE[call.function](x)

    def _as_numeric(self, node: Node) -> Vector:
        """As in R, a category counts as its level's position, from 1."""
        value = self.value(node)
        if isinstance(value, Factor) and not is_logical(value):
            return by_case(np.arange(1.0, len(value.levels) + 1), value)
        return self.numbers(node)

    def _day(self, node: Node) -> Vector:
        if isinstance(node, Quoted):
            return np.full(len(self.cases), np.floor(days_of(node)))
        if not self.is_date(node):
            raise InputError(f"as.Date takes a date in quotes or a column of dates, and {excerpt(node)} is neither.")
        return np.floor(self.numbers(node))

    def _factor(self, call: Call, value: Value) -> Factor:
        if isinstance(value, Factor):
            return value
        value = self.numbers(call.arguments[0])
        known = self.learned.factor_values.setdefault(call, np.unique(value))
        if len(known) > MOST_COLUMNS:
            raise InputError(f"{excerpt(call)} has {len(known):,} levels; the limit is {MOST_COLUMNS:,}. Is it an id?")
        text_of = date_text if self.is_date(call.arguments[0]) else number_text
        levels = tuple(map(text_of, known.tolist()))
        codes = np.minimum(np.searchsorted(known, value), len(known) - 1)
        if (strangers := np.flatnonzero(known[codes] != value)).size:
            row = strangers[0]
            raise InputError(
                f"{excerpt(call)} has no level {text_of(float(value[row]))} ({self.noun} {self.cases[row]}). "
                f"Its levels are {listed(levels)}."
            )
        return Factor(codes, levels)

    def _poly(self, call: Call, x: Vector) -> Matrix:
        degree = whole_number(call, "degree", 1, MOST_DEGREE, default=1)
        if option(call, "raw", default=False):
            return np.asarray(x[:, None] ** np.arange(1, degree + 1))
        if call not in self.learned.polynomials:
            if (distinct := len(np.unique(x))) <= degree:
                raise InputError(
                    f"{excerpt(call)} needs more than {degree} distinct values, and there are {distinct}. "
                    "Lower the degree."
                )
            self.learned.polynomials[call] = orthogonal_polynomials(x, degree)
        return self.learned.polynomials[call].at(x)

    def _scale(self, call: Call, x: Vector, arguments: dict[str, Node]) -> Vector:
        if call not in self.learned.scales:
            known = x[~np.isnan(x)]
            centre = constant(arguments.get("center", Logical(True)))
            if centre is None:
                centre = float(known.sum() / max(len(known), 1)) if option(call, "center", default=True) else 0.0
            spread = constant(arguments.get("scale", Logical(True)))
            if spread is None:
                scaled = option(call, "scale", default=True)
                spread = float(np.sqrt(np.sum((known - centre) ** 2) / max(len(known) - 1, 1))) if scaled else 1.0
            if spread == 0:
                raise InputError(f"{excerpt(call)} divides by zero: the column does not vary. Take it out.")
            self.learned.scales[call] = (centre, spread)
        centre, spread = self.learned.scales[call]
        return (x - centre) / spread

    def _undefined(self, node: Node, value: Vector | Matrix) -> InputError:
        rows = np.flatnonzero(~(np.abs(value) < LARGEST).reshape(len(value), -1).all(axis=1))
        inputs = [child for child in children(node) if column_names(child)]
        lenient = replace(self, keeps_missing=True)
        if is_call(node, "ifelse"):
            inputs = [Name(name) for name in column_names(node) if isinstance(self.columns[name], Numeric)]
        where = " and ".join(f"{excerpt(child)} is {lenient.numbers(child)[rows[0]]:g}" for child in inputs)
        others = f" (and for {len(rows) - 1} more: {listed(self.cases[rows[1:]].tolist())})" if len(rows) > 1 else ""
        cause = "is too large to work with" if np.isfinite(value[rows[0]]).all() else "has no finite value"
        remedy = "Correct the value, change the formula, or list the case under data.exclude."
        return InputError(
            f"{excerpt(node)} {cause} for {self.noun} {self.cases[rows[0]]}{', where ' * bool(where)}{where}{others}. "
            + (remedy if self.noun == "case" else "Choose another value.")
        )


def _logical(truth: Vector) -> Factor:
    return Factor(np.nan_to_num(truth, nan=-1).astype(np.intp), LOGICAL)

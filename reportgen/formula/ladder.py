"""Tukey's ladder of powers, written as a formula would write each rung."""

import math
from dataclasses import dataclass

from reportgen.formula.functions import bound_arguments
from reportgen.formula.syntax import Binary, Call, Name, Node, Number, Parenthesized, Unary, constant, unwrapped

# Simplest first: a power is rounded to the first of these that the data allow.
LADDER = (1.0, 0.0, 0.5, -1.0, 2.0, -0.5, -2.0, 1 / 3)
LOG_BASES = {"log": math.e, "log2": 2.0, "log10": 10.0}


@dataclass(frozen=True)
class Rung:
    """A power of `base`, where 0 is the log. The expression's derivative is `factor` · base^(power − 1)."""

    base: Node
    power: float = 1.0
    factor: float = 1.0


def logarithm(node: Node) -> tuple[Node, float] | None:
    """The argument and the base, if the node is a logarithm."""
    match node := unwrapped(node):
        case Call(function, (inner, *_)) if function in LOG_BASES:
            base = constant(bound_arguments(node).get("base", Number(LOG_BASES[function])))
            return (unwrapped(inner), base) if base else None
    return None


def rung_of(node: Node) -> Rung:
    if (log := logarithm(node)) and log[1] > 1:
        return Rung(log[0], 0.0, 1 / math.log(log[1]))
    match node := unwrapped(node):
        case Call("log1p", (inner,)):
            return Rung(Binary("+", inner, Number(1)), 0.0)
        case Call("sqrt", (inner,)):
            return Rung(unwrapped(inner), 0.5, 0.5)
        case Binary("^", inner, exponent) if power := constant(exponent):
            return Rung(unwrapped(inner), power, power)
        case Binary("/", top, bottom) if (size := constant(top)) and (below := rung_of(bottom)).power:
            return Rung(below.base, -below.power, -size * below.power**2 / below.factor)
    return Rung(node)


def expression_at(base: Node, power: float) -> Node:
    """As a response. For a predictor, pass it through `as_variable`."""
    if power == 1:
        return base
    if power in (0, 0.5):
        return Call("sqrt" if power else "log", (base,))
    operand = base if isinstance(base, Name | Call) else Parenthesized(base)
    if power in (-0.5, -1, -2):
        return Binary("/", Number(1), operand if power == -1 else expression_at(base, -power))
    if power == 1 / 3:
        return Binary("^", operand, Parenthesized(Binary("/", Number(1), Number(3))))
    return Binary("^", operand, Number(power) if power > 0 else Unary("-", Number(-power)))


def as_variable(node: Node) -> Node:
    return node if isinstance(node, Name | Call) else Call("I", (node,))

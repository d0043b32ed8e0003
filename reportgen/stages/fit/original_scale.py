"""Undoing a transformation of the response, one monotone step at a time."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Vector
from reportgen.formula.evaluate import Evaluator
from reportgen.formula.ladder import logarithm
from reportgen.formula.syntax import Binary, Call, Node, Number, Unary, constant, unwrapped
from reportgen.model.model import Model

Inverse = Callable[[Vector], Vector]

# A value beyond the range of a function is taken to that range's edge.
INVERSES: dict[str, Inverse] = {
    "log1p": np.expm1,
    "sqrt": lambda value: np.maximum(value, 0) ** 2,
    "exp": lambda value: np.log(np.maximum(value, 0)),
    "asin": lambda value: np.sin(np.clip(value, -np.pi / 2, np.pi / 2)),
}


@dataclass(frozen=True, eq=False)
class OriginalScale:
    """Maps the response back to `inner`. Unless the way back is a straight line, a mean maps to a median."""

    inner: Node
    inverses: tuple[Inverse, ...]
    is_median: bool

    def __call__(self, values: Vector) -> Vector:
        with np.errstate(all="ignore"):
            for inverse in self.inverses:
                values = inverse(values)
        return values


def original_scale(model: Model) -> OriginalScale | None:
    """The way back from a transformed response. None if it is not transformed, or its errors are not normal."""
    if not model.normal_errors:
        return None
    evaluator = model.frame.evaluator()
    node, inverses, is_median = unwrapped(model.formula.response), [], False
    while step := (straight := _undo_straight(node, evaluator)) or _undo_curved(node, evaluator):
        node, is_median = unwrapped(step[0]), is_median or not straight
        inverses.append(step[1])
    return OriginalScale(node, tuple(inverses), is_median) if inverses else None


def _undo_straight(node: Node, evaluator: Evaluator) -> tuple[Node, Inverse] | None:
    match node:
        case Unary(sign, inner):
            return inner, np.negative if sign == "-" else np.positive
        case Binary("+" | "-" as sign, inner, right) if (k := constant(right)) is not None:
            return inner, lambda value: value - k if sign == "+" else value + k
        case Binary("+" | "-" as sign, left, inner) if (k := constant(left)) is not None:
            return inner, lambda value: value - k if sign == "+" else k - value
        case Binary("*" | "/" as sign, inner, right) if k := constant(right):
            return inner, lambda value: value / k if sign == "*" else value * k
        case Binary("*", left, inner) if k := constant(left):
            return inner, lambda value: value / k
        case Call("scale", (inner, *_)):
            evaluator.numbers(node)
            centre, spread = evaluator.learned.scales[node]
            return inner, lambda value: centre + spread * value
    return None


def _undo_curved(node: Node, evaluator: Evaluator) -> tuple[Node, Inverse] | None:
    if log := logarithm(node):
        return log[0], lambda value: np.exp(value * math.log(log[1]))
    match node:
        case Call(function, (inner,)) if function in INVERSES:
            return inner, INVERSES[function]
        case Binary("^", inner, right) if (k := constant(right)) and evaluator.numbers(inner).min() >= 0:
            return inner, lambda value: np.maximum(value, 0) ** (1 / k)
        case Binary("/", left, inner) if (k := constant(left)) and evaluator.numbers(inner).min() > 0:
            return inner, lambda value: 1 / (np.maximum(value / k, 0) + 0.0)
        case Binary("/", inner, right) if (rest := unwrapped(right)) == Binary("-", Number(1), inner):
            if evaluator.numbers(rest).min() > 0:
                return inner, lambda odds: 1 - 1 / (1 + np.maximum(odds, -1))
    return None

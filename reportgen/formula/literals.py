"""What the text and numbers in a comparison stand for: levels of a factor, or dates."""

import numpy as np

from reportgen.arrays import Mask, Vector
from reportgen.data.dates import parse_date
from reportgen.data.table import Factor
from reportgen.errors import InputError, excerpt, suggestion
from reportgen.formula.functions import bound_arguments
from reportgen.formula.limits import MOST_MEMBERS
from reportgen.formula.syntax import (
    Binary,
    Call,
    Logical,
    Node,
    Number,
    Quoted,
    constant,
    is_call,
    number_text,
    unwrapped,
)

MILLISECONDS_IN_A_DAY = 86_400_000


def is_literal(node: Node) -> bool:
    return isinstance(unwrapped(node), Quoted | Logical) or constant(node) is not None


def members(node: Node) -> list[Node]:
    """The values on the right of %in%, with c() and ranges such as 1:5 spelled out."""
    match node := unwrapped(node):
        case Call("c", arguments):
            found: list[Node] = []
            for argument in arguments:
                found += members(argument)
                _check_count(len(found), node)
            return found
        case Call("as.Date", (Call("c") as inner,)):
            return members(inner)
        case Binary(":", left, right) if None not in (ends := (constant(left), constant(right))):
            low, high = sorted(end or 0.0 for end in ends)
            if low.is_integer() and high.is_integer():
                _check_count(high - low + 1, node)
                return [Number(float(value)) for value in range(int(low), int(high) + 1)]
        case Call("as.Date", (Quoted() as text,)):
            return [text]
        case _ if is_literal(node):
            return [node]
    raise InputError(f'%in% takes a list of values, such as c("a", "b") or 1:5, not {excerpt(node)}.')


def listed_numbers(call: Call, name: str, most: int) -> Vector:
    """The value of an argument that is a number or a c() of numbers."""
    node = bound_arguments(call)[name]
    numbers = [constant(part) for part in (node.arguments if is_call(node, "c") else (node,))]
    if None in numbers or not 0 < len(numbers) <= most:
        raise InputError(f"In {excerpt(call)}, {name} must be up to {most:,} plain numbers, such as c(10, 20, 40).")
    return np.array(numbers, dtype=float)


def _check_count(count: float, node: Node) -> None:
    if count > MOST_MEMBERS:
        raise InputError(f"{excerpt(node)} lists more than {MOST_MEMBERS:,} values. Compare with < and > instead.")


def days_of(text: Quoted) -> float:
    """The date that the text spells, in days since 1970. It is read the same way whatever data.date_format says."""
    if (days := parse_date(text.value)) is None:
        raise InputError(f'{excerpt(text)} is not a date with only one reading. Write the year first: "2024-03-31".')
    return days


def to_the_millisecond(days: Vector) -> Vector:
    """Rounds dates for comparison, since a workbook's 10:20 and a typed 10:20 differ in their last bits."""
    return np.round(days * MILLISECONDS_IN_A_DAY)


def level_values(factor: Factor) -> Vector:
    """The number that each level spells, with 1 and 0 for TRUE and FALSE, and NaN for any other word."""

    def value(level: str) -> float:
        try:
            return float({"TRUE": 1, "FALSE": 0}.get(level.upper(), level))
        except ValueError:
            return np.nan

    return np.array([value(level) for level in factor.levels], dtype=float)


def is_logical(factor: Factor) -> bool:
    return all(level.upper() in ("TRUE", "FALSE") for level in factor.levels)


def named_levels(factor: Factor, literals: list[Node], subject: Node, *, must_exist: bool) -> Mask:
    """Which levels the literals name. Text names a level by its exact spelling, and a number by its value."""
    named = np.zeros(len(factor.levels), dtype=bool)
    positions = {level: position for position, level in enumerate(factor.levels)}
    values = None
    for literal in map(unwrapped, literals):
        if isinstance(literal, Quoted):
            text, found = literal.value, [positions[literal.value]] if literal.value in positions else []
        else:
            values = level_values(factor) if values is None else values
            number = float(literal.value) if isinstance(literal, Logical) else constant(literal) or 0.0
            text, found = number_text(number), np.flatnonzero(values == number).tolist()
        if must_exist and not found:
            advice = suggestion(text, factor.levels, "levels")
            raise InputError(f"{excerpt(subject)} has no level {excerpt(literal)}. {advice}")
        named[found] = True
    return named

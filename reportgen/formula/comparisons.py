"""Comparisons of numbers, dates and categories, and their joining by R's rules for missing values."""

from collections.abc import Callable
from typing import Any

import numpy as np

from reportgen.arrays import Mask, Vector
from reportgen.data.table import Factor
from reportgen.errors import InputError, excerpt, listed
from reportgen.formula.literals import days_of, is_literal, level_values, named_levels, to_the_millisecond
from reportgen.formula.scope import Scope
from reportgen.formula.syntax import Binary, Node, Quoted, column_names, constant, unwrapped

COMPARISON: dict[str, Callable[..., Any]] = {
    "<": np.less,
    ">": np.greater,
    "<=": np.less_equal,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}


def compare(scope: Scope, node: Binary) -> Vector:
    """1 where the comparison holds, 0 where it fails, and NaN where a side is missing."""
    sides = (node.left, node.right)
    if node.operator in ("==", "!="):
        for subject, other in (sides, sides[::-1]):
            if is_literal(other) and not is_literal(subject):
                equal = among(scope, subject, [other])
                return equal if node.operator == "==" else 1 - equal
    left, right = (_comparable(scope, side, other) for side, other in (sides, sides[::-1]))
    if isinstance(left, Factor) and isinstance(right, Factor) and node.operator in ("==", "!="):
        known = {level: code for code, level in enumerate(dict.fromkeys((*left.levels, *right.levels)))}
        left, right = (by_case(np.array([known[key] for key in side.levels]), side) for side in (left, right))
    first, second = _ordered(left, node.left), _ordered(right, node.right)
    return np.where(np.isnan(first) | np.isnan(second), np.nan, COMPARISON[node.operator](first, second))


def _comparable(scope: Scope, node: Node, other: Node) -> Vector | Factor:
    """One side of a comparison, read as a date if the other side is one."""
    if not column_names(node) and scope.is_date(other):
        return np.full(len(scope.cases), to_the_millisecond(np.array(_days(scope, node, other))))
    if isinstance(unwrapped(node), Quoted):
        raise InputError(
            f"{excerpt(other)} holds no dates, so it cannot be before or after the text {excerpt(node)}. "
            "Write a number without quotes, and compare categories with ==, != or %in%."
        )
    value = scope.value(node)
    if isinstance(value, Factor):
        return value
    return to_the_millisecond(value) if scope.is_date(node) or scope.is_date(other) else scope.numbers(node)


def among(scope: Scope, subject: Node, literals: list[Node]) -> Vector:
    """1 where the subject equals one of the literals, and NaN where it is missing."""
    value = scope.value(subject)
    if isinstance(value, Factor):
        return by_case(named_levels(value, literals, subject, must_exist=scope.levels_must_exist), value)
    value = scope.numbers(subject)
    if scope.is_date(subject):
        wanted = to_the_millisecond(np.array([_days(scope, literal, subject) for literal in literals]))
        value = to_the_millisecond(value)
    elif texts := [literal for literal in literals if isinstance(unwrapped(literal), Quoted)]:
        raise InputError(
            f"{excerpt(subject)} holds numbers, not text such as {excerpt(texts[0])}. Leave out the quotes."
        )
    else:
        wanted = np.array([_scalar(scope, literal) for literal in literals])
    return np.where(np.isnan(value), np.nan, np.isin(value, wanted))


def _scalar(scope: Scope, node: Node) -> float:
    return float(scope.of_first_case().numbers(node)[0])


def _days(scope: Scope, node: Node, subject: Node) -> float:
    """The date that a constant stands for. Without quotes 2024-04-01 is a subtraction, and 2024 a day in 1975."""
    if isinstance(text := unwrapped(node), Quoted):
        return days_of(text)
    if not scope.is_date(node) and (scope.keeps_missing or constant(node) is None):
        raise InputError(f'{excerpt(subject)} holds dates, so compare it with a date in quotes, such as "2024-03-31".')
    return _scalar(scope, node)


def by_case(by_level: Vector | Mask, factor: Factor) -> Vector:
    """The value of each case's level, or NaN where the level is missing."""
    return np.append(by_level, np.nan)[factor.codes]


def joined(operator: str, left: Vector, right: Vector) -> Vector:
    """R's & and |, under which one side can settle the matter although the other is unknown."""
    settling = float(operator == "|")
    return np.where((left == settling) | (right == settling), settling, np.maximum(left, right))


def _ordered(value: Vector | Factor, node: Node) -> Vector:
    """Numbers to compare by size. Categories have one only if each spells a number, as the years of `by` do."""
    if not isinstance(value, Factor):
        return value
    if np.isnan(spelled := level_values(value)).any():
        raise InputError(f"{excerpt(node)} must be numeric here, but it holds categories: {listed(value.levels)}.")
    return by_case(spelled, value)

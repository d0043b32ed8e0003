"""`follows`: arithmetic on a student's earlier answers, by the formula parser and never as code."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice, product

import numpy as np

from reportgen.data.table import Numeric
from reportgen.errors import InputError, excerpt, listed
from reportgen.formula.comparisons import COMPARISON
from reportgen.formula.evaluate import ARITHMETIC, Evaluator
from reportgen.formula.functions import ELEMENTWISE
from reportgen.formula.parser import parse_expression
from reportgen.formula.syntax import (
    Binary,
    Call,
    Name,
    Node,
    Number,
    Parenthesized,
    Unary,
    column_names,
    unwrapped,
    walk,
)

FUNCTIONS = ("log", *ELEMENTWISE)
# A choice: six earlier answers that can each be read two ways, as 1,234 can.
MOST_READINGS = 64


def parse_follows(text: str) -> Node:
    advice = f"It can use question ids, numbers, + - * / ^, brackets and {listed(FUNCTIONS)}."
    try:
        node = parse_expression(text)
    except InputError as error:
        pointer = "".join(f"\n{line}" for line in error.message.splitlines()[1:])
        raise InputError(f"follows is not arithmetic. {advice}{pointer}") from None
    for part in walk(node):
        if not _is_arithmetic(part) and not (part is unwrapped(node) and is_comparison(node)):
            raise InputError(f"follows cannot hold {excerpt(part)}. {advice}")
    if not column_names(node):
        raise InputError("follows must use an earlier answer, as in slope / se.")
    return node


def _is_arithmetic(node: Node) -> bool:
    if isinstance(node, Binary):
        return node.operator in ARITHMETIC
    if isinstance(node, Call):
        return node.function in FUNCTIONS
    return isinstance(node, Name | Number | Parenthesized | Unary)


def is_comparison(node: Node) -> bool:
    inner = unwrapped(node)
    return isinstance(inner, Binary) and inner.operator in COMPARISON


def followed_values(node: Node, earlier: Mapping[str, Sequence[float]]) -> Iterator[float]:
    """The expression's value for each reading of the earlier answers.

    There is none if one of them is absent. A comparison gives 1 or 0.
    """
    names = column_names(node)
    for reading in islice(product(*(earlier.get(name, ()) for name in names)), MOST_READINGS):
        columns = {name: Numeric(np.array([float(value)])) for name, value in zip(names, reading, strict=True)}
        with suppress(InputError):  # Such as a division by zero.
            yield float(Evaluator(columns, np.ones(1, dtype=np.intp)).numbers(node)[0])

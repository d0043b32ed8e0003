"""The tree that a formula parses to, and how R would print it."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeGuard

PLAIN_NAME = re.compile(r"(?:[^\W\d]|\.(?!\d))[\w.]*")
CONSTANTS = {"TRUE": True, "FALSE": False}
NAMED_NUMBERS = {"pi": math.pi, "Inf": math.inf}
TIGHT_OPERATORS = ("^", "/", ":", "%%", "%/%")


@dataclass(frozen=True)
class Node:
    span: tuple[int, int] = field(default=(0, 0), compare=False, kw_only=True, repr=False)

    def __str__(self) -> str:
        return deparse(self, quoted=False)

    @property
    def source(self) -> str:
        """As it would be typed in a spec, with backticks where a name needs them."""
        return deparse(self, quoted=True)


@dataclass(frozen=True)
class Number(Node):
    value: float


@dataclass(frozen=True)
class NamedNumber(Number):
    name: str


@dataclass(frozen=True)
class Logical(Node):
    value: bool


@dataclass(frozen=True)
class Quoted(Node):
    value: str


@dataclass(frozen=True)
class Name(Node):
    name: str


@dataclass(frozen=True)
class Dot(Node):
    pass


@dataclass(frozen=True)
class Parenthesized(Node):
    inner: Node


@dataclass(frozen=True)
class Unary(Node):
    operator: str
    operand: Node


@dataclass(frozen=True)
class Not(Node):
    operand: Node


@dataclass(frozen=True)
class Binary(Node):
    operator: str
    left: Node
    right: Node


@dataclass(frozen=True)
class Call(Node):
    function: str
    arguments: tuple[Node, ...]
    keywords: tuple[tuple[str, Node], ...] = ()


def is_call(node: Node, *functions: str) -> TypeGuard[Call]:
    return isinstance(node, Call) and node.function in functions


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Parenthesized(inner) | Unary(_, inner) | Not(inner):
            return (inner,)
        case Binary(_, left, right):
            return (left, right)
        case Call(_, arguments, keywords):
            return (*arguments, *(value for _, value in keywords))
    return ()


def walk(node: Node) -> Iterator[Node]:
    yield node
    for child in children(node):
        yield from walk(child)


def column_names(*nodes: Node) -> tuple[str, ...]:
    return tuple(dict.fromkeys(part.name for node in nodes for part in walk(node) if isinstance(part, Name)))


def unwrapped(node: Node) -> Node:
    """Without the parentheses and I() that change nothing about its value."""
    match node:
        case Parenthesized(inner) | Call("I", (inner,)):
            return unwrapped(inner)
    return node


def constant(node: Node) -> float | None:
    """The value of a number, a negative number or a fraction such as 1/3."""
    match unwrapped(node):
        case Number(value):
            return float(value)
        case Unary("-", operand) if (size := constant(operand)) is not None:
            return -size
        case Binary("/", left, right) if (top := constant(left)) is not None and (bottom := constant(right)):
            return top / bottom
    return None


def number_text(value: float) -> str:
    """R prints 15 significant digits, in whichever of fixed and scientific notation is shorter."""
    mantissa, exponent = f"{value + 0.0:.14e}".split("e")
    mantissa = mantissa.rstrip("0").rstrip(".")
    decimals = max(0, len(mantissa.partition(".")[2]) - int(exponent))
    fixed, scientific = f"{value + 0.0:.{decimals}f}", f"{mantissa}e{exponent}"
    return fixed if len(fixed) <= len(scientific) else scientific


def deparse(node: Node, *, quoted: bool) -> str:
    def show(part: Node) -> str:
        return deparse(part, quoted=quoted)

    match node:
        case NamedNumber(name=name):
            return name
        case Number(value):
            return number_text(value)
        case Logical(truth):
            return "TRUE" if truth else "FALSE"
        case Quoted(text):
            return f"'{text}'" if '"' in text else f'"{text}"'
        case Name(name):
            plain = PLAIN_NAME.fullmatch(name) and name not in (*CONSTANTS, *NAMED_NUMBERS, ".")
            return f"`{name}`" if quoted and not plain else name
        case Parenthesized(inner):
            return f"({show(inner)})"
        case Unary(operator, operand):
            return f"{operator}{show(operand)}"
        case Not(operand):
            return f"!{show(operand)}"
        case Binary(operator, left, right):
            gap = "" if operator in TIGHT_OPERATORS else " "
            return f"{show(left)}{gap}{operator}{gap}{show(right)}"
        case Call(function, arguments, keywords):
            shown = [*map(show, arguments), *(f"{key} = {show(value)}" for key, value in keywords)]
            return f"{function}({', '.join(shown)})"
    return "."

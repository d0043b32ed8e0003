"""Random effects in lme4's syntax: (1 | g), (x | g), (x || g) and (1 | a/b)."""

from collections.abc import Iterator

from reportgen.errors import excerpt
from reportgen.formula.syntax import Binary, Call, Name, Node, Parenthesized, column_names, is_call
from reportgen.formula.tokens import pointing_error

BARS = ("|", "||")


def bar_of(node: Node) -> Binary | None:
    """The `effects | groups` inside a summand's parentheses, if it is a random term."""
    while isinstance(node, Parenthesized):
        node = node.inner
    return node if isinstance(node, Binary) and node.operator in BARS else None


def groupings(node: Node, text: str) -> list[Node]:
    """What the right of a bar groups by. a/b gives a and b:a, named as lme4 names them."""
    match node:
        case Parenthesized(inner):
            return groupings(inner, text)
        case Binary("/", left, right):
            found = groupings(left, text)
            outer = found[-1]
            for inner in groupings(right, text):
                found.append(Binary(":", inner, Parenthesized(outer) if isinstance(outer, Binary) else outer))
            return found
    for variable in grouping_variables(node):
        if not isinstance(variable, Name | Call) or is_call(variable, "offset") or not column_names(variable):
            raise pointing_error(
                f"After the bar, name the column that holds the groups, not {excerpt(variable)}. Write (1 | a/b) for b "
                "within a, and (1 | a) + (1 | b) for crossed groups. For “or”, write I(a | b).",
                text,
                variable.span,
            )
    return [node]


def joined(names: tuple[str, ...]) -> Node:
    """The grouping by these columns together: a:b."""
    return Binary(":", joined(names[:-1]), Name(names[-1])) if len(names) > 1 else Name(names[0])


def grouping_variables(node: Node, *, nested: bool = False) -> Iterator[Node]:
    """The variables whose combinations are the groups. With `nested`, a/b is read too."""
    match node:
        case Parenthesized(inner):
            yield from grouping_variables(inner, nested=nested)
        case Binary(operator, left, right) if operator == ":" or (nested and operator == "/"):
            yield from grouping_variables(left, nested=nested)
            yield from grouping_variables(right, nested=nested)
        case _:
            yield node

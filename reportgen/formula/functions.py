"""The functions that a formula may call, and their arguments. Nothing else can be called."""

from collections.abc import Callable

import numpy as np

from reportgen.arrays import Vector
from reportgen.errors import InputError, excerpt
from reportgen.formula.syntax import Call, Logical, Name, Node, Number, constant

ELEMENTWISE: dict[str, Callable[[Vector], Vector]] = {
    "log2": np.log2,
    "log10": np.log10,
    "log1p": np.log1p,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "asin": np.arcsin,
    "sin": np.sin,
    "cos": np.cos,
    "abs": np.abs,
}
SPLINES = ("ns", "bs")

# For each function: the parameters that it needs, then those that it may have.
PARAMETERS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "I": (("x",), ()),
    "log": (("x",), ("base",)),
    **dict.fromkeys(ELEMENTWISE, (("x",), ())),
    "poly": (("x",), ("degree", "raw")),
    "ns": (("x",), ("df", "knots", "intercept", "Boundary.knots")),
    "bs": (("x",), ("df", "knots", "degree", "intercept", "Boundary.knots")),
    "cut": (("x", "breaks"), ("labels", "include.lowest", "right", "dig.lab")),
    "relevel": (("x", "ref"), ()),
    "ifelse": (("test", "yes", "no"), ()),
    "as.numeric": (("x",), ()),
    "factor": (("x",), ()),
    "as.factor": (("x",), ()),
    "scale": (("x",), ("center", "scale")),
    "offset": (("x",), ()),
    "cbind": (("successes", "failures"), ()),
    "is.na": (("x",), ()),
    "as.Date": (("x",), ()),
    "c": (("...",), ()),
}


def bound_arguments(call: Call) -> dict[str, Node]:
    """The call's arguments by the names of their parameters. Those of c() have no names."""
    needed, optional = PARAMETERS[call.function]
    usage = f"{call.function}({', '.join(needed + optional)})"
    bound = dict(call.keywords)
    for key in bound:
        if key not in optional and (key not in needed[1:] or call.function == "cbind"):
            raise InputError(f"{call.function} has no option {excerpt(key)}. Write {usage}.")
    if needed == ("...",):
        return {}
    free = [name for name in needed + optional if name not in bound]
    if len(bound) < len(call.keywords) or not len(set(needed) - set(bound)) <= len(call.arguments) <= len(free):
        raise InputError(f"{call.function} has the wrong number of arguments. Write {usage}.")
    return bound | dict(zip(free, call.arguments, strict=False))


def switch(node: Node) -> bool | None:
    """The value of TRUE or FALSE, which R users often shorten to T or F."""
    match node:
        case Logical(value):
            return value
        case Name("T" | "F" | "True" | "False" | "true" | "false" as word):
            return word[0] in "Tt"
    return None


def option(call: Call, name: str, *, default: bool) -> bool:
    """The value of an argument that is TRUE or FALSE."""
    value = switch(bound_arguments(call).get(name, Logical(default)))
    if value is None:
        raise InputError(f"In {excerpt(call)}, {name} must be TRUE or FALSE.")
    return value


def whole_number(call: Call, name: str, least: int, most: int, *, default: int) -> int:
    """The value of an argument that counts something."""
    value = constant(bound_arguments(call).get(name, Number(default)))
    if value is None or not least <= value <= most or not value.is_integer():
        raise InputError(f"The {name} in {excerpt(call)} must be a whole number from {least} to {most}.")
    return int(value)

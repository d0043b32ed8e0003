"""Tokens become a tree, with R's precedence."""

import math

from reportgen.errors import InputError, excerpt, suggestion
from reportgen.formula.functions import PARAMETERS, bound_arguments, switch
from reportgen.formula.limits import MOST_DEPTH
from reportgen.formula.syntax import (
    CONSTANTS,
    Binary,
    Call,
    Dot,
    Logical,
    Name,
    Node,
    Number,
    Parenthesized,
    Quoted,
    Unary,
)
from reportgen.formula.tokens import Token, describe, pointing_error, tokenize

COMPARISONS = ("<", ">", "<=", ">=", "==", "!=")
PRECEDENCE = {**dict.fromkeys(COMPARISONS, 1), "+": 2, "-": 2, "*": 3, "/": 3, "%in%": 4, ":": 5, "^": 7}
SUM, UNARY = 2, 6
SWITCHES = ("raw", "center", "scale")

Summand = tuple[str, Node]


def parse_sides(text: str) -> tuple[Node, list[Summand]]:
    """The response, and the signed pieces of the right side: a flat list, so that a long sum is not a deep tree."""
    parser = Parser(text)
    if not any(token.text == "~" for token in parser.tokens):
        raise InputError(f"The formula {excerpt(text)} has no ~. Write it as response ~ predictors, such as y ~ x + z.")
    if parser.next.text == "~":
        raise parser.error("The formula needs a response before the ~.", parser.next.span)
    response = parser.expression()
    parser.expect("~")
    summands = [(parser.accept("+", "-") or "+", parser.expression(SUM + 1))]
    while sign := parser.accept("+", "-"):
        summands.append((sign, parser.expression(SUM + 1)))
    parser.expect("")
    return response, summands


def parse_expression(text: str) -> Node:
    parser = Parser(text)
    node = parser.expression()
    parser.expect("")
    return node


class Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = tokenize(text)
        self.position = 0
        self.depth = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def error(self, message: str, span: tuple[int, int]) -> InputError:
        return pointing_error(message, self.text, span)

    def accept(self, *operators: str) -> str | None:
        token = self.next
        if token.kind != "operator" or token.text not in operators:
            return None
        self.position += 1
        return token.text

    def expect(self, operator: str) -> None:
        token = self.next
        if self.accept(operator) or (not operator and token.kind == "end"):
            return
        if token.kind == "end":
            raise self.error(f"The formula ends where it needs a “{operator}”.", token.span)
        advice = "Join terms with +, and put a name that has spaces or signs in backticks: `Body mass (kg)`."
        if token.text in COMPARISONS:
            advice = "Put a comparison inside I(), as in I(x > 5)."
        raise self.error(f"The formula cannot have {describe(token)} here. {advice}", token.span)

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MOST_DEPTH:
            raise self.error(f"The formula nests more than {MOST_DEPTH} operations deep.", self.next.span)

    def span_from(self, start: int) -> tuple[int, int]:
        return start, self.tokens[self.position - 1].span[1]

    def expression(self, weakest: int = 0) -> Node:
        outer, start = self.depth, self.next.span[0]
        self.descend()
        if sign := self.accept("+", "-"):
            node: Node = Unary(sign, self.expression(UNARY), span=self.span_from(start))
        else:
            node = self.atom()
        while operator := self.accept(*(key for key, strength in PRECEDENCE.items() if strength >= weakest)):
            self.descend()
            right = self.expression(PRECEDENCE[operator] + (operator != "^"))
            node = Binary(operator, node, right, span=self.span_from(start))
        self.depth = outer
        return node

    def atom(self) -> Node:
        token = self.next
        if self.accept("("):
            inner = self.expression()
            self.expect(")")
            return Parenthesized(inner, span=self.span_from(token.span[0]))
        if token.kind not in ("number", "name", "quoted", "text"):
            raise self.error(f"The formula needs a column or a number here, not {describe(token)}.", token.span)
        self.position += 1
        if token.kind == "number":
            if not math.isfinite(float(token.text)):
                raise self.error("This number is too large.", token.span)
            return Number(float(token.text), span=token.span)
        if token.kind != "name":
            return (Name if token.kind == "quoted" else Quoted)(token.text[1:-1], span=token.span)
        if self.accept("("):
            return self.call(token)
        if token.text in CONSTANTS:
            return Logical(CONSTANTS[token.text], span=token.span)
        return Dot(span=token.span) if token.text == "." else Name(token.text, span=token.span)

    def call(self, function: Token) -> Call:
        if function.text in ("lm", "glm", "aov"):
            raise self.error(f"Write only the formula, without {function.text}( ) around it.", function.span)
        if function.text not in PARAMETERS:
            advice = "Write log for the natural log." if function.text == "ln" else ""
            advice = advice or suggestion(function.text, PARAMETERS, "functions")
            raise self.error(
                f"{excerpt(function.text)} is not a function that a formula can use. {advice} "
                "If it begins a column's name, put the whole name in backticks.",
                function.span,
            )
        arguments, keywords = [], []
        while True:
            if self.next.kind == "name" and self.tokens[self.position + 1].text == "=":
                key = self.next.text
                self.position += 2
                value = self.expression()
                truth = switch(value) if key in SWITCHES else None
                keywords.append((key, value if truth is None else Logical(truth)))
            else:
                arguments.append(self.expression())
            if not self.accept(","):
                break
        self.expect(")")
        call = Call(function.text, tuple(arguments), tuple(keywords), span=self.span_from(function.span[0]))
        try:
            bound_arguments(call)
        except InputError as error:
            raise self.error(error.message, call.span) from None
        return call

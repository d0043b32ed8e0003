"""Tokens become a tree, with R's precedence."""

import math
import re
from collections.abc import Collection

from reportgen.errors import InputError, excerpt
from reportgen.formula.functions import PARAMETERS, bound_arguments, switch
from reportgen.formula.hints import unknown_function, without_package
from reportgen.formula.limits import MOST_DEPTH
from reportgen.formula.syntax import (
    CONSTANTS,
    NAMED_NUMBERS,
    Binary,
    Call,
    Dot,
    Logical,
    Name,
    NamedNumber,
    Node,
    Not,
    Number,
    Parenthesized,
    Quoted,
    Unary,
)
from reportgen.formula.tokens import Token, describe, pointing_error, tokenize

COMPARISONS = ("<", ">", "<=", ">=", "==", "!=")
NOT, COMPARING, SUM, UNARY = 3, 4, 5, 9
# As R's help page ?Syntax orders them.
PRECEDENCE = {"|": 1, "&": 2, **dict.fromkeys(COMPARISONS, COMPARING), "+": SUM, "-": SUM, "*": 6, "/": 6}
PRECEDENCE |= {"%in%": 7, "%%": 7, "%/%": 7, ":": 8, "^": 10}
# How SQL, Python and spreadsheets spell a condition's operators.
OTHER_SPELLINGS = {"=": "==", "&&": "&", "and": "&", "||": "|", "or": "|", "in": "%in% c(…)", "is": "is.na(x)"}
PACKAGE_CALL = re.compile(r"(?<![\w.])[\w.]+::([\w.]+)")
FRAME_INDEX = re.compile(r"""(?<![\w.])[\w.]+\[\[?["']([\w.]+)["']\]\]?""")
FRAME_PREFIX = re.compile(r"[\w.]+\s*\$\s*(?=[\w.`])")
SWITCHES = ("raw", "center", "scale", "intercept", "right", "include.lowest")

Summand = tuple[str, Node]


def parse_sides(text: str, columns: Collection[str] = ()) -> tuple[Node, list[Summand]]:
    """The response, and the signed pieces of the right side: a flat list, so that a long sum is not a deep tree."""
    parser = Parser(text, columns=columns)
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


def parse_expression(text: str, subject: str = "formula") -> Node:
    """The tree of one expression. `subject` is what errors call it."""
    parser = Parser(text, subject)
    node = parser.expression()
    parser.expect("")
    return node


class Parser:
    def __init__(self, text: str, subject: str = "formula", columns: Collection[str] = ()) -> None:
        self.columns = columns
        self.open_calls = 0
        self.text = text
        self.subject = subject
        self.tokens = tokenize(text, subject)
        self.precedence = PRECEDENCE | ({"||": PRECEDENCE["|"]} if subject == "formula" else {})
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
            raise self.error(f"The {self.subject} ends where it needs a “{operator}”.", token.span)
        raise self.error(f"The {self.subject} cannot have {describe(token)} here. {self.advice(token)}", token.span)

    def advice(self, token: Token) -> str:
        """What was probably meant by a token that is out of place."""
        if token.text in ("$", "[") and (bare := FRAME_INDEX.sub(r"\1", FRAME_PREFIX.sub("", self.text))) != self.text:
            return f"Name each column alone, without its data frame: {excerpt(bare, 200)}"
        is_condition = self.subject == "condition"
        if (is_condition or self.depth) and (spelling := OTHER_SPELLINGS.get(token.text.lower())):
            return f"Write {spelling}."
        if is_condition:
            return "Join comparisons with & or |. Put text in quotes, and a name that has spaces or signs in backticks."
        if token.text in ("|", "||"):
            return "Put a random term in parentheses, as in y ~ x + (1 | g). For “or”, write I(a | b)."
        if token.text in COMPARISONS:
            return "Put a comparison inside I(), as in I(x > 5)."
        return "Join terms with +, and put a name that has spaces or signs in backticks: `Body mass (kg)`."

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MOST_DEPTH:
            raise self.error(f"The {self.subject} nests more than {MOST_DEPTH} operations deep.", self.next.span)

    def span_from(self, start: int) -> tuple[int, int]:
        return start, self.tokens[self.position - 1].span[1]

    def expression(self, weakest: int = 0) -> Node:
        outer, start = self.depth, self.next.span[0]
        self.descend()
        if sign := self.accept("+", "-"):
            node: Node = Unary(sign, self.expression(UNARY), span=self.span_from(start))
        elif self.accept("!"):
            node = Not(self.expression(NOT), span=self.span_from(start))
        else:
            node = self.atom()
        while operator := self.accept(*(key for key, strength in self.precedence.items() if strength >= weakest)):
            self.descend()
            right = self.expression(self.precedence[operator] + (operator != "^"))
            node = Binary(operator, node, right, span=self.span_from(start))
            if operator in COMPARISONS and self.next.text in COMPARISONS:
                raise self.error("Comparisons cannot be chained. Write a < x & x < b.", self.next.span)
        self.depth = outer
        return node

    def atom(self) -> Node:
        token = self.next
        if self.accept("("):
            inner = self.expression()
            self.expect(")")
            return Parenthesized(inner, span=self.span_from(token.span[0]))
        if token.text == ":" and (call := PACKAGE_CALL.search(self.text)):
            raise self.error(without_package(call[1]), call.span())
        if token.kind not in ("number", "name", "quoted", "text"):
            raise self.error(f"The {self.subject} needs a column or a number here, not {describe(token)}.", token.span)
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
        if self.is_named_number(token):
            return NamedNumber(NAMED_NUMBERS[token.text], token.text, span=token.span)
        return Dot(span=token.span) if token.text == "." else Name(token.text, span=token.span)

    def is_named_number(self, token: Token) -> bool:
        """Whether the name just read is Inf, or pi in a product, inside a function. As in R, a column comes first."""
        if token.text not in NAMED_NUMBERS or token.text in self.columns or not self.open_calls:
            return False
        return token.text == "Inf" or not {"*", "/"}.isdisjoint((self.tokens[self.position - 2].text, self.next.text))

    def call(self, function: Token) -> Call:
        if function.text not in PARAMETERS:
            raise self.error(unknown_function(function.text, PARAMETERS, self.subject), function.span)
        arguments, keywords = [], []
        self.open_calls += 1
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
        self.open_calls -= 1
        call = Call(function.text, tuple(arguments), tuple(keywords), span=self.span_from(function.span[0]))
        try:
            bound_arguments(call)
        except InputError as error:
            advice = " To compare, write ==." if keywords and call.function == "I" else ""
            raise self.error(error.message + advice, call.span) from None
        return call

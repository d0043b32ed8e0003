"""A hypothesis becomes rows of weights on the coefficients. It is read by this grammar and never run.

hypothesis = claim {("," | ";" | "&" | "and") claim}        claim = sum {relation sum}
sum = product {("+" | "-") product}        product = factor {["*" | "/"] factor}
factor = {"+" | "-"} (number | coefficient | "(" sum ")")
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, permutations
from typing import Literal

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.errors import InputError, excerpt, suggestion
from reportgen.formula.design import INTERCEPT, DesignColumn
from reportgen.formula.limits import MOST_CHARACTERS
from reportgen.formula.tokens import LOOKALIKES, Token, describe, pointing_error

Alternative = Literal["two-sided", "less", "greater"]

# A strict inequality states the alternative; one that allows equality states the null.
RELATIONS: dict[str, Alternative] = {
    **dict.fromkeys(("=", "==", "!=", "≠"), "two-sided"),
    **dict.fromkeys(("<", ">=", "≥"), "less"),
    **dict.fromkeys((">", "<=", "≤"), "greater"),
}
SEPARATORS = (",", ";", "&", "and")
NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
OPERATOR = re.compile(r"[<>=!]=|[-+*/()=<>≠≤≥,;&]|and\b")
UNKNOWN_NAME = re.compile(r"`[^`]*`|[\w.:]+(?:\([^()]*\)[\w.:]*)?|.", re.DOTALL)
# Choices, to bound the recursion and the number of spellings of an interaction.
MOST_DEPTH = 20
MOST_REORDERED = 3


@dataclass(frozen=True, eq=False)
class Restrictions:
    """rows·β = values, over all the design's columns."""

    rows: Matrix
    values: Vector
    alternative: Alternative


def parse_hypothesis(text: str, columns: Sequence[DesignColumn]) -> Restrictions:
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"The hypothesis has {len(text):,} characters; the limit is {MOST_CHARACTERS:,}.")
    with np.errstate(all="ignore"):
        claims = _Parser(text, columns).claims()
    forms = np.array([form for form, _ in claims])
    if not (np.abs(forms) < 1e100).all():
        raise InputError(f"{excerpt(text)} divides by zero or holds a number too large to work with.")
    if not forms[:, :-1].any(axis=1).all():
        raise InputError(f"{excerpt(text)} says nothing about a coefficient. Write one such as {columns[-1].name} = 0.")
    if len(claims) > 1 and any(alternative != "two-sided" for _, alternative in claims):
        raise InputError(f"In {excerpt(text)}, an inequality must stand alone. List each as a hypothesis of its own.")
    return Restrictions(forms[:, :-1], 0.0 - forms[:, -1], claims[0][1])


def _squeezed(text: str) -> str:
    return re.sub(r"[\s`]", "", text.translate(LOOKALIKES))


def _spellings(columns: Sequence[DesignColumn]) -> dict[str, set[int]]:
    """The coefficients that each spelling may mean. Spaces, backticks and order within an interaction do not matter."""
    spellings = defaultdict(set)
    for position, column in enumerate(columns):
        names = {column.name}
        for parts in permutations(column.parts) if len(column.parts) <= MOST_REORDERED else [column.parts]:
            as_in_r = tuple(replace(part, is_bracketed=False) for part in parts)
            names |= {DesignColumn(column.term, each).name for each in (parts, as_in_r)}
        for name in names | ({INTERCEPT.strip("()")} if INTERCEPT in names else set()):
            spellings[_squeezed(name)].add(position)
    return spellings


class _Parser:
    """Reads a hypothesis. A linear form is a vector: a weight for each coefficient, then a constant."""

    def __init__(self, text: str, columns: Sequence[DesignColumn]) -> None:
        self.text, self.plain = text, text.translate(LOOKALIKES)
        self.columns, self.spellings = columns, _spellings(columns)
        self.longest = max(map(len, self.spellings))
        self.token = self.token_at(0)

    def token_at(self, start: int) -> Token:
        start = len(self.plain) - len(self.plain[start:].lstrip())
        if start == len(self.plain):
            return Token("end", "", (start, start))
        number, end = NUMBER.match(self.plain, start), self.name_end(start)
        if end and not (number and number.end() >= end):
            return Token("name", self.plain[start:end], (start, end))
        if match := number or OPERATOR.match(self.plain, start):
            return Token("number" if number else "operator", match[0], match.span())
        unknown = UNKNOWN_NAME.match(self.plain, start)
        assert unknown is not None
        advice = suggestion(unknown[0], [column.name for column in self.columns], "coefficients")
        raise pointing_error(f"The model has no coefficient {excerpt(unknown[0])}. {advice}", self.text, unknown.span())

    def name_end(self, start: int) -> int | None:
        """The end of the longest coefficient name that starts here. Names may hold any character."""
        found, spelled = None, ""
        for end in range(start + 1, len(self.plain) + 1):
            if len(spelled := spelled + _squeezed(self.plain[end - 1])) > self.longest:
                break
            cuts_word = re.fullmatch(r"[\w.][\w.]|.:", self.plain[end - 1 : end + 1])
            if spelled in self.spellings and not cuts_word and not self.plain[end - 1].isspace():
                found = end
        return found

    def position(self, token: Token) -> int:
        """The one coefficient that the name means. An exact name wins, unless R would give it to another too."""
        found = sorted(self.spellings[_squeezed(token.text)])
        exact = [at for at in found if self.columns[at].name.replace("`", "") == token.text.replace("`", "")]
        is_shared = any(part.is_bracketed for at in found for part in self.columns[at].parts)
        if len(found) == 1 or (len(exact) == 1 and ("`" in token.text or not is_shared)):
            return (exact or found)[0]
        choices = " or ".join(_described(self.columns[at]) for at in found[:3])
        raise pointing_error(
            f"{excerpt(token.text)} could mean more than one coefficient. Write {choices}.", self.text, token.span
        )

    def take(self) -> Token:
        token, self.token = self.token, self.token_at(self.token.span[1])
        return token

    def at(self, *operators: str) -> bool:
        return self.token.kind == "operator" and self.token.text in operators

    def expected(self, what: str) -> InputError:
        return pointing_error(f"Expected {what}, but found {describe(self.token)}.", self.text, self.token.span)

    def claims(self) -> list[tuple[Vector, Alternative]]:
        claims = self.claim()
        while self.at(*SEPARATORS):
            self.take()
            claims += self.claim()
        if self.token.kind != "end":
            raise self.expected("+, -, =, < or >")
        return claims

    def claim(self) -> list[tuple[Vector, Alternative]]:
        """Reads one relation. A combination with no relation is set against zero."""
        sides: list[Vector] = [self.sum(0)]
        alternatives: list[Alternative] = []
        while self.at(*RELATIONS):
            alternatives.append(RELATIONS[self.take().text])
            sides.append(self.sum(0))
        if not alternatives:
            return [(sides[0], "two-sided")]
        return [_oriented(*pair, kind) for pair, kind in zip(pairwise(sides), alternatives, strict=True)]

    def sum(self, depth: int) -> Vector:
        form = self.product(depth)
        while self.at("+", "-"):
            form = form + self.product(depth)
        return form

    def product(self, depth: int) -> Vector:
        start, form = self.token.span[0], self.factor(depth)
        while self.at("*", "/") or (not form[:-1].any() and (self.token.kind == "name" or self.at("("))):
            divides = self.at("*", "/") and self.take().text == "/"
            other = self.factor(depth)
            if other[:-1].any() and (divides or form[:-1].any()):
                message = "A hypothesis must be linear: a coefficient can be multiplied or divided only by a number."
                raise pointing_error(message, self.text, (start, self.token.span[0]))
            form = form / other[-1] if divides else other * form[-1] if other[:-1].any() else form * other[-1]
        return form

    def factor(self, depth: int) -> Vector:
        sign, form = 1.0, np.zeros(len(self.columns) + 1)
        while self.at("+", "-"):
            sign *= -1 if self.take().text == "-" else 1
        if self.token.kind == "number":
            form[-1] = float(self.take().text)
        elif self.token.kind == "name":
            form[self.position(self.take())] = 1
        elif self.at("(") and depth < MOST_DEPTH:
            self.take()
            form[:] = self.sum(depth + 1)
            if not self.at(")"):
                raise self.expected("“)”")
            self.take()
        else:
            raise self.expected("a coefficient or a number")
        return sign * form


def _described(column: DesignColumn) -> str:
    """A spelling that means only this coefficient, and what it belongs to."""
    if any(part.suffix for part in column.parts):
        return f"{column.name} for that of {column.term}"
    return f"`{column.name.replace('`', '')}` in backticks for the column"


def _oriented(left: Vector, right: Vector, alternative: Alternative) -> tuple[Vector, Alternative]:
    """0 < x is read as x > 0, so that the estimate shown is that of x."""
    if left[:-1].any():
        return left - right, alternative
    mirrored: dict[Alternative, Alternative] = {"less": "greater", "greater": "less"}
    return right - left, mirrored.get(alternative, alternative)

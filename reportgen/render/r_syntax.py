"""Names, values and expressions as R spells them. Names and labels from the data are always quoted."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from reportgen.data.dates import date_text
from reportgen.data.table import Column, Factor
from reportgen.formula.comparisons import COMPARISON
from reportgen.formula.evaluate import Evaluator
from reportgen.formula.functions import bound_arguments
from reportgen.formula.literals import days_of, is_literal, is_logical, members, named_levels
from reportgen.formula.random_terms import grouping_variables
from reportgen.formula.syntax import Binary, Call, Name, Node, Not, Parenthesized, Quoted, Unary, is_call, unwrapped
from reportgen.formula.terms import Formula, RandomTerm

LINE_LENGTH = 72
TAKING_CATEGORIES = ("I", "factor", "as.factor", "is.na", "c", "relevel", "as.numeric")
_SYNTACTIC = re.compile(r"[A-Za-z][A-Za-z0-9_.]*")
_RESERVED = re.compile(r"if|else|repeat|while|function|for|in|next|break|TRUE|FALSE|NULL|Inf|NaN|NA(_\w+_)?")


def _quoted(text: str, mark: str) -> str:
    escaped = text.replace("\\", "\\\\").replace(mark, "\\" + mark)
    return mark + re.sub(r"[\x00-\x1f]", lambda match: f"\\x{max(ord(match[0]), 1):02x}", escaped) + mark


def r_string(text: str) -> str:
    return _quoted(text, '"')


def r_name(name: str) -> str:
    return name if _SYNTACTIC.fullmatch(name) and not _RESERVED.fullmatch(name) else _quoted(name, "`")


def r_vector(values: Iterable[str | float | None]) -> str:
    parts = ["NA" if v is None or v != v else r_string(v) if isinstance(v, str) else _number(v) for v in values]
    return f"c({_joined(parts, ', ')})"


def _number(value: float) -> str:
    """A number as R code, with every digit that it needs: a time of day lies far down in a count of days."""
    return repr(float(value)).removesuffix(".0").replace("inf", "Inf")


def _joined(parts: list[str], separator: str) -> str:
    """Joins pieces of R code.

    Broken into lines only between the parts, since R reads no more than 4,096 bytes of a line.
    """
    lines = [""]
    for part in parts:
        if lines[-1] and len(lines[-1]) + len(part) > LINE_LENGTH:
            lines.append("")
        lines[-1] += part + separator
    return "\n    ".join(line.rstrip(" ") for line in lines).removesuffix(separator.rstrip(" ")).rstrip(" ")


def r_formula(formula: Formula, columns: Mapping[str, Column]) -> str:
    parts = [] if formula.intercept else ["0"]
    parts += [":".join(r_expression(variable, columns) for variable in term.variables) for term in formula.terms]
    parts += [r_expression(offset, columns) for offset in formula.offsets]
    parts = [*(parts or ["1"]), *(_random_term(term, columns) for term in formula.random)]
    return f"{r_expression(formula.response, columns)} ~ {_joined(parts, ' + ')}"


def _random_term(term: RandomTerm, columns: Mapping[str, Column]) -> str:
    effects = [":".join(r_expression(variable, columns) for variable in each.variables) for each in term.terms]
    group = ":".join(r_expression(variable, columns) for variable in grouping_variables(term.group))
    return f"({' + '.join([str(int(term.intercept)), *effects])} {'|' if term.correlated else '||'} {group})"


def r_expression(node: Node, columns: Mapping[str, Column]) -> str:
    """The expression for a data frame that holds categories as factors or text, and dates as days since 1970."""
    return str(_Translation(columns).of(node))


def r_condition(node: Node, columns: Mapping[str, Column]) -> str:
    return str(_Translation(columns).truth(node))


@dataclass(frozen=True)
class _Translation:
    """Rewrites a tree so that it prints as R. A finished piece of R is held in a Name, which prints as it is."""

    columns: Mapping[str, Column]

    def of(self, node: Node) -> Node:
        match node:
            case Name(name):
                return Name(r_name(name))
            case Quoted(text):
                return Name(r_string(text))
            case Parenthesized(inner):
                return Parenthesized(self.of(inner))
            case Unary(_, operand):
                return replace(node, operand=self.number(operand))
            case Not(operand):
                return Not(self.truth(operand))
            case Binary("&" | "|" as operator, left, right):
                return Binary(operator, self.truth(left), self.truth(right))
            case Binary(operator) if operator in (*COMPARISON, "%in%"):
                return self.comparison(node)
            case Binary(operator, left, right):
                return Binary(operator, self.number(left), self.number(right))
            case Call("as.Date", (inner,)):
                return (
                    _date(np.floor(days_of(inner))) if isinstance(inner, Quoted) else Call("floor", (self.of(inner),))
                )
            case Call("ifelse"):
                test, yes, no = (bound_arguments(node)[name] for name in ("test", "yes", "no"))
                return Call("ifelse", (self.truth(test), self.text_or_number(yes), self.text_or_number(no)))
            case Call("as.numeric", (inner,)) if (factor := self.factor(inner)) and is_logical(factor):
                return Call("as.numeric", (self.number(inner),))
            case Call("relevel", (inner, *rest), keywords) if not self.factor(inner) and not is_call(
                inner, "factor", "as.factor", "cut", "relevel"
            ):
                return self.of(Call("relevel", (Call("factor", (inner,)), *rest), keywords))
            case Call(function, arguments, keywords):
                argument = self.of if function in TAKING_CATEGORIES else self.number
                return Call(function, tuple(map(argument, arguments)), tuple((k, self.of(v)) for k, v in keywords))
        return node

    def factor(self, node: Node) -> Factor | None:
        node = unwrapped(node)
        column = self.columns.get(node.name) if isinstance(node, Name) else None
        return column if isinstance(column, Factor) else None

    def number(self, node: Node) -> Node:
        """The expression as a number.

        R takes no arithmetic or order from a factor, even one whose levels spell numbers.
        """
        factor = self.factor(node)
        if factor is None and not is_call(unwrapped(node), "factor", "as.factor"):
            return self.of(node)
        text = Call("toupper", (self.of(node),))
        return (
            Parenthesized(Binary("==", text, Quoted("TRUE")))
            if factor and is_logical(factor)
            else Call("as.numeric", (Call("as.character", (self.of(node),)),))
        )

    def text_or_number(self, node: Node) -> Node:
        """R's ifelse would take a factor's codes."""
        return Call("as.character", (self.of(node),)) if self.factor(node) else self.of(node)

    def truth(self, node: Node) -> Node:
        factor = self.factor(node)
        is_number = isinstance(unwrapped(node), Name) and not (factor and is_logical(factor))
        return Call("as.logical", (self.number(node),)) if is_number else self.number(node)

    def comparison(self, node: Binary) -> Node:
        operator, left, right = node.operator, node.left, node.right
        if operator in ("==", "!=") and is_literal(left):
            left, right = right, left
        is_date = Evaluator(self.columns, np.arange(0)).is_date
        if operator == "%in%" and is_date(left):
            return Binary(operator, self.of(left), Call("c", tuple(map(self.dated, members(right)))))
        if is_date(left) or is_date(right):
            return Binary(operator, self.dated(left), self.dated(right))
        if operator not in ("==", "!=", "%in%"):
            return Binary(operator, self.number(left), self.number(right))
        if (factor := self.factor(left)) and (operator == "%in%" or is_literal(right)):
            named = named_levels(factor, members(right), left, must_exist=False)
            levels = [level for level, is_named in zip(factor.levels, named, strict=True) if is_named]
            if operator != "%in%" and len(levels) > 1:
                return Binary(operator, self.number(left), self.of(right))
            if levels:
                right = Name(r_vector(levels) if operator == "%in%" else r_string(levels[0]))
                return Binary(operator, self.of(left), right)
        if self.factor(left) and self.factor(right):
            return Binary(operator, Call("as.character", (self.of(left),)), self.of(right))
        side = self.of if is_literal(right) or operator == "%in%" else self.number
        return Binary(operator, side(left), side(right))

    def dated(self, node: Node) -> Node:
        return _date(days_of(text)) if isinstance(text := unwrapped(node), Quoted) else self.of(node)


def _date(days: float) -> Node:
    if days.is_integer():
        return Name(f'as.numeric(as.Date("{date_text(days)}"))')
    return Name(f'(as.numeric(as.POSIXct("{date_text(days)}", tz = "UTC"))/86400)')

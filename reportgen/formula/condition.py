"""A condition on the cases, such as age >= 18 & region != "North"."""

from reportgen.arrays import Vector
from reportgen.data.table import Table
from reportgen.errors import InputError, excerpt, suggestion
from reportgen.formula.evaluate import Evaluator
from reportgen.formula.parser import COMPARISONS, parse_expression
from reportgen.formula.syntax import Binary, Dot, Name, Node, column_names, is_call, walk
from reportgen.formula.tokens import pointing_error

FOR_MODELS_ONLY = ("poly", "ns", "bs", "cut", "relevel", "factor", "as.factor", "offset", "cbind")


def parse_condition(text: str) -> Node:
    condition = parse_expression(text, "condition")
    for part in walk(condition):
        if isinstance(part, Dot) or is_call(part, *FOR_MODELS_ONLY):
            raise pointing_error("This belongs in a model's formula, not in a condition.", text, part.span)
        if isinstance(part, Name) and text[slice(*part.span)] == "NA":
            raise pointing_error("Nothing equals NA. To find missing values, write is.na(x).", text, part.span)
    if not column_names(condition):
        raise pointing_error("The condition must use a column of the data, as in age >= 18.", text, condition.span)
    return condition


def truth_by_case(condition: Node, table: Table, *, levels_must_exist: bool) -> Vector:
    """1 where the condition holds, 0 where it fails, and NaN where a missing value leaves it open, as in R."""
    _check_names(condition, table)
    # With `by`, a column that has a bad cell is still in `columns`, and stops only that cell's group.
    columns = {name: table.columns.get(name) or table.column(name) for name in column_names(condition)}
    return Evaluator(columns, table.cases, keeps_missing=True, levels_must_exist=levels_must_exist).truth(condition)


def _check_names(condition: Node, table: Table) -> None:
    """Refuses a word that is compared with a column but is none itself: most often its quotes were forgotten."""
    for part in walk(condition):
        match part:
            case Binary(operator, Name(column), Name(word)) if operator in COMPARISONS and column in table.names:
                if word not in table.names:
                    advice = f'If it is a value, put it in quotes: "{excerpt(word)}".'
                    nearest = suggestion(word, table.names, "columns")
                    raise InputError(f"{table.source.name} has no column {excerpt(word)}. {nearest} {advice}")

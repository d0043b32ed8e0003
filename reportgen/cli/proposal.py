"""First guesses at a spec from the look of a table: its label, its response, a formula and a family."""

from collections.abc import Collection

import numpy as np

from reportgen.data.meaning.codes import code_sign, id_sign, is_named_as_id
from reportgen.data.meaning.described import described, words_of
from reportgen.data.meaning.responses import ResponseNature, response_nature
from reportgen.data.table import Column, Factor, Table
from reportgen.errors import InputError, excerpt
from reportgen.formula.syntax import Call, Name, Node, is_call
from reportgen.formula.terms import Formula, Term
from reportgen.spec.analysis import FamilyName

RESPONSE_NAMES = ("y", "response", "outcome", "target")
# These are choices, for a first model that fits and can be read. The user is told that it is a guess.
MOST_PREDICTORS = 12
MOST_LEVELS = 20
MOST_MISSING = 0.2
CASES_FOR_EACH_COEFFICIENT = 2.5


def _known(column: Column) -> np.ndarray:
    return (column.codes if isinstance(column, Factor) else column.values)[~column.missing]


def _distinct(column: Column) -> int:
    return len(np.unique(_known(column)))


def _is_id(name: str, column: Column) -> bool:
    numbers = described(name, column)
    return is_named_as_id(words_of(name)) or bool(numbers and id_sign(numbers))


def _is_code(name: str, column: Column) -> bool:
    numbers = described(name, column)
    return bool(numbers and code_sign(numbers) in ("named", "labelled", "loosely_named"))


def _names_cases(name: str, column: Column) -> bool:
    if _distinct(column) < len(column.missing):
        return False
    return isinstance(column, Factor) or _is_id(name, column)


def propose_label(table: Table, used: Collection[str] = ()) -> str | None:
    return next((name for name, each in table.columns.items() if name not in used and _names_cases(name, each)), None)


def _is_usable(name: str, column: Column) -> bool:
    if column.missing.mean() > MOST_MISSING or _distinct(column) < 2 or _is_id(name, column):
        return False
    if "`" in name:  # No formula can spell it.
        return False
    if isinstance(column, Factor) or _is_code(name, column):
        return _distinct(column) <= min(MOST_LEVELS, len(column.missing) / 2)
    return bool(np.isfinite(_known(column)).all())


def _likeliest_response(columns: dict[str, Column]) -> str | None:
    """The column named as a response, or else a numeric one at an end: a last one of 0 and 1, or the more varied."""
    numbers = [name for name, column in columns.items() if described(name, column) and not _is_code(name, column)]
    two_valued = [name for name, column in columns.items() if _distinct(column) == 2]
    if named := [name for name in (*numbers, *two_valued) if name.casefold() in RESPONSE_NAMES]:
        return named[0]
    if not numbers:
        return two_valued[-1] if two_valued else None
    if numbers[-1] != list(columns)[-1]:
        return numbers[0] if numbers[0] == next(iter(columns)) else numbers[-1]
    if _is_binary(columns[numbers[-1]]):
        return numbers[-1]
    return max((numbers[-1], numbers[0]), key=lambda name: _distinct(columns[name]))


def _checked_response(table: Table, name: str) -> str:
    """The name of the column that the user chose, if a model can have it as its response."""
    column = table.column(name)
    if "`" in name:
        problem = "has a backtick in its name, which no formula can spell. Rename it"
    elif _distinct(column) < 2:
        problem = "does not vary, so there is nothing to explain. Name another column"
    elif isinstance(column, Factor) and not _is_binary(column):
        problem = f"has {_distinct(column):,} labels, but a response needs numbers or two labels. Name another column"
    else:
        return name
    raise InputError(f"{excerpt(name)} {problem}.")


def propose_formula(table: Table, named: str | None = None) -> Formula:
    """A formula for the response that is `named`, or else for the likeliest one.

    It takes predictors in the table's order, while enough complete cases remain for each coefficient.
    """
    usable = {name: column for name, column in table.columns.items() if _is_usable(name, column)}
    response = _likeliest_response(usable) if named is None else _checked_response(table, named)
    if response is None:
        message = "No column looks like a response, which needs numbers or two labels. Name one with --response."
        raise InputError(message, file=table.source.name)
    complete, coefficients, terms = ~table.column(response).missing, 1, list[Term]()
    usable.pop(response, None)
    for name, column in usable.items():
        is_code = _is_code(name, column)
        needs = coefficients + (_distinct(column) - 1 if isinstance(column, Factor) or is_code else 1)
        remaining = complete & ~column.missing
        if len(terms) < MOST_PREDICTORS and remaining.sum() >= CASES_FOR_EACH_COEFFICIENT * needs:
            complete, coefficients = remaining, needs
            terms.append(Term((Call("factor", (Name(name),)) if is_code else Name(name),)))
    column = table.column(response)
    needs_labels = _nature(response, column) == "yes_or_no" and not _is_binary(column)
    return Formula(Call("factor", (Name(response),)) if needs_labels else Name(response), tuple(terms))


def _is_binary(column: Column) -> bool:
    return _distinct(column) == 2 and (isinstance(column, Factor) or bool(np.isin(_known(column), (0, 1)).all()))


def _nature(name: str, column: Column) -> ResponseNature | None:
    numbers = described(name, column)
    return response_nature(numbers) if numbers else None


def propose_family(response: Node, table: Table) -> FamilyName:
    """Counts get the family that also allows for overdispersion, which most have."""
    match response:
        case Name(name) if _is_binary(table.column(name)):
            return "binomial"
        case Name(name) if _nature(name, table.column(name)) == "count":
            return "quasipoisson"
        case Call("factor", (Name(name),)) if _distinct(table.column(name)) == 2:
            return "binomial"
    return "binomial" if is_call(response, "cbind") else "gaussian"

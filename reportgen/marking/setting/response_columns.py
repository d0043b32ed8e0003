"""From a response on the model's scale back to the columns of the data, rounded like the original."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from reportgen.arrays import Mask, Vector
from reportgen.data.table import Column, Factor, Numeric, Table
from reportgen.errors import InputError, excerpt
from reportgen.formula.evaluate import Evaluator
from reportgen.formula.syntax import Binary, Call, Name, Node, column_names, unwrapped
from reportgen.model.model import Model
from reportgen.stages.fit.original_scale import original_scale

MOST_FIGURES = 12  # A choice: three short of a double's fifteen, so that arithmetic's noise is not taken for data.
# Given the result and the other operand: the left operand, then the right.
SOLUTIONS: dict[str, tuple[Callable[[Vector, Vector], Vector], Callable[[Vector, Vector], Vector]]] = {
    "+": (np.subtract, np.subtract),
    "-": (np.add, lambda y, left: left - y),
    "*": (np.divide, np.divide),
    "/": (np.multiply, lambda y, left: left / y),
}


def decimals_of(values: Vector) -> int:
    """The fewest decimal places that hold every value."""
    known = values[np.isfinite(values)]
    size = float(np.abs(known).max(initial=0)) or 1
    most = max(0, MOST_FIGURES - int(np.ceil(np.log10(size))))
    exact = (places for places in range(most) if np.allclose(np.round(known, places), known, rtol=1e-13, atol=0))
    return next(exact, most)


def response_columns(model: Model, y: Vector) -> dict[str, Column]:
    """The columns that give the model's cases this response. NaN marks a value that the data could not hold."""
    node, columns = model.formula.response, dict(model.frame.columns)
    if isinstance(node, Call) and node.function == "cbind":
        return _counts(model, node, y)
    inner = unwrapped(node)
    if isinstance(inner, Call) and inner.function in ("factor", "as.factor"):
        inner = inner.arguments[0]
    if model.response.grades:
        if not isinstance(inner, Name):
            raise _cannot_undo(node)
        grades, examples = np.unique(model.response.values, return_index=True)
        return {inner.name: columns[inner.name].take(examples[np.searchsorted(grades, y)])}
    if model.response.is_binary and isinstance(inner, Name):
        return {inner.name: _outcomes(columns[inner.name], model.response.values == 1, y == 1)}
    if model.response.is_binary and model.response.event == "0":
        y = 1 - y
    if scale := original_scale(model):
        node, y = scale.inner, scale(y)
    return _solved(model, node, y, columns)


def possible_rows(columns: Mapping[str, Column]) -> Mask:
    return np.asarray(~np.logical_or.reduce([column.missing for column in columns.values()]))


def with_response(table: Table, model: Model, y: Vector) -> Table:
    """The table with this response. The cases that the model does not use keep what they had, gaps included."""
    rows, columns = np.isin(table.cases, model.frame.cases), dict(table.columns)
    for name, new in response_columns(model, y).items():
        old = columns[name]
        if isinstance(old, Numeric) and isinstance(new, Numeric):
            values = old.values.copy()
            values[rows] = new.values
            columns[name] = replace(old, values=values)
        elif isinstance(old, Factor) and isinstance(new, Factor):
            codes = old.codes.copy()
            codes[rows] = np.array([old.levels.index(level) for level in new.levels])[new.codes]
            columns[name] = replace(old, codes=codes)
    return replace(table, columns=columns)


def _outcomes(column: Column, had_event: Mask, has_event: Mask) -> Column:
    return column.take(np.where(has_event, np.argmax(had_event), np.argmin(had_event)))


def _counts(model: Model, node: Call, y: Vector) -> dict[str, Column]:
    """The columns of a cbind response. In cbind(dead, total - dead) the failures look after themselves."""
    columns = dict(model.frame.columns)
    successes, failures = node.arguments
    evaluator = Evaluator(columns, model.frame.cases)
    trials = evaluator.numbers(successes) + evaluator.numbers(failures)
    if set(column_names(failures)) < set(column_names(successes)):
        successes, failures, y = failures, successes, 1 - y
    changed = _solved(model, successes, y * trials, columns)
    if changed.keys() & set(column_names(failures)):
        return changed
    return changed | _solved(model, failures, (1 - y) * trials, columns)


def _solved(model: Model, node: Node, y: Vector, columns: Mapping[str, Column]) -> dict[str, Column]:
    """The column that gives an expression these values: its first that has no other part in the model."""
    formula = model.formula
    others = (*column_names(*formula.variables, *formula.offsets), model.options.weights)
    name = next((name for name in column_names(node) if name not in others), "")
    original = columns.get(name)
    if not isinstance(original, Numeric):
        raise _cannot_undo(node)
    evaluator = Evaluator(columns, model.frame.cases)
    with np.errstate(all="ignore"):
        values = np.round(_undone(node, y, name, evaluator), decimals_of(original.values)) + 0.0
    # A length or a price stays positive, and a count stays at zero or more.
    lowest = original.values.min()
    possible = np.isfinite(values) & (values > 0 if lowest > 0 else (values >= 0) | (lowest < 0))
    if model.family.distribution.is_discrete:
        possible = np.isfinite(values)
    return {name: replace(original, values=np.where(possible, values, np.nan))}


def _undone(node: Node, y: Vector, name: str, evaluator: Evaluator) -> Vector:
    """Solves arithmetic among columns, such as cost/units, for the one that is named."""
    match unwrapped(node):
        case Name():
            return y
        case Binary(operator, left, right) if operator in SOLUTIONS:
            on_right = name in column_names(right)
            unknown, known = (right, left) if on_right else (left, right)
            if name not in column_names(known):
                return _undone(unknown, SOLUTIONS[operator][on_right](y, evaluator.numbers(known)), name, evaluator)
    raise _cannot_undo(node)


def _cannot_undo(node: Node) -> InputError:
    return InputError(
        f"New values of {excerpt(node)} cannot be turned back into a column of the data. "
        "Put the response in a column of its own, or use method: resample without plant."
    )

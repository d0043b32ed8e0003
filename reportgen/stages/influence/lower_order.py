"""Lower-order coefficients that describe a point outside the data, and so state no conclusion."""

import numpy as np

from reportgen.data.table import Factor
from reportgen.formula.design import DesignColumn
from reportgen.formula.marginality import rests_on, term_powers
from reportgen.formula.syntax import Binary, Node, unwrapped
from reportgen.model.model import Model


def outside_the_data(model: Model) -> tuple[str, ...]:
    """The coefficients that hold only where some variable is zero, and zero is outside its range.

    Under x:z the coefficient of x is its slope at z = 0, and under I(x^2) its slope at x = 0. Centring the variable
    would change that coefficient and its test, but not the fit.
    """
    formula = model.formula
    products = [term for term in formula.terms if term_powers(term).total() > 1]
    off_zero = {node for node in {node for term in products for node in term.variables} if _avoids_zero(model, node)}
    higher = [term for term in products if off_zero.intersection(term.variables)]
    lower = {
        term
        for term in formula.terms
        if any(rests_on(other, term) and off_zero & (set(other.variables) - set(term.variables)) for other in higher)
    }
    columns = model.design.columns
    return tuple(each.name for each in columns if each.term in lower or _is_lower_power(model, each, off_zero))


def _avoids_zero(model: Model, variable: Node) -> bool:
    """Whether zero is outside the range of a variable: of a power's base, or of a polynomial's first column."""
    match unwrapped(variable):
        case Binary("^", base, _):
            values = model.frame.evaluator().value(base)
        case _:
            values = model.design.values[variable]
    if isinstance(values, Factor):
        return False
    first = values.reshape(len(values), -1)[:, 0]
    return bool(first.min() > 0 or first.max() < 0)


def _is_lower_power(model: Model, column: DesignColumn, off_zero: set[Node]) -> bool:
    """Whether the column holds a power of a raw polynomial, other than its highest."""
    return any(
        part.index is not None and part.index + 1 < np.shape(values)[1]
        for part in column.parts
        if part.variable in off_zero and isinstance(values := model.design.values[part.variable], np.ndarray)
    )

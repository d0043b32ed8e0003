"""A response of ordered grades, refused when their order cannot be known."""

import numpy as np

from reportgen.arrays import Vector
from reportgen.data.meaning.grades import grade_order
from reportgen.data.numbers import number_text, parse_number
from reportgen.data.table import Factor
from reportgen.errors import InputError, excerpt, listed
from reportgen.formula.evaluate import Evaluator
from reportgen.formula.syntax import Name, Node, column_names, is_call, unwrapped
from reportgen.kinds.response import Grades, GradesOrder, Response

# A choice: a longer scale is a measurement, and its thresholds would fill a page.
MOST_GRADES = 30


def read_grades(node: Node, evaluator: Evaluator, weights: Vector) -> Response:
    """Numbers keep their values. Labels are scored 1, 2, 3 and so on, unless they are numbers in their own order."""
    if is_call(node, "cbind"):
        raise InputError(
            "An ordinal response is one column of grades, not cbind(). For a table of counts, give each grade a row, "
            "and name the column of counts under model.weights."
        )
    value = evaluator.value(node)
    if not isinstance(value, Factor):
        y = evaluator.numbers(node)
        _check_count(node, len(distinct := np.unique(y)))
        return Response(y, weights, grades=Grades(tuple(map(number_text, distinct.tolist())), "numbers"))
    _check_count(node, len(value.levels))
    order, basis = _order(node, value)
    labels = tuple(value.levels[position] for position in order)
    numbers = [number.value for label in labels if (number := parse_number(label))]
    are_numbers = len(numbers) == len(labels) and (np.diff(numbers) > 0).all()
    scores = np.array(numbers) if are_numbers else np.arange(1.0, len(labels) + 1)
    grades = Grades(labels, "numbers" if are_numbers else basis)
    return Response(scores[np.argsort(order)[value.codes]], weights, grades=grades)


def _check_count(node: Node, count: int) -> None:
    if count > MOST_GRADES:
        raise InputError(
            f"{excerpt(node)} has {count:,} different values, and an ordinal model takes at most {MOST_GRADES} grades. "
            "Fit it as a measurement, with family: gaussian, or put it in bands with cut()."
        )


def _order(node: Node, factor: Factor) -> tuple[list[int], GradesOrder]:
    as_they_are = list(range(len(factor.levels)))
    if factor.order_from == "spec" or is_call(unwrapped(node), "cut") or len(factor.levels) < 2:
        return as_they_are, "declared"
    if (order := grade_order(factor.levels)) is not None:
        return order, "words"
    if factor.order_from == "file":
        return as_they_are, "file"
    name = node.name if isinstance(node, Name) else next(iter(column_names(node)), "y")
    raise InputError(
        f"The order of the grades of {excerpt(node)} cannot be told from their labels ({listed(factor.levels)}). "
        f"List them from lowest to highest under data.factors, as {excerpt(name)}: [lowest, …, highest]. "
        "A label that is no grade, such as Don't know, goes under data.missing."
    )

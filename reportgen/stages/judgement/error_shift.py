"""What a remedy of the design does to the standard error that a reader would care about most."""

import math
from dataclasses import dataclass

from reportgen.model.coefficients import coefficient_table
from reportgen.model.model import Model


@dataclass(frozen=True)
class ErrorShift:
    term: str
    before: float
    after: float
    p_before: float
    p_after: float
    changes_conclusion: bool


def largest_error_shift(before: Model, after: Model, alpha: float) -> ErrorShift | None:
    """The shift of a slope whose significance changes, or else the largest. A lone intercept serves as a slope."""
    later = {row.term: row for row in coefficient_table(after, alpha)}
    rows = coefficient_table(before, alpha)
    shifts = [
        ErrorShift(
            old.term,
            old.std_error,
            new.std_error,
            old.p_value,
            new.p_value,
            (old.p_value < alpha) != (new.p_value < alpha),
        )
        for old in rows[int(before.formula.intercept and len(rows) > 1) :]
        if (new := later.get(old.term)) and old.std_error and new.std_error
        if old.p_value is not None and new.p_value is not None
    ]
    return max(
        shifts, key=lambda each: (each.changes_conclusion, abs(math.log(each.after / each.before))), default=None
    )

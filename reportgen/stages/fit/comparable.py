"""Coefficients on a common scale, for plotting side by side."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from reportgen.data.table import Factor
from reportgen.formula.terms import Term
from reportgen.model.coefficients import Coefficient
from reportgen.model.model import Model

# A choice: as many rows as one figure holds legibly.
MOST_PLOTTED = 15


@dataclass(frozen=True)
class ComparableCoefficient:
    """A coefficient, per standard deviation of its column if `is_scaled`. If `is_lower`, another term rests on it."""

    term: str
    estimate: float
    conf_low: float
    conf_high: float
    is_scaled: bool
    is_lower: bool

    @property
    def excludes_zero(self) -> bool:
        return self.conf_low > 0 or self.conf_high < 0


def comparable_coefficients(
    model: Model, coefficients: Sequence[Coefficient], lower_terms: Collection[Term]
) -> tuple[ComparableCoefficient, ...]:
    """The coefficients with the largest test statistics, in the design's order, less the intercept and splines."""
    design, found = model.design, []
    tested = [k for k, row in enumerate(coefficients) if row.statistic is not None and design.columns[k].term]
    tested = [k for k in tested if design.columns[k].term not in design.spline_terms]
    for k in sorted(sorted(tested, key=lambda k: -abs(coefficients[k].statistic or 0.0))[:MOST_PLOTTED]):
        row, column, values = coefficients[k], design.columns[k], design.matrix[:, k]
        is_level = all(isinstance(design.values[part.variable], Factor) for part in column.parts)
        is_scaled = not is_level and not np.isin(values, (0, 1)).all() and bool(np.ptp(values))
        spread = float(values.std(ddof=1)) if is_scaled else 1.0
        estimate, low, high = (spread * (value or 0.0) for value in (row.estimate, row.conf_low, row.conf_high))
        found.append(ComparableCoefficient(row.term, estimate, low, high, is_scaled, column.term in lower_terms))
    return tuple(found)

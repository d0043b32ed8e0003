"""The basis that a call of ns() or bs() asks for, learned from the fitted data."""

import numpy as np

from reportgen.arrays import Vector
from reportgen.errors import InputError, excerpt
from reportgen.formula.functions import bound_arguments, option, whole_number
from reportgen.formula.limits import MOST_DEGREE, MOST_SPLINE_COLUMNS
from reportgen.formula.literals import listed_numbers
from reportgen.formula.syntax import Call
from reportgen.stats.splines import CUBIC, SplineBasis, quantile_knots


def learn_spline(call: Call, x: Vector) -> SplineBasis:
    arguments, is_natural = bound_arguments(call), call.function == "ns"
    degree = whole_number(call, "degree", 1, MOST_DEGREE, default=CUBIC)
    intercept = option(call, "intercept", default=False)
    without_knots = (1 if is_natural else degree) + intercept
    low, high = _boundary(call, x)
    inside = x[(low <= x) & (x <= high)]
    if "knots" in arguments:
        knots = tuple(listed_numbers(call, "knots", MOST_SPLINE_COLUMNS).tolist())
        if strays := [knot for knot in knots if not low < knot < high]:
            raise InputError(
                f"The knots of {excerpt(call)} must lie between {low:g} and {high:g}, unlike {strays[0]:g}."
            )
    else:
        df = whole_number(call, "df", without_knots, MOST_SPLINE_COLUMNS, default=without_knots)
        knots = quantile_knots(inside if len(inside) else x, df - without_knots)
        if tied := [knot for knot in knots if not low < knot < high]:
            raise InputError(
                f"So many cases have the value {tied[0]:g} that a knot of {excerpt(call)} falls on the end of the "
                "range. Lower the degrees of freedom, or place the knots yourself with knots = c(…)."
            )
    if (distinct := len(np.unique(x))) <= (needed := len(knots) + without_knots - intercept):
        raise InputError(
            f"{excerpt(call)} needs more than {needed} distinct values, and there are {distinct}. "
            "Lower the degrees of freedom."
        )
    return SplineBasis(knots, (low, high), degree, is_natural, intercept)


def _boundary(call: Call, x: Vector) -> tuple[float, float]:
    if "Boundary.knots" not in bound_arguments(call):
        if x.min() == x.max():
            raise InputError(f"{excerpt(call)} has no curve to follow: the column does not vary. Take it out.")
        return float(x.min()), float(x.max())
    ends = np.unique(listed_numbers(call, "Boundary.knots", MOST_SPLINE_COLUMNS))
    if len(ends) != 2 or not np.isfinite(ends).all():
        raise InputError(f"In {excerpt(call)}, Boundary.knots must be two different numbers, such as c(0, 100).")
    return float(ends[0]), float(ends[1])

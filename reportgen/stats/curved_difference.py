"""The interval for a difference between two fitted values, after a monotone curve has been applied to both."""

import math
from collections.abc import Callable

import numpy as np

from reportgen.arrays import Matrix, Vector

# Points on the ellipse: with one for each half degree, the limits are right to 1e-5 of their distance.
ANGLES = 720
# An average over many cases is smooth enough for a point every five degrees.
AVERAGED_ANGLES = 72


def averaged_difference_limits(
    difference: Callable[[Vector], float], covariance: Matrix, critical: float
) -> tuple[float, float]:
    """The extremes of a function of two estimates on their ellipse of radius `critical`.

    The function is given covariance⁻¹ × the estimates' departure, which is finite even when the two move as one.
    """
    errors = np.sqrt(np.diag(covariance))
    variances, axes = np.linalg.eigh(covariance / np.outer(errors, errors))
    lengths = np.where(variances > 1e-10, variances, np.inf) ** -0.5
    angles = np.linspace(0, 2 * math.pi, AVERAGED_ANGLES, endpoint=False)
    points = critical * (np.column_stack([np.cos(angles), np.sin(angles)]) * lengths) @ axes.T / errors
    with np.errstate(invalid="ignore"):
        values = np.array([difference(point) for point in points])
    return float(values.min()), float(values.max())


def curved_difference_limits(
    curve: Callable[[Vector], Vector], start: float, step: float, covariance: Matrix, critical: float
) -> tuple[float, float]:
    """The limits of curve(start + step) − curve(start), given the covariance of (start, step). NaN if it has none.

    They are its extremes on the ellipse of radius `critical`, which for normal errors is the profile interval
    (Bates and Watts 1988). Unlike the delta method's, it excludes zero just when the step's own interval does.
    """
    angles = np.linspace(0, 2 * math.pi, ANGLES, endpoint=False)
    step_error = math.sqrt(covariance[1, 1])
    shared = covariance[0, 1] / step_error
    own = math.sqrt(max(covariance[0, 0] - shared**2, 0))
    starts = start + critical * (shared * np.cos(angles) + own * np.sin(angles))
    with np.errstate(invalid="ignore"):
        differences = curve(starts + step + critical * step_error * np.cos(angles)) - curve(starts)
    return float(differences.min()), float(differences.max())

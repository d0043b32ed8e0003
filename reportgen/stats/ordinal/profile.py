"""Profile-likelihood limits in a cumulative link model, by the iteration of Venzon and Moolgavkar (1988)."""

import math

from reportgen.arrays import Vector
from reportgen.stats.fitted import Fit
from reportgen.stats.newton import MOST_HALVINGS, positive_inverse
from reportgen.stats.ordinal.fitted import OrdinalFit

MOST_STEPS = 60
# Measured: in a large sample the curvature at the maximum settles a limit in this many steps, each far cheaper.
STEPS_ON_FIRST_CURVATURE = 4
# The last step, in standard errors. It is still taken, so the error is far smaller.
SETTLED = 1e-3


def ordinal_profile_limits(fit: Fit, row: Vector, rise: float) -> tuple[float, float]:
    """The two values of row·β at which the profile deviance has risen by this much. NaN where none is found."""
    assert isinstance(fit, OrdinalFit)
    direction = row @ fit.to_parameters[: fit.rank]
    return _limit(fit, direction, rise, -1), _limit(fit, direction, rise, 1)


def _limit(fit: OrdinalFit, direction: Vector, rise: float, side: int) -> float:
    """Each step goes to the limit of the quadratic that fits the likelihood where the last step ended."""
    likelihood, position, inverse = fit.likelihood, fit.position, fit.position_covariance
    target, value, score = fit.log_likelihood - rise / 2, fit.log_likelihood, 0 * position
    error = math.sqrt(direction @ inverse @ direction)
    for steps in range(MOST_STEPS):
        room = 2 * (value - target) + float(score @ inverse @ score)
        step = inverse @ (score + side * direction * math.sqrt(max(room, 0) / (direction @ inverse @ direction)))
        if abs(direction @ step) < SETTLED * error and abs(value - target) < 10 * SETTLED:
            return float(direction @ (position + step))
        is_held = steps < STEPS_ON_FIRST_CURVATURE
        for _ in range(MOST_HALVINGS):
            there = likelihood.expand(position + step, inverse if is_held else None)
            if there.value > min(value, target) - rise:
                break
            step /= 2
        else:
            break
        position, value, score = position + step, there.value, there.score
        inverse = inverse if is_held else positive_inverse(there.information)
    return math.nan

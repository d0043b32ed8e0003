"""The profile likelihood of a power of the response (Box and Cox 1964)."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from reportgen.arrays import Vector
from reportgen.stats.fitted import Fit

LIMIT = 3.0
STEP = 0.5
GRID = (-2.0, -1.0, -0.5, 0.0, 0.5, 1.0, 1.5, 2.0)
PRECISION = 1e-6


class PowerProfile:
    """The Box–Cox profile likelihood of the response's powers.

    Dividing by the geometric mean takes care of the Jacobian, so powers can be compared by their residuals.
    """

    def __init__(self, fit: Fit, positive: Vector) -> None:
        self._fit = fit
        self.mean_log = float(np.log(positive).mean())
        self._logs = np.clip(np.log(positive) - self.mean_log, -80, 80)
        self._known: dict[float, tuple[float, float]] = {}

    def _height_and_slope(self, power: float) -> tuple[float, float]:
        if power not in self._known:
            logs = self._logs
            if abs(power) < 1e-7:
                values, slopes = logs, logs**2 / 2
            else:
                values = np.expm1(power * logs) / power
                slopes = logs * values + (logs - values) / power
            self._known[power] = self._measured(power, values, slopes)
        return self._known[power]

    def _measured(self, power: float, values: Vector, slopes: Vector) -> tuple[float, float]:
        """The log-likelihood of the transformed `values`, and its derivative, given theirs."""
        fit = self._fit
        residuals = fit.residualize(fit.root_weights * values)
        rss = max(float(residuals @ residuals), 1e-300)
        return -fit.n / 2 * math.log(rss), -fit.n * float(residuals @ (fit.root_weights * slopes)) / rss

    def height(self, power: float) -> float:
        return self._height_and_slope(power)[0]

    def drop(self, power: float) -> float:
        """The likelihood-ratio statistic of this power against the best."""
        return max(2 * (self.height(self.best) - self.height(power)), 0.0)

    @cached_property
    def best(self) -> float:
        def slope(power: float) -> float:
            return self._height_and_slope(power)[1]

        # One remote case can give the profile a second peak, so the climb starts from the best of a grid.
        start = max(GRID, key=self.height)
        direction = math.copysign(1, slope(start))
        found = _first_root(slope, start, direction * STEP)
        return direction * LIMIT if found is None else found

    def interval(self, critical: float) -> tuple[float | None, float | None]:
        """The powers whose `drop` is `critical`. None where the interval runs past the range searched."""

        def beyond(power: float) -> float:
            return math.sqrt(self.drop(power)) - math.sqrt(critical)

        return _first_root(beyond, self.best, -STEP), _first_root(beyond, self.best, STEP)


def _first_root(function: Callable[[float], float], start: float, step: float) -> float | None:
    """The nearest root of a function in one direction.

    Step out to a change of sign, then close in by the Illinois form of false position.
    """
    a = start
    while True:
        b = min(max(a + step, -LIMIT), LIMIT)
        if a == b:
            return None
        at_a, at_b = function(a), function(b)
        if at_a * at_b <= 0:
            break
        a = b
    for _ in range(100):
        if at_a == at_b or abs(move := at_b * (b - a) / (at_b - at_a)) < PRECISION:
            break
        middle = b - move
        at_middle = function(middle)
        a, at_a = (b, at_b) if at_middle * at_b < 0 else (a, at_a / 2)
        b, at_b = middle, at_middle
    return b

"""Newton's method with step halving, for a smooth likelihood whose derivatives are known."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reportgen.arrays import Matrix, Vector

MOST_STEPS = 200
MOST_HALVINGS = 30
# Curvature this small beside the largest is rounding.
FLAT = 1e-14


class Expansion(NamedTuple):
    """A log-likelihood at one point, with its gradient and minus its Hessian."""

    value: float
    score: Vector
    information: Matrix


@dataclass(frozen=True, eq=False)
class Maximum:
    position: Vector
    value: float
    information: Matrix
    converged: bool
    steps: int


def positive_inverse(information: Matrix, least: float = 1e-300) -> Matrix:
    """The inverse, with any negative curvature reversed so that a Newton step still climbs."""
    sizes, directions = np.linalg.eigh(information)
    sizes = np.maximum(np.abs(sizes), FLAT * np.abs(sizes).max(initial=0) + least)
    return np.asarray((directions / sizes) @ directions.T)


def maximize(
    expand: Callable[[Vector], Expansion],
    start: Vector,
    tolerance: float,
    longest_step: float = math.inf,
    stop: Callable[[Vector], bool] = lambda position: False,
) -> Maximum:
    """Climbs until a step would gain under `tolerance` in deviance, or `stop` says so.

    The coordinates should be of like scale.
    """
    position, here = start, expand(start)
    for steps in range(MOST_STEPS):
        if not _is_finite(here) or stop(position):
            break
        step = positive_inverse(here.information) @ here.score
        gain, rounding = float(step @ here.score), 1e-14 * abs(here.value)
        if gain <= tolerance:
            return Maximum(position, here.value, here.information, True, steps)
        step *= min(1.0, longest_step / float(np.linalg.norm(step)))
        for _ in range(MOST_HALVINGS):
            there = expand(position + step)
            if _is_finite(there) and there.value >= here.value - rounding:
                break
            step /= 2
        else:
            return Maximum(position, here.value, here.information, gain < 1e-6, steps)
        is_stalled = there.value <= here.value and gain < 1e-6
        position, here = position + step, there
        if is_stalled:
            return Maximum(position, here.value, here.information, True, steps)
    return Maximum(position, here.value, here.information, False, MOST_STEPS)


def _is_finite(point: Expansion) -> bool:
    return math.isfinite(point.value) and bool(np.isfinite(point.information).all())

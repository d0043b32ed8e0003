"""Minimizes a mixed model's criterion over θ, and over any coefficients that follow it, by scipy's BFGS.

θ needs no bounds, since the sign of a column of Λ changes nothing: a zero variance is an ordinary stationary point.
The search runs in asinh θ, as the criterion is nearly quadratic in log θ where θ is large.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.stats.irls import NoValidFit
from reportgen.stats.mixed.design import RandomDesign

# A value and its gradient.
Criterion = Callable[[Vector], tuple[float, Vector]]

# The search's units are about one standard error, so these gradients are distances from the optimum in those.
GRADIENT_SOUGHT = 1e-5
GRADIENT_ACCEPTED = 5e-3
MOST_ITERATIONS = 200
# Zero is stationary whether or not it is a minimum, so no search starts nearer than this.
SMALLEST_START = 0.05
# A diagonal entry under the first becomes zero if that raises the criterion by less than the second.
NEAR_ZERO, NO_WORSE = 0.02, 1e-7
# Random effects this many times the residual spread mean that the likelihood has no maximum.
RUNAWAY = 1e6
# For central differences of an exact gradient, as a share of each unit.
STEP = 1e-3


@dataclass(frozen=True, eq=False)
class Optimum:
    """`inverse` is BFGS's estimate of the inverse curvature, in its own units."""

    point: Vector
    value: float
    inverse: Matrix
    converged: bool
    iterations: int


def minimize(criterion: Criterion, design: RandomDesign, extra: int = 0, gradient: float = GRADIENT_SOUGHT) -> Optimum:
    """The point is θ, then `extra` coefficients that start at zero and are measured in standard errors."""
    from scipy import optimize

    count, units = design.parameter_count, _units(design)

    def point_at(position: Vector) -> Vector:
        return np.concatenate([np.sinh(np.clip(position[:count] * units, -30, 30)), position[count:]])

    def objective(position: Vector) -> tuple[float, Vector]:
        point = point_at(position)
        value, slope = _guarded(criterion, point)
        return value, np.concatenate([slope[:count] * np.hypot(1, point[:count]) * units, slope[count:]])

    position = np.concatenate([np.arcsinh(starting_theta(design)) / units, np.zeros(extra)])
    inverse, iterations = np.eye(count + extra) / 2, 0
    if design.start_inverse is not None:
        inverse[:count, :count] = design.start_inverse
    for _ in range(3):
        options = {"gtol": gradient, "xrtol": 1e-9, "maxiter": MOST_ITERATIONS, "hess_inv0": inverse}
        found = optimize.minimize(objective, position, jac=True, method="BFGS", options=options)
        position, inverse, iterations = found.x, np.eye(count + extra) / 2, iterations + found.nit
        if converged := bool(np.abs(found.jac).max() < max(gradient, GRADIENT_ACCEPTED)):
            break
    if not math.isfinite(found.fun):
        raise NoValidFit
    point = point_at(position)
    for k in np.flatnonzero(design.on_diagonal & (np.abs(point[:count]) < NEAR_ZERO)).tolist():
        trial = np.where(np.arange(len(point)) == k, 0.0, point)
        if _guarded(criterion, trial)[0] < found.fun + NO_WORSE + gradient**2:
            point = trial
    sizes, axes = np.linalg.eigh(found.hess_inv[:count, :count])
    learned = (axes * sizes.clip(1e-3, 10)) @ axes.T
    converged = converged and bool(np.abs(point[:count]).max() < RUNAWAY)
    return Optimum(point, float(found.fun), (learned + learned.T) / 2, converged, iterations)


def starting_theta(design: RandomDesign) -> Vector:
    if design.start is None:
        return design.on_diagonal * 0.7
    return np.where(design.on_diagonal & (np.abs(design.start) < SMALLEST_START), SMALLEST_START, design.start)


def difference_steps(design: RandomDesign, theta: Vector) -> Vector:
    return np.asarray(STEP * _units(design) * np.hypot(1, theta))


def inverse_curvature(hessian: Matrix) -> Matrix:
    """Inverts a Hessian that is in units of the steps' size. A flat direction, as at a singular fit, is held fixed."""
    sizes, axes = np.linalg.eigh((hessian + hessian.T) / 2)
    curved = sizes > 1e-7 * STEP**2
    return np.asarray((axes[:, curved] / sizes[curved]) @ axes[:, curved].T)


def _units(design: RandomDesign) -> Vector:
    """Roughly the standard error of each asinh θ."""
    return design.packed([np.full((each.width,) * 2, len(each.grouping) ** -0.5) for each in design.blocks])


def _guarded(criterion: Criterion, point: Vector) -> tuple[float, Vector]:
    """The criterion, or infinity at a point so far out that it cannot be computed."""
    try:
        value, slope = criterion(point)
    except np.linalg.LinAlgError:
        value = math.inf
    if math.isfinite(value) and np.isfinite(slope).all():
        return value, slope
    return math.inf, np.zeros(len(point))

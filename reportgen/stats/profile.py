"""A GLM's deviance under linear restrictions, and profile-likelihood limits (Venzon and Moolgavkar 1988).

In the coordinates δ = R(β − β̂) the deviance is close to D̂ + |δ|². So BFGS, started from the identity, needs only a
few passes over the cases, and no factorization.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.stats.fitted import Fit
from reportgen.stats.irls import NoValidFit, fit_problem, means_and_deviance
from reportgen.stats.restrictions import column_lengths, departures, null_space

MOST_STEPS = 60
MOST_HALVINGS = 12
DEVIANCE_TOLERANCE = 1e-9
PROFILE_TOLERANCE = 1e-5
# In standard errors. The last Newton step is still taken, so the error is about the square of this.
LIMIT_TOLERANCE = 2e-3
FARTHEST_LIMIT = 1e6
BOUNDARY = 1e-7


@dataclass(frozen=True, eq=False)
class _Point:
    """A point on the profile of the deviance.

    `rise` is the deviance above the fit's; `score` is minus half its gradient.
    """

    position: Vector
    rise: float
    score: Vector


def _point(fit: Fit, position: Vector) -> _Point:
    problem, family = fit.problem, fit.family
    eta = fit.eta + problem.x @ fit.spread(fit.triangle.r_inverse @ position, 0.0)
    mu, deviance = means_and_deviance(problem, eta)
    if not math.isfinite(deviance):
        return _Point(position, math.inf, position)
    pull = problem.weights * (problem.y - mu) * family.link.slope(eta, mu) / family.distribution.variance(mu)
    return _Point(position, deviance - fit.deviance, (pull @ problem.x)[fit.kept] @ fit.triangle.r_inverse)


def _descend(fit: Fit, start: Vector, fixed: Matrix, tolerance: float) -> _Point | None:
    """The lowest point that differs from the start in none of the fixed directions; None if it is not reached."""
    point = _point(fit, start)
    inverse_hessian = np.eye(fit.rank) - fixed @ fixed.T
    for _ in range(MOST_STEPS if point.rise < math.inf else 0):
        step = inverse_hessian @ point.score
        gain = float(step @ point.score)
        if gain <= tolerance * max(fit.dispersion, point.rise) + 1e-14 * fit.deviance:
            return _Point(point.position + step, point.rise - gain, point.score)
        trials = (_point(fit, point.position + step / 2**halvings) for halvings in range(MOST_HALVINGS))
        lower = next((trial for trial in trials if trial.rise < point.rise), None)
        if lower is None:
            return None
        moved, turned = lower.position - point.position, point.score - lower.score
        if (curvature := float(moved @ turned)) > 0:
            bent = inverse_hessian @ turned
            inverse_hessian += np.outer(moved, moved * (1 + turned @ bent / curvature) - bent) / curvature
            inverse_hessian -= np.outer(bent, moved) / curvature
        point = lower
    return None


def _refit(fit: Fit, rows: Matrix, values: Vector) -> tuple[float, Vector]:
    """The deviance and coefficients where L·β = c, by IRLS from scratch: slower, but it needs no valid start."""
    lengths = column_lengths(fit)
    sizes = np.linalg.norm(rows / lengths, axis=1)
    scaled = rows / lengths / sizes[:, None]
    base = np.linalg.lstsq(scaled, values / sizes, rcond=None)[0] / lengths
    free = null_space(scaled) / lengths[:, None]
    x = fit.problem.x[:, fit.kept]
    problem = replace(fit.problem, x=x @ free, offset=fit.problem.offset + x @ base)
    if not free.shape[1]:
        return means_and_deviance(problem, problem.offset)[1], base
    try:
        restricted = fit_problem(problem)
    except NoValidFit:
        return math.inf, base
    return restricted.deviance, base + free @ restricted.spread(restricted.estimates, 0.0)


def deviance_rise(fit: Fit, rows: Matrix, *, regular: bool = True) -> float:
    """How much worse the best fit with L·β = 0 is. A fit that is not `regular` is no guide to those near it."""
    lowest = None
    with np.errstate(all="ignore"):
        if regular:
            directions, distances = departures(fit, rows)
            lowest = _descend(fit, -directions @ distances, directions, DEVIANCE_TOLERANCE)
            # Means held at the edge of their range flatten the deviance, and the descent may stall there.
            if lowest is not None and not _reaches_edge(fit, lowest.position):
                return max(lowest.rise, 0.0)
        refitted = _refit(fit, rows, np.zeros(len(rows)))[0] - fit.deviance
        return max(min(refitted, lowest.rise if lowest else math.inf), 0.0)


def _reaches_edge(fit: Fit, position: Vector) -> bool:
    """Whether some case is given a mean of nearly nothing (or certainty), though its response is not there."""
    mu = fit.family.link.inverse(fit.eta + fit.problem.x @ fit.spread(fit.triangle.r_inverse @ position, 0.0))
    distribution = fit.family.distribution
    stuck = distribution.variance(mu) < 1e-15 if distribution.is_discrete else np.abs(mu) < 1e-3 * np.abs(mu).mean()
    return bool((np.abs(fit.problem.y - mu)[stuck] > 1e-9).any())


def is_on_boundary(fit: Fit) -> bool:
    """Whether the fit is pressed against an edge of the family's range that its link does not keep it from."""
    distribution = fit.family.distribution
    with np.errstate(divide="ignore"):
        edges = np.array([edge for edge in distribution.mean_range if math.isfinite(edge)])
        reachable = edges[np.isfinite(fit.family.link.apply(edges))]
    return distribution.is_discrete and any(np.abs(fit.mu - edge).min() < BOUNDARY for edge in reachable)


def profile_limits(fit: Fit, row: Vector, rise: float) -> tuple[float, float]:
    """The two values of row·β at which the profile deviance has risen by this much.

    A limit is infinite where it never does, and NaN where the profile runs into the edge of the family's range.
    """
    direction = row @ fit.triangle.r_inverse
    length, estimate = float(np.linalg.norm(direction)), float(row @ fit.estimates)
    with np.errstate(all="ignore"):
        below, above = (_reach(fit, side * direction / length, math.sqrt(rise)) for side in (-1, 1))
    return estimate - length * below, estimate + length * above


def _reach(fit: Fit, direction: Vector, target: float) -> float:
    """Finds where the profile deviance has risen to its limit.

    Newton's method on the root of the rise, which is nearly straight, kept inside a bracket.
    """
    near, far, distance = 0.0, math.inf, target
    known, position, tangent = 0.0, 0 * direction, direction
    for _ in range(MOST_STEPS):
        if abs(distance - known) < 1e-6 * known:
            break
        point = _profile_point(fit, direction, position + (distance - known) * tangent)
        if point.rise == math.inf:
            distance = (known + distance) / 2
            continue
        known, position, tangent = distance, point.position, (point.position - position) / (distance - known)
        root, slope = math.sqrt(max(point.rise, 0.0)), -float(point.score @ direction)
        near, far = (distance, far) if root < target else (near, distance)
        step = (target - root) * root / slope if slope > 0 and root > 0 else math.inf
        if abs(step) < LIMIT_TOLERANCE * min(distance, target) / 2:
            return distance + step
        if near > FARTHEST_LIMIT * target:
            return math.inf
        distance = min(distance + step if near < distance + step < far else (near + far) / 2, 4 * distance)
    return math.nan


def _profile_point(fit: Fit, direction: Vector, start: Vector) -> _Point:
    if point := _descend(fit, start, direction[:, None], PROFILE_TOLERANCE):
        return point
    row = direction @ fit.triangle.r
    deviance, estimates = _refit(fit, row[None], np.array([row @ fit.estimates + direction @ start]))
    if deviance == math.inf:
        return _Point(start, math.inf, start)
    return _point(fit, fit.triangle.r @ (estimates - fit.estimates))

"""Logistic regression with the Jeffreys penalty, whose estimates are always finite (Firth 1993).

Tests and intervals come from the penalized likelihood, with the full model's penalty (Heinze and Schemper 2002).
The work is done on orthonormal columns, where the information is well conditioned.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from reportgen.arrays import Matrix, Vector
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.irls import TOLERANCE
from reportgen.stats.newton import Expansion, Maximum, maximize
from reportgen.stats.qr import Triangle, augmented_factor, least_squares
from reportgen.stats.restrictions import null_space

# Past this n·p³ the penalty's exact curvature costs more than the steps that it saves. A choice.
MOST_EXACT_WORK = 2e7
MOST_PROFILE_STEPS = 40
# In standard errors. The last Newton step is still taken, so the error is about the square of this.
LIMIT_TOLERANCE = 1e-3
# A limit of a change in probability is printed to three figures.
MOST_TURNS, TURN_TOLERANCE = 12, 1e-4


@dataclass(frozen=True, eq=False)
class PenalizedLikelihood:
    """log L + ½ log |X'WX|, as a function of the coefficients of the columns in `basis`."""

    problem: Problem
    basis: Matrix

    def at(self, position: Vector) -> Expansion:
        y, trials, x = self.problem.y, self.problem.weights, self.basis
        eta = x @ position + self.problem.offset
        mu = special.expit(eta)
        variance = mu * special.expit(-eta)
        information = x.T @ (x * (trials * variance)[:, None])
        try:
            root = np.linalg.cholesky(information)
        except np.linalg.LinAlgError:
            return Expansion(-math.inf, position, information)
        q = x @ np.linalg.inv(root).T
        leverage = np.einsum("ij,ij->i", q, q) * trials * variance
        value = float(trials @ (y * eta - np.logaddexp(0, eta)) + np.log(np.diag(root)).sum())
        score = (trials * (y - mu) + leverage * (0.5 - mu)) @ x
        if x.size * x.shape[1] ** 2 > MOST_EXACT_WORK:
            return Expansion(value, score, information + x.T @ (x * (leverage * variance)[:, None]))
        products = (q[:, :, None] * q[:, None, :]).reshape(len(q), -1)
        cubic = products.T @ (x * (trials * variance * (1 - 2 * mu))[:, None])
        bend = cubic.T @ cubic - x.T @ (x * (leverage * (1 - 6 * variance))[:, None])
        return Expansion(value, score, information + bend / 2)

    def highest(self, start: Vector, free: Matrix, tolerance: float = 1e-10) -> tuple[Vector, Maximum]:
        """The best point that differs from the start only along the orthonormal columns of `free`."""

        def along(step: Vector) -> Expansion:
            value, score, information = self.at(start + free @ step)
            return Expansion(value, score @ free, free.T @ information @ free)

        found = maximize(along, np.zeros(free.shape[1]), tolerance)
        return start + free @ found.position, found


def fit_firth(problem: Problem, start: Vector | None = None, tolerance: float = TOLERANCE) -> Fit:
    """The covariance is that of an ordinary logistic fit at these estimates, as in brglm2."""
    link = problem.family.link
    guess = link.apply(problem.family.distribution.start(problem.y, problem.weights)) if start is None else start
    plain = least_squares(problem.x, guess - problem.offset, np.sqrt(problem.weights))
    x = problem.x[:, plain.kept]
    likelihood = PenalizedLikelihood(problem, x @ plain.r_inverse)
    with np.errstate(all="ignore"):
        found = maximize(likelihood.at, _possible(likelihood, plain.effects), tolerance)
    estimates = plain.r_inverse @ found.position
    eta = x @ estimates + problem.offset
    mu = link.inverse(eta)
    root_weights = np.sqrt(problem.weights * mu * (1 - mu))
    r = augmented_factor(x, eta, root_weights)[:-1, :-1]
    triangle = Triangle(plain.kept, r, r @ estimates, 0.0)
    fit = Fit(problem, triangle, estimates, eta, mu, root_weights, problem.deviance(mu))
    return replace(fit, converged=found.converged, iterations=found.steps)


def _unit(vector: Vector) -> Vector:
    return vector / (float(np.linalg.norm(vector)) or 1.0)


def _possible(likelihood: PenalizedLikelihood, start: Vector) -> Vector:
    """The start, or zero if that is likelier."""
    return max(start, 0 * start, key=lambda position: likelihood.at(position).value)


@dataclass(frozen=True, eq=False)
class PenalizedProfile:
    """The penalized deviance of a Firth fit under restrictions, in the coordinates Rβ."""

    fit: Fit

    @cached_property
    def _likelihood(self) -> PenalizedLikelihood:
        fit = self.fit
        return PenalizedLikelihood(fit.problem, fit.problem.x[:, fit.kept] @ fit.triangle.r_inverse)

    @cached_property
    def _top(self) -> float:
        return self._likelihood.at(self.fit.triangle.effects).value

    def rise(self, rows: Matrix) -> float:
        """The penalized likelihood-ratio χ² for L·β = 0."""
        directions = np.linalg.qr((rows @ self.fit.triangle.r_inverse).T)[0]
        free = null_space(directions.T)
        with np.errstate(all="ignore"):
            start = _possible(self._likelihood, free @ (self.fit.triangle.effects @ free))
            return max(2 * (self._top - self._likelihood.highest(start, free)[1].value), 0.0)

    def rise_to(self, smaller: Fit) -> float:
        """The penalized likelihood-ratio χ² against a fit to the same cases whose model lies within this one."""
        basis, fit = self._likelihood.basis, self.fit
        targets = np.column_stack([smaller.eta - fit.problem.offset, smaller.problem.x[:, smaller.kept]])
        coordinates = np.linalg.lstsq(basis, targets, rcond=None)[0]
        with np.errstate(all="ignore"):
            found = self._likelihood.highest(coordinates[:, 0], np.linalg.qr(coordinates[:, 1:])[0])[1]
        return max(2 * (self._top - found.value), 0.0)

    def limits(self, row: Vector, rise: float) -> tuple[float, float]:
        """The two values of row·β at which the penalized deviance has risen by this much. NaN if one is not found."""
        direction = row @ self.fit.triangle.r_inverse
        length, estimate = float(np.linalg.norm(direction)), float(row @ self.fit.estimates)
        with np.errstate(all="ignore"):
            below, above = (self._reach(side * direction / length, math.sqrt(rise))[0] for side in (-1, 1))
        return estimate - length * below, estimate + length * above

    def difference_limits(self, rows: Matrix, offsets: Vector, rise: float) -> tuple[float, float]:
        """The least and the greatest change in probability from one row to another, within this rise.

        Each search starts at a limit of the log odds ratio, so the two intervals agree about zero. It then turns
        towards the gradient of the change.
        """
        directions, limits = rows @ self.fit.triangle.r_inverse, []
        if not np.ptp(directions, axis=0).any():
            return math.nan, math.nan
        for side in (-1, 1):
            signs, changes = side * np.array([-1.0, 1.0]), [-math.inf]
            heading: Vector = np.zeros(directions.shape[1])
            gradient = signs @ directions
            for _ in range(MOST_TURNS):
                heading = _unit(heading + _unit(gradient))
                with np.errstate(all="ignore"):
                    eta = directions @ self._reach(heading, math.sqrt(rise))[1] + offsets
                changes.append(float(signs @ special.expit(eta)))
                if not abs(changes[-1] - changes[-2]) > TURN_TOLERANCE * abs(changes[-1]):
                    break
                gradient = (signs * special.expit(eta) * special.expit(-eta)) @ directions
            limits.append(side * max(changes))
        return limits[0], limits[1]

    def _reach(self, direction: Vector, target: float) -> tuple[float, Vector]:
        """How far the profile goes before the root of its rise is the target, and the point that it reaches.

        It is Newton's method, kept inside a bracket.
        """
        centre, free = self.fit.triangle.effects, null_space(direction[None])
        near, far, distance, path = 0.0, math.inf, target / 2, direction
        for _ in range(MOST_PROFILE_STEPS):
            position, found = self._likelihood.highest(centre + distance * path, free, 1e-8)
            root = math.sqrt(max(2 * (self._top - found.value), 0.0))
            slope = -float(self._likelihood.at(position).score @ direction) if math.isfinite(root) else 0.0
            path = (position - centre) / distance if math.isfinite(root) else path
            near, far = (distance, far) if root < target else (near, distance)
            step = (target - root) * root / slope if slope > 0 and root > 0 else math.inf
            if abs(step) < LIMIT_TOLERANCE:
                return distance + step, position + step * path
            distance = min(distance + step if near < distance + step < far else (near + far) / 2, 2.5 * distance)
        return math.nan, centre * math.nan

"""Many fits of one GLM at once: each with its own constraint or penalty, and perhaps a fold of the cases left out."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.stats.fitted import Problem

NO_FOLD = -1
# A choice that keeps a block of rows in the processor's cache.
BLOCK_CELLS = 40_000
# Choices that only end a hopeless fit: sound ones take a few passes, and thirty halvings leave no step worth taking.
MOST_PASSES = 120
SHORTEST_STEP = 1e-9


class Expansions(NamedTuple):
    """For each fit, the deviance near θ: D(θ + δ) ≈ deviance − 2·score·δ + δ'·information·δ."""

    theta: Matrix
    deviance: Vector
    score: Matrix
    information: Matrix

    def take(self, fits: Indices) -> "Expansions":
        return Expansions(*(part[fits] for part in self))


# Given some of the fits and their numbers: each one's step, and how much it should gain.
Stepper = Callable[[Expansions, Indices], tuple[Matrix, Vector]]


def pass_cost(n: int, p: int) -> float:
    """The work of one pass over the cases for one fit, in about nanoseconds."""
    return float(2e4 + n * (25 + p * p / 6) + p**3)


@dataclass(frozen=True, eq=False)
class Likelihood:
    """A GLM's deviance as a function of its coefficients, and the search for its minimum.

    The columns must be well conditioned, as the information is formed from them directly.
    A fit has converged when its next step would gain less deviance than `tolerance`.
    """

    problem: Problem
    folds: Indices
    tolerance: float

    def expand(self, theta: Matrix, left_out: Indices) -> Expansions:
        """The quadratic expansion at each θ. The deviance is infinite where a mean lies outside the family's range."""
        (n, p), count = self.problem.x.shape, len(theta)
        found = Expansions(theta, np.zeros(count), np.zeros((count, p)), np.zeros((count, p, p)))
        step = max(BLOCK_CELLS // max(count, p), 64)
        with np.errstate(all="ignore"):
            for start in range(0, n, step):
                self._add_rows(found, slice(start, start + step), left_out)
        found.deviance[~np.isfinite(found.deviance + found.information.sum(axis=(1, 2)))] = math.inf
        return found

    def _add_rows(self, totals: Expansions, rows: slice, left_out: Indices) -> None:
        problem, family = self.problem, self.problem.family
        x, y, weights = problem.x[rows].T, problem.y[rows], problem.weights[rows]
        eta = totals.theta @ x + problem.offset[rows]
        if left_out.max() != NO_FOLD:
            used = self.folds[rows] != left_out[:, None]
            harmless = family.link.apply(np.array([0.5]))
            eta, weights = np.where(used, eta, harmless), weights * used
        mu = family.link.inverse(eta)
        low, high = family.distribution.mean_range
        valid = (mu.min(axis=1) > low) & (mu.max(axis=1) < high)
        if family.link.needs_positive:
            valid &= eta.min(axis=1) > 0
        totals.deviance[:] += np.where(valid, (weights * family.distribution.unit_deviance(y, mu)).sum(axis=1), np.inf)
        slope = family.link.slope(eta, mu)
        pull = weights * slope / family.distribution.variance(mu)
        totals.score[:] += (pull * (y - mu)) @ x.T
        totals.information[:] += _weighted_products(x, pull * slope)

    def minimize(
        self,
        safe: Expansions,
        guess: Matrix,
        left_out: Indices,
        stepper: Stepper,
        penalties: Matrix | None = None,
    ) -> tuple[Expansions, Matrix, Vector]:
        """Fisher scoring with step halving. It starts from `guess` where that beats `safe`, which it overwrites.

        Returns the last expansions, with the small step and gain that remain from each.
        """
        penalties = np.zeros_like(guess) if penalties is None else penalties
        steps, gains, lengths = np.zeros_like(guess), np.zeros(len(guess)), np.full(len(guess), 2.0)
        active, trial = np.arange(len(guess)), guess
        for _ in range(MOST_PASSES):
            tried = self.expand(trial, left_out[active])
            extra = 2 * (penalties[active] * (np.abs(trial) - np.abs(safe.theta[active]))).sum(axis=1)
            better = np.isfinite(tried.deviance) & (tried.deviance + extra <= safe.deviance[active] + self.tolerance)
            for part, new in zip(safe, tried, strict=True):
                part[active[better]] = new[better]
            lengths[active] = np.where(better, 1, lengths[active] / 2)
            active = active[np.isfinite(safe.deviance[active])]
            steps[active], gains[active] = stepper(safe.take(active), active)
            active = active[(gains[active] > self.tolerance) & (lengths[active] > SHORTEST_STEP)]
            if not active.size:
                break
            trial = safe.theta[active] + lengths[active, None] * steps[active]
        converged = gains <= self.tolerance
        return safe, steps * converged[:, None], gains * converged


def _weighted_products(x: Matrix, weights: Matrix) -> Matrix:
    """x·diag(w)·x' for each row w. With many rows, one product of all the pairs of columns serves them all."""
    p = len(x)
    if 2 * len(weights) < p or p > 64:
        return np.array([(x * row) @ x.T for row in weights])
    pairs = (x[:, None] * x).reshape(p * p, -1)
    return np.asarray(weights @ pairs.T).reshape(-1, p, p)

"""Rao's test that some columns have the same coefficients at every split of the grades (Peterson and Harrell 1990)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.stats.added_columns import NOVELTY
from reportgen.stats.distributions import chi_squared_p_value
from reportgen.stats.grouped_rows import GroupedRows
from reportgen.stats.newton import Expansion, maximize, positive_inverse
from reportgen.stats.ordinal.fitted import OrdinalFit

# Choices: a score test that comes this near is checked by a refit, up to this many cases times coefficients.
REFIT_BELOW, LARGEST_REFIT = 0.1, 1_000_000
# The likelihood ratio overrules the score test only beyond this level, a choice that adds few false alarms.
PLAIN_REJECTION = 0.001


@dataclass(frozen=True)
class SplitDeparture:
    """The test, and two root mean squares over the cases, each at the split where it is largest.

    `error` is how far the chance of being above a split moves when the columns are freed, less what noise would move
    it. `effect` is how far the columns move it in the model as it is.
    Where the likelihood ratio rejects plainly and more firmly, the test is that, and `shift` is how far its refit moves
    the columns' part of the linear predictor between the splits.
    """

    statistic: float
    df: int
    p_value: float
    error: float
    effect: float
    shift: float | None = None


@dataclass(frozen=True, eq=False)
class SplitScores:
    """The fit, as a point in the larger model where each split has its own coefficients of the likelihood's columns.

    With `is_robust`, a score's variance comes from the `groups`, or else from the rows (Boos 1992).
    """

    fit: OrdinalFit
    is_robust: bool = False
    groups: GroupedRows | None = None

    def departure(self, kept: Indices) -> SplitDeparture | None:
        """Frees the columns at these positions among the kept ones. None if that leaves nothing to test."""
        fit, x = self.fit, self.fit.likelihood.x
        # The first of the likelihood's columns is the constant, so leaving it out centres the others.
        centred = np.linalg.inv(fit.to_parameters)[: fit.rank, kept] * (np.arange(fit.rank) > 0)[:, None]
        freed = np.kron(self._free_splits, np.linalg.qr(centred)[0])
        freed -= self._shared @ (self._shared_covariance @ (self._shared.T @ (self._information @ freed)))
        sizes, axes = np.linalg.eigh(freed.T @ self._information @ freed)
        if not (new := sizes > NOVELTY * fit.n).any():
            return None
        directions = freed @ (axes[:, new] / np.sqrt(sizes[new]))
        scores, df = (self._bound_scores.T @ x).ravel() @ directions, int(new.sum())
        if (statistic := self._robust_statistic(directions) if self.is_robust else float(scores @ scores)) is None:
            return None
        moves = x @ (directions @ scores).reshape(-1, fit.rank).T
        shift = None
        if not self.is_robust and chi_squared_p_value(statistic, df) < REFIT_BELOW:
            ratio, step = self._likelihood_ratio(np.hstack([self._shared, directions]))
            if ratio > statistic and chi_squared_p_value(ratio, df) < PLAIN_REJECTION:
                apart = x @ (directions @ step[-df:]).reshape(-1, fit.rank).T
                statistic, shift = ratio, float(np.ptp(apart - apart.mean(axis=0), axis=1).mean())
        real_share = math.sqrt(max(1 - df / statistic, 0)) if statistic else 0.0
        effect = self._moved((x @ centred @ fit.estimates[kept])[:, None])
        return SplitDeparture(
            statistic, df, chi_squared_p_value(statistic, df), real_share * self._moved(moves), effect, shift
        )

    def _likelihood_ratio(self, directions: Matrix) -> tuple[float, Vector]:
        """The fall in deviance when the bounds may move in these directions, and the step that gives it."""
        fit, likelihood = self.fit, self.fit.likelihood
        start = np.zeros(directions.shape[1])
        if fit.n * len(start) > LARGEST_REFIT:
            return 0.0, start
        error, weights, own = likelihood.error, likelihood.weights, likelihood.own_grade(fit.position)
        below, above = np.zeros((2, fit.n, len(start)))
        for split, block in enumerate(np.split(directions, len(fit.cuts))):
            for bound, rows in ((above, likelihood.codes == split), (below, likelihood.codes == split + 1)):
                bound[rows] = likelihood.x[rows] @ block

        def expand(step: Vector) -> Expansion:
            lower, upper = own.lower + below @ step, own.upper + above @ step
            if (lower >= upper).any():
                return Expansion(-math.inf, step, np.eye(len(step)))
            chance = error.between(lower, upper)
            at_lower, at_upper = error.density(lower) / chance, error.density(upper) / chance
            scores = above * at_upper[:, None] - below * at_lower[:, None]
            information = scores.T @ (scores * weights[:, None])
            information += below.T @ (below * (weights * at_lower * error.log_slope(lower))[:, None])
            information -= above.T @ (above * (weights * at_upper * error.log_slope(upper))[:, None])
            return Expansion(float(weights @ np.log(chance)), weights @ scores, information)

        with np.errstate(all="ignore"):
            found = maximize(expand, start, 1e-3)
        return 2 * (found.value - fit.log_likelihood), found.position

    def _moved(self, moves: Matrix) -> float:
        """How far these moves of the bounds change a cumulative probability, at the split where that is furthest."""
        cdf, bounds = self.fit.likelihood.error.cdf, self.fit.cuts - self.fit.eta[:, None]
        squares = np.average((cdf(bounds + moves) - cdf(bounds)) ** 2, axis=0, weights=self.fit.problem.weights)
        return math.sqrt(squares.max())

    def _robust_statistic(self, directions: Matrix) -> float | None:
        x, blocks = self.fit.likelihood.x, np.split(directions, len(self.fit.cuts))
        scores = np.sum([self._bound_scores[:, [split]] * (x @ block) for split, block in enumerate(blocks)], axis=0)
        units = self.groups.sums(scores) if self.groups else scores
        if len(units) <= directions.shape[1] + 1:
            return None
        total: Vector = units.sum(axis=0)
        return float(total @ np.linalg.pinv(units.T @ units, hermitian=True) @ total)

    @cached_property
    def _bound_scores(self) -> Matrix:
        return self.fit.likelihood.bound_scores(self.fit.position)

    @property
    def _free_splits(self) -> Matrix:
        return np.delete(np.eye(len(self.fit.cuts)), self.fit.pivot, axis=1)

    @cached_property
    def _shared(self) -> Matrix:
        """The directions that the model has: each column at every split at once, and each threshold."""
        identity = np.eye(self.fit.rank)
        return np.hstack([np.tile(identity, (len(self.fit.cuts), 1)), np.kron(self._free_splits, identity[:, :1])])

    @cached_property
    def _shared_covariance(self) -> Matrix:
        return positive_inverse(self._shared.T @ self._information @ self._shared)

    @cached_property
    def _information(self) -> Matrix:
        """The expected information, by split and then by column. Only neighbouring splits share any."""
        fit, x, splits = self.fit, self.fit.likelihood.x, len(self.fit.cuts)
        each, neighbours = (fit.problem.weights[:, None] * part for part in fit.chances_at(fit.eta).bound_information)
        blocks = np.zeros((splits, fit.rank, splits, fit.rank))
        for split in range(splits):
            blocks[split, :, split] = x.T @ (x * each[:, [split]])
            if split:
                blocks[split, :, split - 1] = blocks[split - 1, :, split] = x.T @ (x * neighbours[:, [split - 1]])
        return blocks.reshape(splits * fit.rank, -1)

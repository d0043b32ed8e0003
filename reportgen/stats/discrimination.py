"""How well probabilities predict a yes-or-no outcome: the area under the ROC curve, Brier's score and calibration."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.stats.families import family_named
from reportgen.stats.fitted import Problem
from reportgen.stats.grouped_rows import GroupedRows
from reportgen.stats.irls import NoValidFit, fit_problem
from reportgen.stats.selection.folds import CERTAIN

# Probabilities nearer than this share of their size differ only by rounding, and are tied.
TIED = 1e-11


@dataclass(frozen=True, eq=False)
class ScoredOutcomes:
    """Each row's predicted probability, with the weight of its `events` and of its `others`.

    With `units`, only those groups of rows are taken to be independent, and the weights need not be counts.
    """

    probabilities: Vector
    events: Vector
    others: Vector
    units: GroupedRows | None = None

    @cached_property
    def _ranks(self) -> Indices:
        """Each row's place among the distinct probabilities, from the lowest."""
        order = np.argsort(self.probabilities, kind="stable")
        ordered, ranks = self.probabilities[order], np.empty(len(order), dtype=np.intp)
        ranks[order] = np.append(0, np.cumsum(np.diff(ordered) > TIED * ordered[1:]))
        return ranks

    @cached_property
    def _shares(self) -> tuple[Vector, Vector]:
        """The share of all the events, and of all the others, at each distinct probability."""
        events, others = (np.bincount(self._ranks, each) / each.sum() for each in (self.events, self.others))
        return events, others

    @property
    def roc_curve(self) -> tuple[Vector, Vector]:
        """The false and the true positive rates, as the threshold falls."""
        true, false = (np.append(0, np.cumsum(shares[::-1])) for shares in self._shares)
        return false, true

    @cached_property
    def auc(self) -> float:
        """The chance that an event has a higher probability than a non-event. A tie counts half."""
        events, others = self._shares
        return float(events @ (np.cumsum(others) - others / 2))

    @property
    def auc_error(self) -> float:
        """The standard error of DeLong, DeLong and Clarke-Pearson (1988), or for units that of Obuchowski (1997)."""
        events, others = self._shares
        beaten = (np.cumsum(others) - others / 2)[self._ranks] - self.auc
        beating = (1 - np.cumsum(events) + events / 2)[self._ranks] - self.auc
        yes, no = float(self.events.sum()), float(self.others.sum())
        if self.units:
            return math.sqrt(
                self._between_units((self.events * beaten / yes + self.others * beating / no)[:, None])[0, 0]
            )
        if min(yes, no) <= 1:
            return math.nan
        return math.sqrt(self.events @ beaten**2 / (yes * (yes - 1)) + self.others @ beating**2 / (no * (no - 1)))

    @property
    def event_share(self) -> float:
        return float(self.events.sum() / (self.events + self.others).sum())

    @property
    def brier(self) -> float:
        squares = self.events @ (1 - self.probabilities) ** 2 + self.others @ self.probabilities**2
        return float(squares / (self.events + self.others).sum())

    @cached_property
    def calibration_slope(self) -> tuple[float, float] | None:
        """The slope of a logistic regression on the predicted log odds (Cox 1958), and its standard error.

        None if a certain prediction was wrong, or the slope is not finite.
        """
        low, high = self.probabilities < CERTAIN, self.probabilities > 1 - CERTAIN
        if self.events[low].any() or self.others[high].any():
            return None
        x = np.column_stack([np.ones(len(low)), special.logit(self.probabilities.clip(CERTAIN, 1 - CERTAIN))])
        weights = self.events + self.others
        try:
            fit = fit_problem(Problem(x, self.events / weights, weights, np.zeros(len(x)), family_named("binomial")))
        except NoValidFit:
            return None
        if not fit.converged or fit.rank < 2 or not 0 < round(self.auc, 12) < 1:
            return None
        covariance = fit.covariance
        if self.units:
            covariance = self._between_units((x * (self.events - weights * fit.mu)[:, None]) @ covariance)
        return float(fit.estimates[1]), math.sqrt(covariance[1, 1])

    def _between_units(self, influence: Matrix) -> Matrix:
        """The covariance of estimates, from each row's share in their errors."""
        assert self.units
        sums, count = self.units.sums(influence), self.units.count
        return np.asarray(sums.T @ sums * count / (count - 1))

    def calibration_bins(self, count: int) -> tuple[Vector, Vector, Vector]:
        """The mean probability, share of events and weight of bins of about equal weight. Ties stay together."""
        weights = self.events + self.others
        tied = np.bincount(self._ranks, weights)
        middles = (np.cumsum(tied) - tied / 2) / tied.sum()
        bins = GroupedRows.of((middles * count).astype(np.intp)[self._ranks])
        totals = bins.sums(weights)
        return bins.sums(weights * self.probabilities) / totals, bins.sums(self.events) / totals, totals


def wilson_limits(shares: Vector, trials: Vector, critical: float) -> tuple[Vector, Vector]:
    """Wilson's (1927) interval for each proportion."""
    room = critical**2 / trials
    margin = np.sqrt(room * (shares * (1 - shares) + room / 4))
    return (shares + room / 2 - margin) / (1 + room), (shares + room / 2 + margin) / (1 + room)

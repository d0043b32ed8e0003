"""How well a yes-or-no model predicts: on the cases that it was fitted to, and on each fold when fitted to the rest."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reportgen.arrays import Indices, Vector
from reportgen.kinds.response import is_fractional
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.stages.fit.means import Bounded
from reportgen.stages.fit.random_effects import random_effects
from reportgen.stats.discrimination import ScoredOutcomes
from reportgen.stats.distributions import t_critical
from reportgen.stats.fitted import Fit
from reportgen.stats.grouped_rows import GroupedRows
from reportgen.stats.mixed.fitted import MixedFit
from reportgen.stats.mixed.new_groups import averaged_means
from reportgen.stats.selection.folds import dealt, shuffled

# Choices: the most cases × coefficients² that are refitted, which takes a few seconds. A mixed fit costs more.
MOST_WORK = 1e8
MIXED_COST = 1000
# A fold's fit is only used to predict, so it can stop early (a choice).
FOLD_TOLERANCE = 1e-6
# A choice: with fewer of the rarer outcome, a fold's fit has too little to learn from.
FEWEST_OUTCOMES = 5


@dataclass(frozen=True, eq=False)
class PredictionScores:
    """The scores of one set of predictions."""

    outcomes: ScoredOutcomes
    alpha: float

    @cached_property
    def auc(self) -> Bounded:
        auc, margin = self.outcomes.auc, self._critical * self.outcomes.auc_error
        return Bounded(auc, max(auc - margin, 0.0), min(auc + margin, 1.0)) if margin > 1e-12 else Bounded(auc)

    @property
    def brier(self) -> float:
        return self.outcomes.brier

    @property
    def slope(self) -> Bounded | None:
        if (found := self.outcomes.calibration_slope) is None:
            return None
        slope, margin = found[0], self._critical * found[1]
        return Bounded(slope, slope - margin, slope + margin)

    @property
    def _critical(self) -> float:
        units = self.outcomes.units
        return t_critical(self.alpha, units.count - 1 if units else math.inf)


@dataclass(frozen=True)
class Performance:
    """`rarer` counts the less common outcome, and `slopes` the coefficients beside the intercept."""

    in_sample: PredictionScores
    cross_validated: PredictionScores | Omitted
    folds: int
    events: int
    rarer: int
    slopes: int
    is_grouped: bool

    @property
    def events_per_coefficient(self) -> float:
        return self.rarer / self.slopes

    @property
    def null_brier(self) -> float:
        """The score of predicting the overall share for every case."""
        share = self.in_sample.outcomes.event_share
        return share * (1 - share)

    @property
    def fairest(self) -> PredictionScores:
        return self.cross_validated or self.in_sample


def performance_of(model: Model, alpha: float, folds: int) -> Performance | None:
    """None unless the model predicts counted events, from some predictor, short of perfectly.

    A mixed model averages over its random effects, as it must for a new group.
    """
    response, fit, slopes = model.response, model.fit, model.fit.rank - model.formula.intercept
    if response.event is None or not slopes or not model.has_estimates:
        return None
    events, others = response.weights * response.values, response.weights * (1 - response.values)
    are_counts = not (is_fractional(events) | is_fractional(others)).any()
    if not (response.is_binary or are_counts) or not (events.any() and others.any()):
        return None
    if model.separation and model.separation.is_complete:
        return None
    groups = _groups(model)
    are_independent = (
        are_counts and not model.is_sampled and (response.is_binary or not model.family.estimates_dispersion)
    )
    units = groups or (None if are_independent else GroupedRows(np.arange(fit.n)))
    fitted = ScoredOutcomes(_predicted(model, fit, slice(None)), events, others, units)
    counted = (events, others) if are_counts and not model.is_sampled else (response.values, 1 - response.values)
    yes, no = (round(float(each.sum())) for each in counted)
    labels = _fold_labels(model, groups, folds)
    held_out = _cross_validated(model, fitted, labels, min(yes, no))
    return Performance(
        PredictionScores(fitted, alpha),
        held_out if isinstance(held_out, Omitted) else PredictionScores(held_out, alpha),
        int(labels.max()) + 1,
        yes,
        min(yes, no),
        slopes,
        groups is not None,
    )


def _predicted(model: Model, fit: Fit, rows: Indices | slice) -> Vector:
    """What this fit predicts for some of the model's rows."""
    if isinstance(fit, MixedFit) and isinstance(model.fit, MixedFit):
        return averaged_means(fit, model.fit)[rows].clip(0, 1)
    return model.kind.predict(fit, model.fit.problem.x[rows], model.fit.problem.offset[rows])


def _groups(model: Model) -> GroupedRows | None:
    """The groups that are held out whole: the clusters, or a mixed model's coarsest grouping."""
    if random := random_effects(model):
        return GroupedRows(min(random.groupings, key=len).codes)
    return model.groups


def _fold_labels(model: Model, groups: GroupedRows | None, folds: int) -> Indices:
    """Folds with like shares of events. The rows of a case that frequency weights repeat are dealt out singly."""
    shares = groups.means(model.response.values) if groups else model.response.values
    labels = dealt(shuffled(len(shares), shares), min(folds, len(shares)))
    return labels[groups.codes] if groups else labels


def _cross_validated(model: Model, fitted: ScoredOutcomes, labels: Indices, rarer: int) -> ScoredOutcomes | Omitted:
    fit, problem = model.fit, model.fit.problem
    if model.response.is_tabulated and model.frame.weights is not None and not model.groups:
        return Omitted("each row stands for several cases with the same outcome, so rows cannot be held out fairly")
    if rarer < FEWEST_OUTCOMES or fit.n - np.bincount(labels).max() <= fit.rank:
        return Omitted("too few cases would be left to fit the model")
    if fit.n * fit.rank**2 * (MIXED_COST if model.formula.random else 1) > MOST_WORK:
        return Omitted("refitting a model of this size would take too long")
    probabilities = np.empty(fit.n)
    for fold in range(int(labels.max()) + 1):
        held = labels == fold
        refit = model.refit(problem.rows(~held), fit.eta[~held] if model.is_regular else None, FOLD_TOLERANCE)
        if refit is None or not (refit.converged or model.kind.separation(refit)):
            return Omitted("the model cannot be fitted without some of the folds")
        probabilities[held] = _predicted(model, refit, np.flatnonzero(held))
    return replace(fitted, probabilities=probabilities.clip(0, 1))

"""The predictor that the study is about: alone and adjusted, as a ratio and in absolute terms.

Each move is made in every case, and the changes are averaged (standardization). So a crude and an adjusted figure
are for the same cases, and an interaction needs no value to be chosen for the other predictor.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.data.table import Column, Factor, Numeric
from reportgen.errors import InputError
from reportgen.model.model import Model
from reportgen.stages.fit.fitted_means import FittedMeans
from reportgen.stages.fit.interpretation import Interpretation
from reportgen.stages.fit.means import Bounded
from reportgen.stages.fit.moves import Move
from reportgen.stages.fit.predictors import values_of
from reportgen.stats.curved_difference import averaged_difference_limits
from reportgen.stats.distributions import t_critical

# The step of a central difference on the link's scale, as a share of the spread there (a choice).
NUDGE = 1e-5
# A choice, to bound the time: the distinct rows that are each checked for being estimable.
MOST_CHECKED = 5000
# A choice: each move takes a pass over all the cases.
MOST_MOVES = 12
# A choice: with more cases the delta method is as good as tracing an ellipse, and far quicker.
MOST_TRACED = 50_000


@dataclass(frozen=True)
class AveragedChange:
    """What a move does. The `difference` is on the response's own scale, where the average is `before` and `after`.

    Its interval `is_traced` on the confidence ellipse, or else is a coefficient's or the delta method's.
    """

    ratio: Bounded | None = None
    difference: Bounded | None = None
    before: float | None = None
    after: float | None = None
    is_traced: bool = False


@dataclass(frozen=True)
class FocusRow:
    """`crude` is None where the model has nothing else to adjust for."""

    move: Move
    crude: AveragedChange | None
    adjusted: AveragedChange


def crude_model(model: Model, column: str) -> Model | None:
    """The column alone, with the same cases, offsets, groups and errors. None if it has no term of its own."""
    terms = [term for term in model.formula.terms if term.columns == (column,)]
    try:
        crude = model.with_formula(replace(model.formula.with_terms(terms), intercept=True)) if terms else None
    except InputError:
        return None
    return crude if crude and crude.has_estimates else None


def focus_rows(adjusted: Interpretation, crude: Interpretation | None, column: str) -> tuple[FocusRow, ...]:
    predictor = adjusted.grid.predictors[column]
    moves = next((effect.moves for effect in adjusted.effects if effect.column == column), ())
    if predictor.has_levels and not all(move.start for move in moves):
        moves = tuple(Move("level", start=predictor.settings[0], end=level) for level in predictor.settings[1:])
    return tuple(
        FocusRow(move, _averaged(crude, column, move) if crude else None, _averaged(adjusted, column, move))
        for move in moves[:MOST_MOVES]
    )


def _averaged(read: Interpretation, column: str, move: Move) -> AveragedChange:
    seen = values_of(read.inference.model.frame.columns[column])
    if move.start and move.end:
        ends = np.full(len(seen), move.start.value), np.full(len(seen), move.end.value)
    else:
        ends = seen, seen + move.step if move.kind == "step" else seen * move.step
    try:
        start, end = (_Standardized(read, column, values) for values in ends)
        if not start.fitted.can_compare(start.mean_row, end.mean_row) or (start.mean_row == end.mean_row).all():
            return AveragedChange()
    except InputError:
        return AveragedChange()
    scale, step = read.scale, _on_link_scale(read, start, end)
    is_plain = not (scale.is_ratio or scale.is_translated or scale.original)
    ratio = _mapped(read, step) if scale.is_ratio else None
    if not (start.is_known and end.is_known):
        return AveragedChange(ratio, step if is_plain else None)
    (before, start_gradient), (after, end_gradient) = start.natural, end.natural
    difference = step if is_plain else _by_delta(read, after - before, end_gradient - start_gradient)
    if scale.original and step.conf_low is not None and len(seen) <= MOST_TRACED:
        return AveragedChange(ratio, _on_ellipse(read, start, end), before, after, is_traced=True)
    return AveragedChange(ratio, difference, before, after)


def _mapped(read: Interpretation, step: Bounded) -> Bounded:
    return Bounded(*(read.scale.effect(value) for value in vars(step).values() if value is not None))


def _on_link_scale(read: Interpretation, start: "_Standardized", end: "_Standardized") -> Bounded:
    """The average change in the linear predictor, with the kind of interval that a coefficient has."""
    inference, weights = read.inference, start.weights
    if inference.model.parts:
        (before, start_gradients), (after, end_gradients) = start.linearized, end.linearized
        return _by_delta(read, float(weights @ (after - before)), weights @ (end_gradients - start_gradients))
    row, shift = (
        (weights @ (end.design[0] - start.design[0]))[inference.fit.kept],
        weights @ (end.design[1] - start.design[1]),
    )
    found = inference.estimate(row, read.alpha, float(shift))
    return (
        Bounded(found.estimate) if found.p_value is None else Bounded(found.estimate, found.conf_low, found.conf_high)
    )


def _on_ellipse(read: Interpretation, start: "_Standardized", end: "_Standardized") -> Bounded:
    """A transformed response's difference. Unlike the delta method's, its interval agrees with the exact t test."""
    inference, weights, curve = read.inference, start.weights, read.scale.natural_values
    (before, start_rows), (after, end_rows) = start.linearized, end.linearized
    plane = np.array([weights @ (end_rows - start_rows), end.natural[1] - start.natural[1]])
    start_pull, end_pull = (inference.covariance_of(rows, plane) for rows in (start_rows, end_rows))

    def difference(point: Vector) -> float:
        return float(weights @ (curve(after + end_pull @ point) - curve(before + start_pull @ point)))

    critical = t_critical(read.alpha, inference.model.covariance.df(plane[:1]))
    limits = averaged_difference_limits(difference, inference.covariance_of(plane), critical)
    return Bounded(difference(np.zeros(2)), *(limits if np.isfinite(limits).all() else ()))


def _by_delta(read: Interpretation, estimate: float, gradient: Vector) -> Bounded:
    if (found := FittedMeans(read.inference).error(gradient)) is None:
        return Bounded(estimate)
    margin = t_critical(read.alpha, found[1]) * found[0]
    return Bounded(estimate, estimate - margin, estimate + margin)


@dataclass(frozen=True, eq=False)
class _Standardized:
    """The model's cases, with one column set to these values."""

    read: Interpretation
    column: str
    values: Vector

    @cached_property
    def fitted(self) -> FittedMeans:
        return FittedMeans(self.read.inference)

    @property
    def weights(self) -> Vector:
        return self.read.grid.case_shares

    @cached_property
    def design(self) -> tuple[Matrix, Vector]:
        model = self.read.inference.model
        seen = model.frame.columns[self.column]
        new: Column = (
            Factor(self.values.astype(np.intp), seen.levels) if isinstance(seen, Factor) else Numeric(self.values)
        )
        return model.design.encode({**model.frame.columns, self.column: new}, model.frame.cases)

    @cached_property
    def mean_row(self) -> Vector:
        return self.weights @ self.design[0]

    @cached_property
    def linearized(self) -> tuple[Vector, Matrix]:
        return self.fitted.at(*self.design)

    @cached_property
    def natural(self) -> tuple[float, Vector]:
        """The average fitted value on the response's own scale, and its gradient."""
        eta, gradients = self.linearized
        nudge = NUDGE * (float(self.read.inference.fit.eta.std()) or 1.0)
        with np.errstate(all="ignore"):
            values, above, below = (self.read.scale.natural_values(eta + step) for step in (0, nudge, -nudge))
            return float(self.weights @ values), (self.weights * (above - below) / (2 * nudge)) @ gradients

    @property
    def is_known(self) -> bool:
        """Whether every case has a fitted value."""
        inference = self.read.inference
        if not np.isfinite(np.append(*self.natural)).all():
            return False
        if not inference.aliased.size and not any(
            each.separation for each in (inference.model, *inference.model.parts)
        ):
            return True
        rows = np.unique(self.design[0], axis=0)
        return len(rows) <= MOST_CHECKED and all(map(self.fitted.is_estimable, rows))

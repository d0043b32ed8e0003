"""The fitted response along one predictor, for the effect plots."""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Vector
from reportgen.errors import InputError
from reportgen.stages.fit.effects import Effect
from reportgen.stages.fit.interpretation import Interpretation
from reportgen.stages.fit.predictions import critical_values, mean_limits
from reportgen.stages.fit.predictors import ExplanatoryVariable, Setting, values_of

# Choices: what one figure holds legibly, and enough points for a smooth curve.
MOST_PANELS = 6
MOST_CURVES = 5
MOST_LEVELS = 12
POINTS = 60


@dataclass(frozen=True, eq=False)
class Curve:
    """The fitted response on its natural scale, with a pointwise confidence band. NaN where there is no estimate."""

    at: Setting | None
    x: Vector
    estimate: Vector
    conf_low: Vector
    conf_high: Vector


@dataclass(frozen=True, eq=False)
class EffectCurves:
    """One panel: a curve, or one for each setting of the `moderator`. For a factor, x counts its levels from 0.

    `covers_model` says that nothing is held fixed, so that the cases can be drawn about the curves.
    """

    predictor: ExplanatoryVariable
    moderator: ExplanatoryVariable | None
    curves: tuple[Curve, ...]
    covers_model: bool

    @property
    def is_cut_short(self) -> bool:
        curves_wanted = len(self.moderator.settings) if self.moderator else 1
        return len(self.predictor.settings) > MOST_LEVELS or curves_wanted > len(self.curves)

    @property
    def columns(self) -> set[str]:
        return {predictor.column for predictor in (self.predictor, self.moderator) if predictor}


def effect_curves(interpretation: Interpretation) -> list[EffectCurves]:
    """A panel for each of the clearest predictors. Two that interact only with each other share one."""
    panels: dict[Effect, EffectCurves] = {}
    candidates = interpretation.clearest_first if len(interpretation.effects) > MOST_PANELS else interpretation.effects
    for effect in candidates:
        if len(panels) < MOST_PANELS and not _is_shown_by_partner(effect) and (panel := _panel(effect)):
            panels[effect] = panel
    return [panels[effect] for effect in interpretation.effects if effect in panels]


def _is_shown_by_partner(effect: Effect) -> bool:
    own, others = effect.predictor, effect.moderators
    if own is None or len(others) != 1 or others[0].moderators != (own.column,) or len(own.settings) > MOST_CURVES:
        return False
    order = list(effect.grid.predictors)
    claims = [(not it.has_levels, len(it.settings), -order.index(it.column)) for it in (own, others[0])]
    return claims[1] > claims[0]


def _panel(effect: Effect) -> EffectCurves | None:
    predictor, moderator = effect.predictor, next(iter(effect.moderators), None)
    if predictor is None or len(predictor.settings) < 2:
        return None
    try:
        curves = tuple(
            _curve(effect, predictor, at) for at in (moderator.plotted_settings[:MOST_CURVES] if moderator else [None])
        )
    except InputError:
        return None
    drawn = any(np.isfinite(curve.estimate).sum() > 1 for curve in curves)
    grouped = moderator is not None and moderator.has_levels and moderator.name == moderator.column
    shown = 1 + (grouped and moderator is not None and len(moderator.settings) <= MOST_CURVES)
    covers_model = not predictor.has_levels and len(effect.grid.predictors) == shown
    covers_model &= not effect.grid.model.family.is_ordinal  # A grade has no place on an axis of probability.
    return EffectCurves(predictor, moderator, curves, covers_model) if drawn else None


def _positions(effect: Effect, predictor: ExplanatoryVariable, at: Setting | None) -> Vector:
    """Where a curve is evaluated. A group's curve spans only the values that the group has."""
    if predictor.has_levels:
        return np.array([level.value for level in predictor.plotted_settings[:MOST_LEVELS]])
    columns = effect.grid.model.frame.columns
    values = values_of(columns[predictor.column])
    if at is not None and at.name == at.column and effect.grid.predictors[at.column].has_levels:
        values = values[values_of(columns[at.column]) == at.value]
    return np.linspace(values.min(), values.max(), POINTS)


def _curve(effect: Effect, predictor: ExplanatoryVariable, at: Setting | None) -> Curve:
    inference, model, values = effect.inference, effect.grid.model, _positions(effect, predictor, at)
    held = {at.column: at.value} if at else {}
    design_rows, offsets = effect.grid.rows([{**held, predictor.column: value} for value in values.tolist()])
    rows = design_rows[:, model.fit.kept]
    eta, errors = inference.fitted_values(rows, offsets)
    if inference.aliased.size or model.separation:
        eta[[not inference.is_estimable(row) for row in design_rows]] = np.nan
    margins = critical_values(inference, rows, effect.alpha) * errors
    limits = np.array(mean_limits(model, eta, margins))
    if effect.scale.original:
        limits = np.sort(effect.scale.original(limits), axis=0)
    estimate = effect.scale.natural_values(eta)
    low, high = np.where(np.isfinite(estimate), limits, np.nan)
    return Curve(at, np.arange(len(values), dtype=float) if predictor.has_levels else values, estimate, low, high)

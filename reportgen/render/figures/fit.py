"""The coefficient plot and the effect plots."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from reportgen.arrays import Vector
from reportgen.render.drawing import Axis, Band, Figure, Intervals, Line, Panel, Points, Rule
from reportgen.render.drawing.chart import Mark
from reportgen.render.drawing.palette import Style
from reportgen.render.figures.grades import grades
from reportgen.render.figures.groups import caterpillar, own_lines
from reportgen.render.figures.means import means
from reportgen.render.figures.performance import performance
from reportgen.render.names import variable_label, variable_title
from reportgen.render.numbers import trimmed
from reportgen.stages.fit.curves import MOST_LEVELS, Curve, EffectCurves
from reportgen.stages.fit.predictors import values_of
from reportgen.stages.fit.scale import EffectScale
from reportgen.stages.fit.stage import FitResult

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis

__all__ = ["caterpillar", "coefficients", "effects", "grades", "means", "own_lines", "performance"]

# Choices of layout: the share of a level's slot that its groups spread over, and a panel's height.
DODGE = 0.5
PANEL_HEIGHT = 175


def _result(analysis: "Analysis") -> FitResult:
    assert isinstance(analysis.fit, FitResult)
    return analysis.fit


def coefficients(analysis: "Analysis") -> Figure | None:
    result = _result(analysis)
    rows = result.comparable_coefficients
    if len(rows) < 2:
        return None
    marks: list[Mark] = [Rule(x=0)]
    for is_lower in (False, True):
        if chosen := [
            (k, row.estimate, row.conf_low, row.conf_high) for k, row in enumerate(rows) if row.is_lower == is_lower
        ]:
            positions, estimates, lows, highs = np.array(chosen).T
            marks.append(Intervals(positions, estimates, lows, highs, style="muted" if is_lower else "main"))
    family, response = analysis.model.family, variable_title(analysis, str(analysis.model.formula.response))
    title = f"Change in {response}" if family.link_name == "identity" else f"Change on the {family.link_name} scale"
    names = [variable_label(analysis, row.term) for row in rows]
    return Figure([Panel(marks, x=Axis(title, include=(0,)), y=Axis(categories=names))])


def effects(analysis: "Analysis") -> Figure | None:
    result = _result(analysis)
    if not result.effect_curves:
        return None
    panels = [_effect_panel(analysis, panel, result.interpretation.scale) for panel in result.effect_curves]
    columns = len(panels) if len(panels) <= 4 else 3
    titled = [replace(panel, y="") if position % columns else panel for position, panel in enumerate(panels)]
    return Figure(titled, columns=columns, height=PANEL_HEIGHT, share_y=True)


def _effect_panel(analysis: "Analysis", panel: EffectCurves, scale: EffectScale) -> Panel:
    predictor, marks = panel.predictor, _observations(analysis, panel, scale)
    styles: list[Style] = list(range(len(panel.curves))) if panel.moderator else ["main"]
    labels = [_curve_label(analysis, curve) for curve in panel.curves]
    title = variable_title(analysis, predictor.name)
    if predictor.has_levels:
        shifts = DODGE * (np.arange(len(styles)) - (len(styles) - 1) / 2) / len(styles)
        for curve, shift, style, label in zip(panel.curves, shifts, styles, labels, strict=True):
            limits = (curve.estimate, curve.conf_low, curve.conf_high)
            marks.append(Intervals(curve.x + shift, *limits, horizontal=False, style=style, label=label))
        axis = Axis(title, categories=[level.text or "" for level in predictor.plotted_settings[:MOST_LEVELS]])
    else:
        marks[:0] = [
            Band(c.x, c.conf_low, c.conf_high, style=style) for c, style in zip(panel.curves, styles, strict=True)
        ]
        marks += [
            Line(c.x, c.estimate, style=s, label=text) for c, s, text in zip(panel.curves, styles, labels, strict=True)
        ]
        axis = Axis(title, dates=predictor.typical.text is not None)
    subject = "Probability" if scale.natural == "probability" else variable_title(analysis, scale.natural_subject)
    return Panel(marks, x=axis, y=subject)


def _curve_label(analysis: "Analysis", curve: Curve) -> str | None:
    at = curve.at
    return f"{variable_label(analysis, at.name)}: {at.text or trimmed(at.value)}" if at else None


def _observations(analysis: "Analysis", panel: EffectCurves, scale: EffectScale) -> list[Mark]:
    """The cases as points, where the panel shows every predictor: otherwise they would not scatter about its curves."""
    if not panel.covers_model:
        return []
    frame, moderator = analysis.model.frame, panel.moderator
    x, y = values_of(frame.columns[panel.predictor.column]), _natural_response(analysis, scale)
    if moderator is None:
        return [Points(x, y, style="muted")]
    groups = values_of(frame.columns[moderator.column])
    members = [groups == level.value for level in moderator.plotted_settings]
    return [Points(x[rows], y[rows], style=series) for series, rows in enumerate(members)]


def _natural_response(analysis: "Analysis", scale: EffectScale) -> Vector:
    model = analysis.model
    return scale.original(model.response.values) if scale.original else model.response.values

"""A mixed model's groups: their predicted effects and their fitted lines."""

from typing import TYPE_CHECKING

import numpy as np

from reportgen.data.table import Numeric
from reportgen.render.drawing import Axis, Figure, Intervals, Line, Mark, Panel, Points, Rule
from reportgen.render.names import variable_label, variable_title
from reportgen.sections.fit.random import MOST_IN_CATERPILLAR, MOST_NAMED, has_own_panels
from reportgen.stages.fit.stage import FitResult
from reportgen.stats.distributions import t_critical
from reportgen.stats.mixed.effects import GroupEffects

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis

# Choices of layout.
MOST_PANELS = 6
NAMED_ROW_HEIGHT = 11
SMALL_PANEL_HEIGHT = 105


def effect_title(analysis: "Analysis", effects: GroupEffects, column: int) -> str:
    name = variable_label(analysis, effects.names[column].replace("(Intercept)", "Intercept"))
    return f"{name}, by {variable_label(analysis, effects.grouping.name)}"


def caterpillar(analysis: "Analysis") -> Figure | None:
    assert isinstance(analysis.fit, FitResult)
    if (random := analysis.fit.random) is None:
        return None
    shown = [
        (random.effects[grouping], column)
        for grouping in random.groupings
        for column, component in enumerate(random.components_of(grouping))
        if component.sd
    ][:MOST_PANELS]
    named = max((len(effects.grouping) for effects, _ in shown if len(effects.grouping) <= MOST_NAMED), default=0)
    panels = [_caterpillar_panel(analysis, effects, column) for effects, column in shown]
    return Figure(panels, columns=2 if len(panels) == 4 else None, height=max(190, 60 + NAMED_ROW_HEIGHT * named))


def _caterpillar_panel(analysis: "Analysis", effects: GroupEffects, column: int) -> Panel:
    count, critical = len(effects.grouping), t_critical(analysis.spec.alpha, np.inf)
    ranks = np.linspace(0, count - 1, min(count, MOST_IN_CATERPILLAR)).round().astype(int)
    order = np.argsort(-effects.estimates[:, column], kind="stable")[ranks]
    estimates, margins = effects.estimates[order, column], critical * effects.std_errors[order, column]
    if count <= MOST_NAMED:
        positions, axis = ranks, Axis(categories=[effects.grouping.labels[code] for code in order])
    else:
        positions, axis = count - ranks, Axis("Rank", integer=True)
    marks: list[Mark] = [Rule(x=0), Intervals(positions, estimates, estimates - margins, estimates + margins)]
    return Panel(marks, x="Difference from the typical group", y=axis, title=effect_title(analysis, effects, column))


def own_lines(analysis: "Analysis") -> Figure | None:
    assert isinstance(analysis.fit, FitResult)
    if (found := analysis.fit.group_curves) is None:
        return None
    model, column = analysis.model, analysis.model.frame.columns[found.column]
    assert isinstance(column, Numeric)
    x = Axis(variable_title(analysis, found.column), dates=column.is_date)
    y = "Probability" if model.response.event is not None else variable_title(analysis, str(model.formula.response))
    if not has_own_panels(found):
        marks: list[Mark] = [Line(curve.x, curve.own, style="muted") for curve in found.curves]
        return Figure([Panel(marks, x=x, y=y)], height=230)
    across = min(6, len(found.curves))
    panels = [
        Panel(
            [
                Points(column.values[curve.rows], model.response.values[curve.rows], style="muted"),
                Line(curve.x, curve.typical, style="muted", dashed=True),
                Line(curve.x, curve.own),
            ],
            x=x if position >= len(found.curves) - across else Axis(dates=column.is_date),
            y="" if position % across else y,
            title=curve.label,
        )
        for position, curve in enumerate(found.curves)
    ]
    return Figure(panels, columns=across, height=SMALL_PANEL_HEIGHT, share_x=True, share_y=True)

"""A mixed model's checks at the level of its groups."""

from typing import TYPE_CHECKING

import numpy as np

from reportgen.render.drawing import Axis, Band, Cases, Figure, Mark, Panel, Points, Rule
from reportgen.render.figures.groups import MOST_PANELS, effect_title
from reportgen.render.names import variable_label
from reportgen.stages.checks.effect_shape import EFFECT_SHAPE, EffectShape
from reportgen.stages.influence.groups import GroupInfluence, GroupScreen
from reportgen.stats.distributions import normal_quantiles, plotting_positions
from reportgen.stats.residual_views import envelope

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis

# A choice of layout.
HEIGHT = 170


def group_effects(analysis: "Analysis") -> Figure | None:
    """A normal plot of each random effect that has a shape to test."""
    result = analysis.assumptions.checks.of(EFFECT_SHAPE) if analysis.assumptions else None
    if result is None:
        return None
    return Figure([_normal_plot(analysis, shape) for shape in result.evidence.shapes[:MOST_PANELS]], height=HEIGHT)


def _normal_plot(analysis: "Analysis", shape: EffectShape) -> Panel:
    values = np.sort(shape.values[np.isfinite(shape.values)])
    points = Points(normal_quantiles(plotting_positions(len(values))), values)
    marks: list[Mark] = [Band(*envelope(len(values), None), style="muted"), Rule(slope=1, y=0), points]
    title = effect_title(analysis, shape.effects, shape.column)
    return Panel(marks, x="Normal quantile", y="Standardized effect", title=title)


def whole_groups(analysis: "Analysis") -> Figure | None:
    if not analysis.influence or (groups := analysis.influence.groups) is None:
        return None
    return Figure([_distances(analysis, groups, screen) for screen in groups.screens[:MOST_PANELS]], height=HEIGHT)


def _distances(analysis: "Analysis", groups: GroupInfluence, screen: GroupScreen) -> Panel:
    effects = np.nan_to_num(screen.effects.standardized)
    extremes = effects[np.arange(len(effects)), np.argmax(np.abs(effects), axis=1)]
    named = [verdict for verdict in groups.verdicts if verdict.grouping is screen.grouping]
    codes, labels = [verdict.code for verdict in named], [verdict.label for verdict in named]
    marks: list[Mark] = [
        Rule(x=0),
        Points(extremes, screen.distances),
        Cases(extremes[codes], screen.distances[codes], labels, labels),
    ]
    title = variable_label(analysis, screen.grouping.name)
    return Panel(marks, x="Standardized effect", y=Axis("Cook’s distance", include=(0,)), title=title)

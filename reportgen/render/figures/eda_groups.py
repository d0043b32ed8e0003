"""The EDA's figures of the response in groups of cases."""

from typing import TYPE_CHECKING

import numpy as np

from reportgen.render.drawing import Axis, Bars, Boxes, Figure, Line, Panel, Points
from reportgen.render.drawing.chart import Mark
from reportgen.render.figures.eda_relations import axis_for, eda_of
from reportgen.render.names import variable_label, variable_title
from reportgen.stages.eda.groups import CellMeans, GroupMeans
from reportgen.stages.eda.variables import Variable
from reportgen.stats.summaries import group_means

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis

# Choices of what stays legible, and of how few cases can give a share worth plotting.
MOST_UPRIGHT = 12
MOST_BINS = 10
CASES_IN_A_BIN = 8
MOST_GROUPED_ROWS = 60


def _response_title(analysis: "Analysis") -> str:
    response = eda_of(analysis).response
    label = variable_label(analysis, response.name)
    if response.kind == "share":
        return f"Share of {label}" + (f"\u00a0=\u00a0{response.event}" if response.event else "")
    return f"Rate of {label}" if response.kind == "rate" else variable_title(analysis, response.name)


def _in_a_row(panels: list[Panel], height: int = 155) -> Figure:
    columns = 2 if len(panels) in (1, 2, 4) else 3
    upright = all(panel.axes[1].categories is None for panel in panels)
    return Figure(panels, columns, height=height if upright else None, share_y=upright)


def by_level(analysis: "Analysis") -> Figure:
    """Box plots; for a share or a rate, whose cases weigh differently, a bar for each level's pooled value."""
    groupings = eda_of(analysis).shown_groupings
    sideways = any(len(grouping.shown) > MOST_UPRIGHT for grouping in groupings)
    return _in_a_row([_level_panel(analysis, grouping, sideways) for grouping in groupings])


def _level_panel(analysis: "Analysis", grouping: GroupMeans, sideways: bool) -> Panel:
    response, shown = eda_of(analysis).response, grouping.shown
    places, means = np.arange(len(shown)), [level.mean for level in shown]
    marks: list[Mark] = [Bars(places, means, 0.6, horizontal=sideways)]
    if response.kind == "value":
        renumbered = np.full(len(grouping.levels), -1)
        renumbered[[level.code for level in shown]] = places
        boxes = Boxes(response.values, renumbered[grouping.categories.codes], horizontal=sideways)
        marks = [boxes, Points(means, places, "accent") if sideways else Points(places, means, "accent")]
    levels = Axis(variable_title(analysis, grouping.name), [level.name for level in shown])
    title = _response_title(analysis)
    return Panel(marks, title, levels) if sideways else Panel(marks, levels, title)


def interactions(analysis: "Analysis") -> Figure:
    crossings = eda_of(analysis).crossings
    return _in_a_row([_interaction_panel(analysis, crossing, len(crossings) > 1) for crossing in crossings], 180)


def _interaction_panel(analysis: "Analysis", crossing: CellMeans, tagged: bool) -> Panel:
    """One interaction plot. When `tagged` its lines are named in place, as several panels cannot share a legend."""
    places, name = crossing.places, variable_label(analysis, crossing.lines.name)
    spots = np.arange(len(places.levels))
    marks: list[Mark] = []
    for series, (level, means) in enumerate(zip(crossing.lines.levels, crossing.means, strict=True)):
        label, known = None if tagged else f"{name}: {level}", np.isfinite(means)
        line = Line(spots[known], means[known], series, label, tag=level if tagged else None)
        marks += [line, Points(spots, means, series, label)]
    axis = Axis(variable_title(analysis, places.name), places.levels)
    return Panel(marks, axis, _response_title(analysis), f"Lines: {name}" if tagged else "")


def shares(analysis: "Analysis") -> Figure:
    return _in_a_row([_share_panel(analysis, variable) for variable in eda_of(analysis).leading_predictors])


def _share_panel(analysis: "Analysis", variable: Variable) -> Panel:
    response, x = eda_of(analysis).response, variable.values
    axes = axis_for(analysis, variable), Axis(_response_title(analysis), include=(0, 1))
    if not response.is_binary and len(x) <= MOST_GROUPED_ROWS:
        return Panel([Points(x, response.values, sizes=response.weights)], *axes)
    count = min(max(len(x) // CASES_IN_A_BIN, 2), MOST_BINS)
    bins = np.searchsorted(np.quantile(x, np.arange(1, count) / count), x)
    centres, pooled = (group_means(values, response.weights, bins, count) for values in (x, response.values))
    known, label = np.isfinite(centres), "Share among neighbouring cases"
    trend = centres[known], pooled[known]
    observed = Points(x, response.values, "muted")
    return Panel([observed, Line(*trend, "accent", label), Points(*trend, "accent", label)], *axes)

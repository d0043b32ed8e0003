"""The figures that show related rows: residuals by group, and in the order of collection."""

from typing import TYPE_CHECKING

import numpy as np

from reportgen.data.table import Numeric
from reportgen.model.frame import keys_of
from reportgen.render.drawing import Axis, Band, Figure, Line, Mark, Panel, Points, Rule, Stems
from reportgen.render.names import variable_label, variable_title
from reportgen.sections.assumptions import MOST_GROUPS_DRAWN
from reportgen.stages.checks.clustering import CLUSTERING
from reportgen.stages.checks.seasons import SEASONS
from reportgen.stats.deletion import standardized_residuals
from reportgen.stats.grouped_rows import GroupedRows

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis

# A choice: as many times as can be told apart on a line.
MOST_JOINED = 400


def groups(analysis: "Analysis") -> Figure | None:
    """Each group's residuals, in order of their mean. Of many groups, those at even steps of that order."""
    if not analysis.assumptions or (result := analysis.assumptions.checks.of(CLUSTERING)) is None:
        return None
    grouping, residuals = result.evidence.grouping, np.nan_to_num(standardized_residuals(analysis.model.fit))
    means = grouping.groups.means(residuals)
    count = min(len(means), MOST_GROUPS_DRAWN)
    drawn = np.argsort(means)[np.linspace(0, len(means) - 1, count).round().astype(int)]
    places = np.full(len(means), np.nan)
    places[drawn] = np.arange(1, count + 1)
    marks: list[Mark] = [
        Rule(y=0),
        Points(places[grouping.groups.codes], residuals),
        Line(places[drawn], means[drawn], style="accent"),
    ]
    across = Axis(f"Groups of {variable_label(analysis, grouping.name)}, in order of their mean residual", integer=True)
    return Figure([Panel(marks, x=across, y=_residual_title(analysis))], columns=1, height=170)


def series(analysis: "Analysis") -> Figure | None:
    """The residuals in order, beside their autocorrelations. Cases at the same time are averaged."""
    if not analysis.assumptions or (result := analysis.assumptions.checks.of(SEASONS)) is None:
        return None
    frame, season = analysis.model.frame, result.evidence
    order, name = frame.order, frame.order_name
    assert order is not None and name
    column = frame.table.column(name)
    moments = GroupedRows.of(keys_of(column)[order])
    values = moments.means(np.nan_to_num(standardized_residuals(analysis.model.fit))[order])
    if isinstance(column, Numeric):
        times, across = column.values[order[moments.starts]], Axis(variable_title(analysis, name), dates=column.is_date)
    else:
        times, across = np.arange(1.0, moments.count + 1), Axis("Order of collection", integer=True)
    course: list[Mark] = [Rule(y=0), Line(times, values) if moments.count <= MOST_JOINED else Points(times, values)]
    found = season.autocorrelations
    lags, chance = np.arange(1, len(found) + 1), 1.96 / np.sqrt(len(season.timeline.rows))
    stems: list[Mark] = [Band([0, len(found) + 1], [-chance] * 2, [chance] * 2, style="muted"), Stems(lags, found)]
    return Figure(
        [
            Panel(course, x=across, y=_residual_title(analysis)),
            Panel([*stems, Rule(y=0)], x=Axis(f"Lag, in {season.timeline.unit}", integer=True), y="Autocorrelation"),
        ],
        columns=2,
        height=170,
    )


def _residual_title(analysis: "Analysis") -> str:
    return f"{analysis.spec.report.words.standardized.capitalize()} residual"

"""The plot of marginal means."""

import math
from typing import TYPE_CHECKING

import numpy as np

from reportgen.render.drawing import Axis, Figure, Intervals, Panel, Style
from reportgen.render.names import variable_label, variable_title
from reportgen.stages.fit.means import MarginalMean, MeansTable

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis

# Choices of layout: what the figure holds legibly, the share of a slot that its series spread over, and heights.
MOST_PANELS = 6
MOST_SERIES = 5
DODGE = 0.6
ROW_HEIGHT = 17
AXIS_HEIGHT = 70


def means(analysis: "Analysis") -> Figure | None:
    if not analysis.fit:
        return None
    scale = analysis.fit.interpretation.scale
    subject = "Probability" if scale.natural == "probability" else variable_title(analysis, scale.natural_subject)
    tables = [table for table in analysis.fit.means if any(mean.told for mean in table.means)][:MOST_PANELS]
    if not tables:
        return None
    panels = [(_crossed if _has_series(table) else _listed)(analysis, table, subject) for table in tables]
    rows = max(len(table.means) * (0.7 if _has_series(table) else 1) for table in tables)
    columns = len(panels) if len(panels) <= 3 else 2 if len(panels) == 4 else 3
    return Figure(panels, columns=columns, height=AXIS_HEIGHT + ROW_HEIGHT * min(max(rows, 3), 30), share_x=True)


def _has_series(table: MeansTable) -> bool:
    return len(table.factors) == 2 and len(table.factors[0].settings) <= MOST_SERIES


def _intervals(
    cells: list[MarginalMean], shift: float = 0, style: Style = "main", label: str | None = None
) -> Intervals:
    told = [
        (each.told.estimate, each.told.conf_low, each.told.conf_high) if each.told else (math.nan,) * 3
        for each in cells
    ]
    estimates, lows, highs = np.array(told, dtype=float).T
    return Intervals(np.arange(len(cells)) + shift, estimates, lows, highs, style=style, label=label)


def _listed(analysis: "Analysis", table: MeansTable, subject: str) -> Panel:
    """A row for each mean, with its letters."""
    cells, names = [], []
    for family in table.lettered:
        for level in family.factor.plotted_settings:
            cells.append(mean := family.means[level])
            letters = f" ({family.letters[level]})" if level in family.letters else ""
            names.append(", ".join(each.spelled for each in mean.levels) + letters)
    title = ", ".join(variable_label(analysis, factor.name) for factor in table.factors)
    return Panel([_intervals(cells)], x=subject, y=Axis(title, categories=names))


def _crossed(analysis: "Analysis", table: MeansTable, subject: str) -> Panel:
    """A row for each level of the second factor, and a series for each level of the first."""
    first, second = table.factors
    cells, count = {mean.levels: mean for mean in table.means}, len(first.settings)
    marks = [
        _intervals(
            [cells[level, other] for other in second.plotted_settings],
            DODGE * (series - (count - 1) / 2) / count,
            series,
            f"{variable_label(analysis, first.name)}: {level.spelled}",
        )
        for series, level in enumerate(first.plotted_settings)
    ]
    names = [level.spelled for level in second.plotted_settings]
    return Panel(marks, x=subject, y=Axis(variable_label(analysis, second.name), categories=names))

"""The EDA's figures of numeric variables: alone, in pairs and all together."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from reportgen.render.drawing import Axis, Figure, Line, Panel, PanelText, Points, Rule, Stems, Tiles, histogram
from reportgen.render.drawing.chart import Mark
from reportgen.render.figures.cases import named_cases
from reportgen.render.names import variable_label, variable_title
from reportgen.render.numbers import correlation, level
from reportgen.sections.eda_distances import MOST_QUANTILES
from reportgen.stages.eda.distances import Distances
from reportgen.stages.eda.stage import EdaResult
from reportgen.stages.eda.variables import Variable
from reportgen.stats.distributions import chi_squared_quantiles, plotting_positions
from reportgen.stats.multivariate import data_ellipse, ellipse_radius

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis

# Choices of what looks clear. The ellipse's level is the customary one, and the captions name it.
ELLIPSE_LEVEL = 0.95
MOST_STRETCH = 0.2
STRONG_CORRELATION = 0.7
MOST_COLOURS = 4
MOST_NAMED = 5


def eda_of(analysis: "Analysis") -> EdaResult:
    assert isinstance(analysis.eda, EdaResult)
    return analysis.eda


def axis_for(analysis: "Analysis", variable: Variable) -> Axis:
    return Axis(variable_title(analysis, variable.name), dates=variable.is_date)


def histograms(analysis: "Analysis") -> Figure:
    """A histogram of each leading variable. Two leave room in the row for their scatterplot."""
    variables = eda_of(analysis).in_histograms
    counts = Axis("Cases", limits=(0, None), integer=True)
    panels = [Panel([histogram(variable.values)], axis_for(analysis, variable), counts) for variable in variables]
    if len(variables) == 2:
        y, x = variables
        return Figure([*panels, _scatterplot(analysis, x, y)])
    columns = len(panels) if len(panels) in (4, 5) else 4 if len(panels) > 6 else 3
    return Figure(panels, columns, height=120)


def _points(analysis: "Analysis", x: Variable, y: Variable) -> Points:
    """The cases, marked by the outcome when it is binary, or else by the only factor."""
    eda, response = eda_of(analysis), analysis.model.response
    levels: tuple[str, ...]
    if response.is_binary:
        name, levels, codes = eda.response.name, (str(response.other), str(response.event)), response.values
    elif len(eda.factors) == 1 and len(eda.factors[0].levels) <= MOST_COLOURS:
        name, levels, codes = eda.factors[0].name, eda.factors[0].levels, eda.factors[0].codes.astype(float)
    else:
        return Points(x.values, y.values)
    names = [f"{variable_label(analysis, name)}: {each}" for each in levels]
    return Points(x.values, y.values, groups=codes, names=names)


def _cloud(analysis: "Analysis", x: Variable, y: Variable) -> list[Mark]:
    if min(x.summary.distinct, y.summary.distinct) <= 2:
        return [_points(analysis, x, y)]
    across, up = data_ellipse(eda_of(analysis).relations.between(x, y), ELLIPSE_LEVEL)
    outline = Line(x.summary.mean + x.summary.sd * across, y.summary.mean + y.summary.sd * up, "muted", fit=False)
    return [_points(analysis, x, y), outline]


def _scatterplot(analysis: "Analysis", x: Variable, y: Variable) -> Panel:
    return Panel(_cloud(analysis, x, y), _roomy_axis(analysis, x), _roomy_axis(analysis, y))


def _roomy_axis(analysis: "Analysis", variable: Variable) -> Axis:
    """An axis that stretches for the ellipses, but only so far: a skewed variable's reach well past its data."""
    summary = variable.summary
    reach = ellipse_radius(ELLIPSE_LEVEL) * summary.sd if summary.distinct > 2 else 0
    room = MOST_STRETCH * (summary.max - summary.min)
    ends = max(summary.mean - reach, summary.min - room), min(summary.mean + reach, summary.max + room)
    return replace(axis_for(analysis, variable), include=ends)


def scatter_matrix(analysis: "Analysis") -> Figure:
    relations = eda_of(analysis).relations
    variables, panels = relations.in_matrix, []
    for row, y in enumerate(variables):
        for column, x in enumerate(variables):
            if row > column:
                panels.append(_scatterplot(analysis, x, y))
            elif row == column:
                panels.append(Panel([PanelText(variable_label(analysis, x.name), bold=True)]))
            else:
                r = relations.between(x, y)
                panels.append(Panel([PanelText(f"r = {correlation(r)}", bold=abs(r) >= STRONG_CORRELATION)]))
    return Figure(panels, len(variables), height=min(360 // len(variables), 85), matrix=True)


def correlation_grid(analysis: "Analysis") -> Figure:
    relations = eda_of(analysis).relations
    rows, columns = relations.in_grid[1:], relations.in_grid[:-1]
    values = np.array([[relations.between(y, x) for x in columns] for y in rows])
    values[np.triu_indices(len(rows), 1)] = np.nan
    texts = [["" if np.isnan(r) else correlation(r).replace("0.", ".") for r in row] for row in values.tolist()]

    def axis(variables: Sequence[Variable]) -> Axis:
        return Axis(categories=[variable_label(analysis, variable.name) for variable in variables])

    return Figure([Panel([Tiles(values, texts)], axis(columns), axis(rows))])


def distances(analysis: "Analysis") -> Figure:
    found, frame = eda_of(analysis).distances, analysis.model.frame
    assert isinstance(found, Distances)
    squared, n = found.squared, found.n
    # Evenly spaced ranks would leave the long upper tail bare, so half are spaced geometrically from the top.
    from_top = np.append(np.geomspace(1, n, MOST_QUANTILES // 2), np.linspace(1, n, MOST_QUANTILES // 2))
    ranks = np.arange(n) if n <= MOST_QUANTILES else n - np.unique(from_top.round().astype(np.intp))
    rows = np.argsort(squared)[ranks]
    quantiles = np.full(n, np.nan)
    quantiles[rows] = chi_squared_quantiles(plotting_positions(n)[ranks], found.df)
    cutoff, title = Rule(y=found.cutoff, label=f"{level(found.level)} point"), "Squared distance"
    drawn = found.rows[np.isfinite(quantiles[found.rows])]
    qq: list[Mark] = [Rule(slope=1, y=0), Points(quantiles[rows], squared[rows])]
    qq.append(named_cases(frame, drawn, quantiles, squared, MOST_NAMED))
    by_case: list[Mark] = [Stems(frame.cases, squared), cutoff]
    by_case.append(named_cases(frame, found.rows, frame.cases, squared, MOST_NAMED))
    panels = [Panel(qq, f"χ² quantile, {found.df} df", title), Panel(by_case, Axis("Case", integer=True), title)]
    return Figure(panels, height=160, share_y=True)

"""The selection stage's figures."""

import math
from typing import TYPE_CHECKING

import numpy as np

from reportgen.render.drawing import Axis, Band, Figure, Line, Panel, Points, Rule, Tiles
from reportgen.render.drawing.chart import Mark
from reportgen.render.names import shortened
from reportgen.stages.selection.lasso import Lasso
from reportgen.stages.selection.stage import SelectionResult

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis

# Choices of what stays legible at the width of a page. The height is in pixels.
MOST_CHARTED_TERMS = 16
MOST_NAMED_PATHS = 6
HEIGHT = 175


def _selection(analysis: "Analysis") -> SelectionResult:
    assert isinstance(analysis.selection, SelectionResult)
    return analysis.selection


def best_subsets(analysis: "Analysis") -> Figure:
    selection = _selection(analysis)
    chart = _terms_held(selection)
    return Figure([_by_size(selection), chart], height=max(HEIGHT, 50 + 13 * len(chart.axes[1].categories or ())))


def _by_size(selection: SelectionResult) -> Panel:
    """The Cp plot, or for a GLM its criterion."""
    subsets, best = selection.subsets, selection.recommended
    name, p = subsets.plotted_score, np.array([row.p for row in subsets.rows])
    marks: list[Mark] = [
        Points([row.p for row in subsets.plotted], np.array([row.scores[name] for row in subsets.plotted], float)),
        Points([best.p], [best.scores[name] or 0.0], style="accent", label="Recommended"),
    ]
    if name == "cp":
        marks.insert(0, Line([p.min(), p.max()], [p.min(), p.max()], style="muted", dashed=True, label="Cp = p"))
    x = Axis("Coefficients, p", integer=True, include=(p.min(), p.max()))
    return Panel(marks, x=x, y="Cp" if name == "cp" else name.upper())


def _terms_held(selection: SelectionResult) -> Panel:
    leaders, terms = selection.subsets.leaders, list(selection.terms)
    title = ""
    if len(terms) > MOST_CHARTED_TERMS:
        counts = {term: sum(term in row.terms for row in leaders) for term in terms}
        used = sorted(filter(counts.get, terms), key=lambda term: counts[term] == len(leaders))
        terms = sorted(used[:MOST_CHARTED_TERMS], key=terms.index)
        title = f"{len(terms)} of their {len(used)} terms" if len(used) > len(terms) else ""
    shades = [0.9 if row is selection.recommended else 0.45 for row in leaders]
    held = np.where([[term in row.terms for row in leaders] for term in terms], shades, np.nan)
    x = Axis("Rank of the model", categories=[str(rank + 1) for rank in range(len(leaders))])
    return Panel([Tiles(held)], x=x, y=Axis(categories=[shortened(term, 24) for term in terms]), title=title)


def lasso_path(analysis: "Analysis") -> Figure:
    lasso = _selection(analysis).lasso
    assert isinstance(lasso, Lasso)
    x = -np.log10(lasso.penalties)
    powers = range(math.ceil(x[0]), math.floor(x[-1]) + 1)
    axis = Axis("Penalty λ", ticks={power: _power_of_ten(-power) for power in powers})
    rules = [Rule(x=-math.log10(fit.penalty)) for fit in (lasso.best, lasso.simplest)]
    largest = np.argsort(-np.abs(lasso.path).max(axis=0), kind="stable").tolist()
    paths = [Line(x, lasso.path[:, column], style="muted") for column in largest[MOST_NAMED_PATHS:]]
    paths += [
        Line(x, lasso.path[:, column], style=series, label=shortened(lasso.names[column], 24))
        for series, column in enumerate(largest[:MOST_NAMED_PATHS])
    ]
    band = Band(x, lasso.errors - lasso.standard_errors, lasso.errors + lasso.standard_errors)
    return Figure(
        [
            Panel([*rules, *paths], x=axis, y="Coefficient × SD"),
            Panel([band, *rules, Line(x, lasso.errors)], x=axis, y=lasso.error_name),
        ],
        height=HEIGHT,
    )


def _power_of_ten(exponent: int) -> str:
    return f"{10.0**exponent:g}" if abs(exponent) <= 4 else f"1e{exponent}".replace("-", "−")

"""The figures of the assumptions stage."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from reportgen.arrays import Indices, Vector
from reportgen.data.table import Factor, Numeric
from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.model.replicates import replicate_groups
from reportgen.render.drawing import Axis, Bars, Figure, Intervals, Line, Mark, Panel, Points, Rule
from reportgen.render.figures.cases import named_cases
from reportgen.render.figures.dependence import groups as groups
from reportgen.render.figures.dependence import series as series
from reportgen.render.figures.group_checks import group_effects as group_effects
from reportgen.render.figures.residuals import MOST_NAMED, ResidualPanels
from reportgen.render.names import variable_label, variable_title
from reportgen.sections.assumptions import has_frequencies
from reportgen.stages.checks.seasons import SEASONS
from reportgen.stages.predictors import Predictor
from reportgen.stats.added_columns import added_variable
from reportgen.stats.count_frequencies import count_ranges
from reportgen.stats.quantile_residuals import quantile_residuals
from reportgen.stats.residual_views import binned
from reportgen.stats.smoother import smooth

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis

MOST_CELLS = 24
# More than this leave room for only a clipped few of their names, which all read alike.
MOST_NAMED_CELLS = 12
CALIBRATION_BINS = 10
# Choices: as many bars as can be named across a page, and half as many unless there are this many cases to fill them.
MOST_BARS, MANY_COUNTS = 20, 200


def flagged_rows(analysis: "Analysis") -> Indices:
    return analysis.model.frame.rows_of(analysis.judgement.flagged if analysis.judgement else ())


def _panels(analysis: "Analysis") -> ResidualPanels:
    return ResidualPanels(analysis.model, analysis.spec.report.words.standardized, flagged_rows(analysis))


def _axis(analysis: "Analysis", name: str) -> Axis:
    column = analysis.table.columns.get(name)
    return Axis(variable_title(analysis, name), dates=isinstance(column, Numeric) and column.is_date)


def _in_rows(panels: list[Panel]) -> Figure:
    """Lays four panels out in one row, which saves a third of a page."""
    return Figure(panels, columns=4, height=150) if len(panels) == 4 else Figure(panels)


def residuals(analysis: "Analysis") -> Figure:
    assumptions, model, panels = analysis.assumptions, analysis.model, _panels(analysis)
    assert assumptions

    def against(name: str, value: Vector | Factor) -> Panel:
        if isinstance(value, Factor):
            return panels.by_group(value, variable_label(analysis, name))
        return panels.against(value, _axis(analysis, name))

    shown = [panels.against_fitted(), *([panels.normal_plot()] if panels.are_normal else [])]
    shown += [against(predictor.name, predictor.value) for predictor in assumptions.plotted]
    if cells := _cells(model):
        shown.append(panels.by_group(cells, "Combination of factors"))
    if (order := model.frame.order) is not None and not assumptions.checks.of(SEASONS):
        places = np.full(model.fit.n, np.nan)
        places[order] = np.arange(1, len(order) + 1)
        shown.append(
            panels.against(np.nan_to_num(places) if model.response.is_binary else places, Axis("Order of collection"))
        )
    if assumptions.left_out:
        shown.append(against(assumptions.left_out.name, assumptions.left_out.value))
    return Figure(shown)


def _cells(model: Model) -> Factor | None:
    factors = {node: value for node, value in model.design.values.items() if isinstance(value, Factor)}
    if len(factors) < 2:
        return None
    groups = replicate_groups(factors.values(), model.fit.n)
    if groups.max() >= MOST_CELLS:
        return None
    if groups.max() >= MOST_NAMED_CELLS:
        return Factor(groups, ("",) * (int(groups.max()) + 1))
    firsts = np.unique(groups, return_index=True)[1]
    return Factor(groups, tuple("·".join(each.levels[each.codes[row]] for each in factors.values()) for row in firsts))


def distribution(analysis: "Analysis") -> Figure:
    """Quantile residuals, and observed against fitted means, for a model whose errors are not normal."""
    fit = analysis.model.fit
    scores = quantile_residuals(fit)
    spread: list[Mark] = [Rule(y=0), Points(fit.eta, scores), Line(*smooth(fit.eta, scores), style="accent")]
    bins = binned(fit, fit.mu, CALIBRATION_BINS)
    low, high = (
        (fit.problem.y.min(), fit.problem.y.max()) if fit.family.is_ordinal else fit.family.distribution.mean_range
    )
    limits = np.clip(bins.observed - bins.margin, low, high), np.clip(bins.observed + bins.margin, low, high)
    calibration: list[Mark] = [Rule(slope=1, y=0), Intervals(bins.expected, bins.observed, *limits, horizontal=False)]
    kind = "share" if analysis.model.response.event else "mean"
    return Figure(
        [
            _panels(analysis).normal_plot(),
            Panel(spread, x="Linear predictor", y="Quantile residual"),
            Panel(calibration, x=f"Fitted {kind} in bin", y=f"Observed {kind}"),
        ]
    )


def frequencies(analysis: "Analysis") -> Figure:
    """A standing rootogram (Kleiber and Zeileis 2016): the square root evens out the sampling error of the bars."""
    if not has_frequencies(analysis.model):
        return Figure([])
    fit = analysis.model.fit
    reach = max(float(np.quantile(fit.problem.y, 0.99, method="lower")), 3)
    width = np.ceil(reach / (MOST_BARS if fit.n > MANY_COUNTS else MOST_BARS // 2))
    ranges = count_ranges(fit, np.arange(0, reach, width))
    names = tuple(
        f"{each.low}+" if each.high is None else str(each.low) if each.is_single else f"{each.low}–{each.high}"
        for each in ranges
    )
    places = np.arange(len(ranges))
    observed, expected = np.sqrt([(each.observed, each.expected) for each in ranges]).T
    marks: list[Mark] = [
        Bars(places, observed, style="muted", label="Observed"),
        Line(places, expected, style="accent", label="Expected"),
        Points(places, expected, style="accent"),
    ]
    title = variable_title(analysis, str(analysis.model.formula.response))
    return Figure([Panel(marks, x=Axis(title, categories=names), y="Square root of cases")], columns=1, height=170)


def added_variables(analysis: "Analysis") -> Figure:
    assumptions, model, flagged = analysis.assumptions, analysis.model, flagged_rows(analysis)
    assert assumptions
    response = "Working response" if Assumption.LINK in model.assumptions or model.parts else "Response"
    panels = []
    for position in assumptions.added_variables:
        x, y = added_variable(model.fit, position)
        line = Rule(slope=float(model.fit.estimates[position]), y=0)
        marks: list[Mark] = [Points(x, y), line, named_cases(model.frame, flagged, x, y, most_named=MOST_NAMED)]
        name = model.design.names[model.fit.kept[position]]
        panels.append(Panel(marks, x=f"{name} | others", y=f"{response} | others"))
    return _in_rows(panels)


def components(analysis: "Analysis") -> Figure:
    assumptions = analysis.assumptions
    assert assumptions
    return _in_rows([panel for predictor in assumptions.components for panel in _component(analysis, predictor)])


def _component(analysis: "Analysis", predictor: Predictor) -> Iterator[Panel]:
    model, x = analysis.model, predictor.value
    if isinstance(x, Factor):
        return
    columns = np.concatenate([model.design.term_columns[term] for term in predictor.terms_in(model.formula)])
    part = model.design.matrix[:, columns] @ model.fit.spread(model.fit.estimates, 0)[columns]
    part -= part.mean()
    partial = part + model.fit.working_residuals
    rows = np.concatenate([np.arange(0, len(x), max(len(x) // 200, 1)), [np.argmin(x), np.argmax(x)]])
    rows = rows[np.argsort(x[rows])]
    marks: list[Mark] = [
        Points(x, partial),
        Line(x[rows], part[rows], style="muted", dashed=True),
        Line(*smooth(x, partial, model.fit.root_weights**2), style="accent"),
        named_cases(model.frame, flagged_rows(analysis), x, partial, most_named=MOST_NAMED),
    ]
    yield Panel(marks, x=_axis(analysis, predictor.name), y="Partial residual")

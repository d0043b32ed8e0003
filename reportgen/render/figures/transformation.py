"""The figures of the transformation stage."""

from typing import TYPE_CHECKING

import numpy as np

from reportgen.data.table import Factor
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.render.drawing import Axis, Figure, Line, Mark, Panel, Points, Rule
from reportgen.render.figures.residuals import ResidualPanels
from reportgen.render.names import variable_title
from reportgen.stages.judgement.trial import Trial
from reportgen.stages.predictors import predictors_of
from reportgen.stages.transformation.response import BoxCox
from reportgen.stages.transformation.spread_level import SpreadLevel

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis


def scale(analysis: "Analysis") -> Figure | None:
    stage = analysis.transformation
    assert stage
    panels = [] if isinstance(stage.scale, Omitted) else [_profile(stage.scale)]
    if isinstance(stage.spread_level, SpreadLevel):
        panels.append(_spread(stage.spread_level))
    return Figure(panels, columns=2, height=170) if panels else None


def _profile(found: BoxCox) -> Panel:
    powers, heights = found.curve()
    marks: list[Mark] = [
        Rule(y=-found.critical / 2, label=f"{100 * (1 - found.alpha):g}% limit"),
        Rule(x=found.rung.power, label="now"),
        Line(powers, heights),
        Points([found.best], [0], style="accent"),
    ]
    return Panel(marks, x=f"Power λ of {found.shifted}", y="Log-likelihood below its peak")


def _spread(found: SpreadLevel) -> Panel:
    marks: list[Mark] = [
        Points(np.log(found.means), np.log(found.deviations)),
        Rule(slope=found.slope, y=found.intercept),
    ]
    return Panel(marks, x="Log of group mean", y="Log of group standard deviation")


def before_and_after(analysis: "Analysis", trial: Trial) -> Figure:
    """The residuals before a remedy and after it.

    Against the predictor that the remedy changes, if any, and otherwise against the fitted values.
    """
    remedy, panels = trial.remedy, []
    for title, model in (("Before", trial.before.model), ("After", trial.after.model)):
        views = _views(analysis, model)
        changed = (each for each in predictors_of(model) if each.variable == remedy.new or each.name in remedy.terms)
        predictor = next(changed, None)
        if predictor is None or isinstance(predictor.value, Factor):
            panels.append(views.against_fitted(title))
        else:
            panels.append(views.against(predictor.value, Axis(variable_title(analysis, predictor.name)), title))
    return Figure(panels, height=165)


def _views(analysis: "Analysis", model: Model) -> ResidualPanels:
    flagged = model.frame.rows_of(analysis.judgement.flagged if analysis.judgement else ())
    return ResidualPanels(model, analysis.spec.report.words.standardized, flagged)

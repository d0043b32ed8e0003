"""The ROC curve and the calibration plot."""

import math
from typing import TYPE_CHECKING

import numpy as np

from reportgen.render.drawing import Axis, Figure, Intervals, Line, Mark, Panel, Points, Rule, Style
from reportgen.stages.fit.performance import PredictionScores
from reportgen.stats.discrimination import wilson_limits
from reportgen.stats.distributions import t_critical

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis

# Choices: enough points for a smooth curve, the customary tenths where each has enough cases, and a panel's height.
MOST_POINTS = 400
BINS = (3, 10)
CASES_IN_A_BIN = 15
PANEL_HEIGHT = 190


def performance(analysis: "Analysis") -> Figure | None:
    found = analysis.fit.performance if analysis.fit else None
    if found is None:
        return None
    curves: list[Mark] = [Rule(y=0, slope=1), _roc(found.in_sample, 0, "In sample")]
    if found.cross_validated:
        curves.append(_roc(found.cross_validated, 1, "Cross-validated"))
    roc = Panel(curves, x=Axis("False positive rate", limits=(0, 1)), y=Axis("True positive rate", limits=(0, 1)))
    return Figure([roc, _calibration(found.fairest)], columns=2, height=PANEL_HEIGHT)


def _roc(scores: PredictionScores, style: Style, label: str) -> Line:
    false, true = scores.outcomes.roc_curve
    kept = np.unique(np.linspace(0, len(true) - 1, MOST_POINTS).round().astype(int))
    return Line(false[kept], true[kept], style=style, label=label)


def _calibration(scores: PredictionScores) -> Panel:
    outcomes = scores.outcomes
    count = np.clip((outcomes.events + outcomes.others).sum() // CASES_IN_A_BIN, *BINS)
    predicted, observed, trials = outcomes.calibration_bins(int(count))
    bins: Mark = Points(predicted, observed)
    if not outcomes.units:
        limits = wilson_limits(observed, trials, t_critical(scores.alpha, math.inf))
        bins = Intervals(predicted, observed, *limits, horizontal=False)
    span = (min(predicted.min(), observed.min()), max(predicted.max(), observed.max()))
    x, y = Axis("Predicted probability", include=span), Axis("Observed share", include=span)
    return Panel([Rule(y=0, slope=1), bins], x=x, y=y)

"""The spec's predictions: the first in words, and all of them in a table."""

import math
from dataclasses import dataclass
from typing import Literal

from reportgen.findings.remarks import applying
from reportgen.stages.fit.predictions import Forecast, Prediction
from reportgen.stages.fit.scale import Quantity
from reportgen.stages.fit.stage import FitResult

# A choice, to bound the length of the section.
MOST_OMISSIONS_NAMED = 5
# An interval whose ends are over each multiple of its width takes one more figure, to tell them apart.
NARROWNESS = (30, 300, 3000)

PredictionRemark = Literal[
    "extrapolates",
    "typical_group",
    "known_group",
    "is_median",
    "assumes_constant_variance",
    "unit_weight"
]  # fmt: skip


@dataclass(frozen=True)
class WordedPrediction:
    """The first prediction that can be made, on the scale that is easiest to read: the `quantity` of `subject`."""

    prediction: Prediction
    forecast: Forecast
    quantity: Quantity
    subject: str
    figures: int
    remarks: tuple[PredictionRemark, ...]


@dataclass(frozen=True)
class PredictionsPart:
    """The table has `figures` on the fitted scale, and `original_figures` on the response's own."""

    rows: tuple[Prediction, ...]
    omitted: tuple[Prediction, ...]
    first: WordedPrediction | None
    has_prediction_intervals: bool
    is_numbered: bool
    has_extrapolation: bool
    figures: int
    original_figures: int


def predictions_part(result: FitResult) -> PredictionsPart:
    rows = result.predictions
    first = next((row for row in rows if row.omitted is None), None)
    return PredictionsPart(
        rows,
        tuple(row for row in rows if row.omitted is not None)[:MOST_OMISSIONS_NAMED],
        _worded(result, first) if first else None,
        has_prediction_intervals=bool(result.model.normal_errors),
        is_numbered=len(rows) > 1,
        has_extrapolation=any(row.is_extrapolation for row in rows),
        figures=_figures(first.forecast if first else None),
        original_figures=_figures(first.original_scale if first else None),
    )


def _worded(result: FitResult, prediction: Prediction) -> WordedPrediction:
    model, scale, original = result.model, result.interpretation.scale, prediction.original_scale
    has_interval = model.normal_errors and result.inference.can_test
    conditions: dict[PredictionRemark, object] = {
        "extrapolates": prediction.is_extrapolation,
        "typical_group": model.formula.random and not prediction.groups,
        "known_group": prediction.groups,
        "is_median": scale.natural == "median",
        "assumes_constant_variance": has_interval and model.covariance.allows_unequal_variance,
        "unit_weight": has_interval and model.options.has_prior_weights,
    }
    forecast, quantity, subject = original or prediction.forecast, scale.natural, scale.natural_subject
    if model.normal_errors and (original is None or original.estimate is None):
        forecast, quantity, subject = prediction.forecast, "mean", str(model.formula.response)
    return WordedPrediction(prediction, forecast, quantity, subject, _figures(forecast), applying(conditions))


def _figures(forecast: Forecast | None) -> int:
    low, high = (forecast.conf_low, forecast.conf_high) if forecast else (None, None)
    if low is None or high is None or not 0 < high - low < math.inf:
        return 3
    return 3 + sum(max(abs(low), abs(high)) / (high - low) >= multiple for multiple in NARROWNESS)

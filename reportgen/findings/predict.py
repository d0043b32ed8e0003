"""Findings on the spec's predictions."""

from collections.abc import Iterator
from dataclasses import dataclass

from reportgen.findings.finding import Finding, Severity
from reportgen.stages.fit.predictions import Prediction
from reportgen.stages.fit.stage import FitResult
from reportgen.stages.results import Results


@dataclass(frozen=True)
class Extrapolations:
    predictions: tuple[Prediction, ...]


def prediction_findings(results: Results) -> Iterator[Finding]:
    if not isinstance(results.fit, FitResult):
        return
    if outside := tuple(prediction for prediction in results.fit.predictions if prediction.is_extrapolation):
        columns = tuple(dict.fromkeys(beyond.column for prediction in outside for beyond in prediction.out_of_range))
        yield Finding("predict.extrapolation", Severity.WARNING, terms=columns, evidence=Extrapolations(outside))

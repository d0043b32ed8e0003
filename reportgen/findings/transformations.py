"""transform.*: a new scale for the response or a predictor, with what happened when it was tried."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from reportgen.findings.check_evidence import CheckEvidence, check_finding, model_before
from reportgen.findings.finding import Finding, Severity
from reportgen.stages.checks.scale import SCALE
from reportgen.stages.judgement.advice import Advice, Motive
from reportgen.stages.judgement.assessments import CheckStatus
from reportgen.stages.judgement.stage import Judgement
from reportgen.stages.judgement.trial import Trial
from reportgen.stages.remedy import Remedy
from reportgen.stages.results import Results
from reportgen.stages.transformation.predictors import SkewedPredictor
from reportgen.stages.transformation.response import BoxCox

Form = Literal["beside_log", "leverage", "polynomial", "spline", "untransformed", "power"]
Claim = Literal["both_logs", "wrong_scale", "leaning"]


@dataclass(frozen=True, eq=False)
class PredictorAdvice:
    """A new form for a predictor. It `is_advised` if the revised model has it, and is otherwise an alternative."""

    case: Form
    trial: Trial
    is_advised: bool
    skewed: SkewedPredictor | None = None


@dataclass(frozen=True, eq=False)
class ResponseAdvice(CheckEvidence[BoxCox]):
    """A new scale for the response, in `trial`. `interval` is that of the best power, when it has two ends."""

    case: Claim
    trial: Trial
    interval: tuple[float, float] | None

    @property
    def is_untransformed(self) -> bool:
        return self.trial.remedy.power == 1


def transformation_findings(results: Results) -> Iterator[Finding]:
    judgement, stage = results.judgement, results.transformation
    if judgement is None or not stage:
        return
    for advice in judgement.advice:
        trial, is_advised = advice.trial, advice.is_step and judgement.suggestion is not None
        remedy, logged = trial.remedy, tuple(each.column for each in trial.remedy.alongside)
        if advice.motive is Motive.LEVERAGE:
            skewed = next(each for each in stage.skewed if each.remedy == remedy)
            evidence = PredictorAdvice("leverage", trial, False, skewed)
            yield Finding("transform.predictor", Severity.NOTE, (skewed.case,), remedy.terms, evidence)
        elif advice.is_step and (logged or advice.motive is Motive.CURVATURE):
            evidence, fitted = PredictorAdvice(_form(remedy), trial, is_advised), model_before(trial)
            yield Finding("transform.predictor", Severity.NOTE, (), logged or remedy.terms, evidence, fitted=fitted)
    if scales := [advice for advice in judgement.advice if advice.motive is Motive.BOX_COX]:
        yield from _response_finding(scales[0], judgement)


def _form(remedy: Remedy) -> Form:
    if remedy.alongside:
        return "beside_log"
    if remedy.power is None:
        return "polynomial" if remedy.added else "spline"
    return "untransformed" if remedy.power == 1 else "power"


def _response_finding(advice: Advice, judgement: Judgement) -> Iterator[Finding]:
    assessment, trial = judgement.assessments[SCALE], advice.trial
    if assessment.status in (CheckStatus.CLEAR, CheckStatus.UNCHECKED):
        return
    finding = check_finding(assessment, judgement)
    checked = finding.evidence
    assert isinstance(checked, CheckEvidence)
    claim: Claim = "both_logs" if trial.remedy.alongside else "wrong_scale" if advice.is_step else "leaning"
    low, high = checked.found.interval
    interval = None if low is None or high is None else (low, high)
    yield replace(finding, evidence=ResponseAdvice(**vars(checked), case=claim, trial=trial, interval=interval))

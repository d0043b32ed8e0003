"""transform.*: a new scale for the response or a predictor, with what happened when it was tried."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from reportgen.findings.assumptions import shown_assessments
from reportgen.findings.check_evidence import CheckEvidence, Weighing, check_evidence
from reportgen.findings.finding import Finding, Severity
from reportgen.formula.terms import Formula
from reportgen.stages.checks.check import Test
from reportgen.stages.checks.curvature import CURVATURE
from reportgen.stages.checks.scale import SCALE
from reportgen.stages.judgement.advice import Advice, Motive
from reportgen.stages.judgement.assessments import Assessment, CheckStatus
from reportgen.stages.judgement.stage import Judgement
from reportgen.stages.judgement.trial import Trial
from reportgen.stages.remedy import Remedy
from reportgen.stages.results import Results
from reportgen.stages.transformation.predictors import SkewedPredictor
from reportgen.stages.transformation.response import BoxCox


@dataclass(frozen=True, eq=False)
class PredictorAdvice:
    """A new form for a predictor. `besides` are earlier remedies that its formula does not show.

    `final` is the formula at the end of the diagnosis, when this is advised and later steps change it further.
    """

    case: Literal["beside_log", "leverage", "polynomial", "cubic", "untransformed", "power"]
    trial: Trial
    is_advised: bool
    besides: tuple[Remedy, ...]
    final: Formula | None
    skewed: SkewedPredictor | None
    is_optional: bool


@dataclass(frozen=True, eq=False)
class ResponseAdvice:
    """A new scale for the response, and the `grounds` that are quoted for it."""

    case: Literal["power_law", "maybe_power_law", "wrong_scale", "no_repair", "leaning"]
    grounds: Literal["proportions", "profile", "no_grounds"]
    trial: Trial
    is_advised: bool
    is_untransformed: bool
    final: Formula | None
    found: BoxCox
    interval: tuple[float, float] | None
    test: Test
    weighing: Weighing


def transformation_findings(results: Results) -> Iterator[Finding]:
    judgement, stage = results.judgement, results.transformation
    if judgement is None or not stage:
        return
    for advice in judgement.advice:
        remedy = advice.trial.remedy
        if advice.motive is Motive.LEVERAGE:
            skewed = next(each for each in stage.skewed if each.remedy == remedy)
            evidence = _predictor_advice(advice, judgement, skewed)
            yield Finding("transform.predictor", Severity.NOTE, (skewed.case,), remedy.terms, evidence)
        elif advice.motive is Motive.CURVATURE:
            evidence, assessment = _predictor_advice(advice, judgement), judgement.assessments[CURVATURE]
            yield Finding("transform.predictor", Severity.NOTE, (), remedy.terms, evidence, assessment)
        elif advice.motive is Motive.BOX_COX:
            yield from _response_findings(advice, judgement)


def _response_findings(advice: Advice, judgement: Judgement) -> Iterator[Finding]:
    shown = shown_assessments(judgement, SCALE)
    own = [each for each in shown if each.trial is advice.trial and each.status is CheckStatus.CAUSE]
    for assessment in (own or shown)[:1]:
        severity = Severity.WARNING if assessment.has_failed else Severity.NOTE
        evidence = _response_advice(advice.trial, assessment, judgement)
        yield Finding(SCALE.code, severity, evidence=evidence, assessment=assessment)
    if advice.is_step and (logged := tuple(each.column for each in advice.trial.remedy.alongside)):
        yield Finding("transform.predictor", Severity.NOTE, terms=logged, evidence=_predictor_advice(advice, judgement))


def _final_formula(trial: Trial, judgement: Judgement) -> Formula | None:
    last = judgement.steps[-1].after.model.formula
    return None if last == trial.after.model.formula else last


def _predictor_advice(advice: Advice, judgement: Judgement, skewed: SkewedPredictor | None = None) -> PredictorAdvice:
    trial = advice.trial
    return PredictorAdvice(
        "leverage" if skewed else _form(trial.remedy),
        trial,
        advice.is_step,
        tuple(remedy for remedy in trial.remedies[:-1] if remedy.formula is None),
        _final_formula(trial, judgement) if advice.is_step else None,
        skewed,
        advice.motive is Motive.CURVATURE and judgement.assessments[CURVATURE].status is CheckStatus.CHANCE,
    )


def _form(remedy: Remedy) -> Literal["beside_log", "polynomial", "cubic", "untransformed", "power"]:
    if remedy.alongside:
        return "beside_log"
    if remedy.power is None:
        return "cubic" if len(remedy.added) > 1 else "polynomial"
    return "untransformed" if remedy.power == 1 else "power"


def _response_advice(trial: Trial, assessment: Assessment, judgement: Judgement) -> ResponseAdvice:
    remedy, is_cause = trial.remedy, assessment.status is CheckStatus.CAUSE
    evidence: CheckEvidence[BoxCox] = check_evidence(assessment, judgement)
    low, high = evidence.found.interval
    return ResponseAdvice(
        _claim(remedy, assessment.status),
        "proportions" if remedy.power is None else "no_grounds" if remedy.alongside and not is_cause else "profile",
        trial,
        is_cause,
        remedy.power == 1,
        _final_formula(trial, judgement) if is_cause else None,
        evidence.found,
        None if low is None or high is None else (low, high),
        evidence.test,
        evidence.weighing,
    )


def _claim(
    remedy: Remedy, status: CheckStatus
) -> Literal["power_law", "maybe_power_law", "wrong_scale", "no_repair", "leaning"]:
    if status is CheckStatus.CAUSE:
        return "power_law" if remedy.alongside else "wrong_scale"
    if remedy.alongside:
        return "maybe_power_law"
    return "no_repair" if status is CheckStatus.UNRESOLVED else "leaning"

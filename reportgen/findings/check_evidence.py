"""What the finding of any check says: how firmly, what was tried, and what to do next."""

from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar, cast

from reportgen.kinds.kind import Assumption
from reportgen.omitted import Omitted
from reportgen.stages.checks.check import AnyCheck, Test
from reportgen.stages.checks.scale import SCALE
from reportgen.stages.judgement.assessments import Assessment, CheckStatus
from reportgen.stages.judgement.stage import Judgement
from reportgen.stages.judgement.trial import Trial
from reportgen.stages.remedy import Remedy, RemedyKind

Found = TypeVar("Found")
Strength = Literal["hint", "symptom", "slight", "firm"]
Conclusion = Literal["cause", "shared_cause", "unresolved", "slight", "allowed", "chance", "symptom"]


@dataclass(frozen=True, eq=False)
class Weighing:
    """What the judgement made of a check. templates/findings/_weighing.txt has a sentence for each `conclusion`.

    The check was measured after the `earlier` remedies, or on a fit that models the fault of `modelled`.
    `trial` is the remedy for it, and `last` the end of the diagnosis when this was only its first step.
    """

    conclusion: Conclusion
    adjusted_p: float | None
    trial: Trial | None
    last: Trial | None
    earlier: tuple[Remedy, ...]
    modelled: AnyCheck | None
    has_normal_errors: bool
    intercept_would_help: bool
    step: Literal["refit", "refit_later", "own_step", "no_step"]


@dataclass(frozen=True, eq=False)
class CheckEvidence(Generic[Found]):
    """`found` is the check's own record, and `test` the one to quote. `source` names the check behind a symptom."""

    found: Found
    test: Test
    strength: Strength
    weighing: Weighing
    source: str | None


def check_evidence(assessment: Assessment, judgement: Judgement) -> CheckEvidence[Any]:
    assert assessment.result and assessment.test
    strength = _strength(assessment, judgement.checks.spec.alpha)
    source = assessment.source.name if assessment.source else None
    return CheckEvidence(
        assessment.result.evidence, assessment.test, strength, _weighing(assessment, judgement), source
    )


def _strength(assessment: Assessment, alpha: float) -> Strength:
    match assessment.status:
        case CheckStatus.CHANCE:
            return "hint"
        case CheckStatus.SYMPTOM:
            return "hint" if (assessment.adjusted_p or 0) >= alpha else "symptom"
        case CheckStatus.SLIGHT:
            return "slight"
    return "firm"


def _weighing(assessment: Assessment, judgement: Judgement) -> Weighing:
    model, steps = judgement.checks.model, judgement.steps
    trial = assessment.trial if assessment.status is CheckStatus.CAUSE else None
    earlier = trial.remedies[:-1] if trial else ()
    only_errors = len(earlier) == 1 and earlier[0].kind is RemedyKind.ERRORS
    lacks_scale = isinstance(judgement.checks.plain.get(SCALE), Omitted)
    return Weighing(
        "shared_cause" if trial and trial.check is not assessment.check else cast(Conclusion, assessment.status.value),
        assessment.adjusted_p,
        trial,
        steps[-1] if len(steps) > 1 and trial is steps[0] else None,
        () if only_errors else earlier,
        trial.faults[0] if trial and only_errors else None,
        Assumption.NORMAL_ERRORS in model.assumptions,
        lacks_scale and not model.formula.intercept,
        _step(assessment, judgement),
    )


def _step(assessment: Assessment, judgement: Judgement) -> Literal["refit", "refit_later", "own_step", "no_step"]:
    if assessment.status is CheckStatus.CAUSE:
        return "refit" if judgement.suggestion else "refit_later"
    return "own_step" if assessment.has_failed else "no_step"

"""assumption.*: a finding for each check that shows anything, at the severity that the judgement gave it."""

from collections.abc import Iterator
from dataclasses import dataclass

from reportgen.findings.check_evidence import check_evidence
from reportgen.findings.data import few_cases
from reportgen.findings.finding import Finding, Severity
from reportgen.stages.checks.check import AnyCheck
from reportgen.stages.checks.dispersion import DISPERSION
from reportgen.stages.judgement.assessments import Assessment, CheckStatus, cause_assessment, explained_checks
from reportgen.stages.judgement.stage import Judgement
from reportgen.stages.judgement.trial import Trial
from reportgen.stages.results import Results

# More would crowd the sentence.
MOST_QUOTED = 3


@dataclass(frozen=True)
class Easing:
    """A check's p-value with all the cases, and without some."""

    check: AnyCheck
    before: float
    after: float


@dataclass(frozen=True)
class ExplainedChecks:
    """The checks that pass without some cases. `easings` is empty when the other cases are fitted exactly."""

    checks: tuple[AnyCheck, ...]
    easings: tuple[Easing, ...]


def assumption_findings(results: Results) -> Iterator[Finding]:
    judgement = results.judgement
    if judgement is None:
        return
    for check in judgement.assessments:
        if check.stages[0] == "assumptions":
            yield from (_finding(assessment, judgement) for assessment in shown_assessments(judgement, check))
    if trial := judgement.set_aside:
        yield Finding("assumption.explained_by_cases", Severity.NOTE, trial.remedy.cases, evidence=_explained(trial))
    if results.assumptions and (left_out := results.assumptions.left_out):
        yield Finding("assumption.left_out_column", Severity.NOTE, terms=(left_out.name,), evidence=left_out)
    if (dispersion := judgement.checks.counted.get(DISPERSION)) and dispersion.evidence.is_too_low:
        yield Finding("assumption.underdispersed", Severity.NOTE, evidence=dispersion.evidence)
    if results.assumptions and (judgement.has_few_cases or judgement.has_too_few_outcomes):
        yield few_cases(results.model, judgement.rarer_outcomes, too_few_for_the_model=judgement.has_too_few_outcomes)


def shown_assessments(judgement: Judgement, check: AnyCheck) -> list[Assessment]:
    """One assessment for each step of the diagnosis that answers this check: two predictors may each be curved."""
    assessment = judgement.assessments.get(check)
    if assessment is None or assessment.status in (CheckStatus.CLEAR, CheckStatus.UNCHECKED):
        return []
    return [cause_assessment(step) for step in judgement.steps if step.check is check] or [assessment]


def _finding(assessment: Assessment, judgement: Judgement) -> Finding:
    severity = Severity.WARNING if assessment.has_failed else Severity.NOTE
    evidence = check_evidence(assessment, judgement)
    return Finding(assessment.check.code, severity, (), _terms(assessment), evidence, assessment)


def _terms(assessment: Assessment) -> tuple[str, ...]:
    if assessment.status is CheckStatus.CAUSE and assessment.trial and (terms := assessment.trial.remedy.terms):
        return (":".join(terms), *terms) if len(terms) > 1 else terms
    return assessment.result.terms if assessment.result else ()


def _explained(trial: Trial) -> ExplainedChecks:
    checks, before, after = explained_checks(trial), trial.before.counted, trial.after.counted
    quoted = checks[:MOST_QUOTED] if after else ()
    return ExplainedChecks(checks, tuple(Easing(each, before[each].least_p, after[each].least_p) for each in quoted))

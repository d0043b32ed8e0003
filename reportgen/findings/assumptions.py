"""assumption.*: a finding for each check that shows anything, at the severity that the judgement gave it."""

from collections.abc import Iterator
from dataclasses import dataclass

from reportgen.findings.check_evidence import check_finding
from reportgen.findings.data import few_cases
from reportgen.findings.finding import Finding, Severity
from reportgen.stages.checks.check import AnyCheck
from reportgen.stages.checks.dispersion import DISPERSION
from reportgen.stages.judgement.assessments import CheckStatus, explained_checks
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
    for check, assessment in judgement.assessments.items():
        if check.stages[0] == "assumptions" and assessment.status not in (CheckStatus.CLEAR, CheckStatus.UNCHECKED):
            yield check_finding(assessment, judgement)
    if trial := judgement.set_aside:
        yield Finding("assumption.explained_by_cases", Severity.NOTE, trial.remedy.cases, evidence=_explained(trial))
    if results.assumptions and (left_out := results.assumptions.left_out):
        yield Finding("assumption.left_out_column", Severity.NOTE, terms=(left_out.name,), evidence=left_out)
    if (dispersion := judgement.checks.made.get(DISPERSION)) and dispersion.evidence.is_too_low:
        yield Finding("assumption.underdispersed", Severity.NOTE, evidence=dispersion.evidence)
    if results.assumptions and (judgement.has_few_cases or judgement.has_too_few_outcomes):
        yield few_cases(results.model, judgement.rarer_outcomes, too_few_for_the_model=judgement.has_too_few_outcomes)


def _explained(trial: Trial) -> ExplainedChecks:
    checks, before, after = explained_checks(trial), trial.before.made, trial.after.made
    quoted = checks[:MOST_QUOTED] if after else ()
    return ExplainedChecks(checks, tuple(Easing(each, before[each].least_p, after[each].least_p) for each in quoted))

"""Puts the causes first, and lowers their symptoms to notes that point to them."""

from dataclasses import replace

from reportgen.findings.case_weighing import CASE_CHECKS, weigh_cases
from reportgen.findings.finding import Finding, Severity, Symptom
from reportgen.findings.gathering import gather_cases
from reportgen.stages.checks.check import Priority
from reportgen.stages.judgement.assessments import Assessment, CheckStatus
from reportgen.stages.judgement.stage import Judgement
from reportgen.stages.judgement.trial import Trial
from reportgen.stages.results import Results

# When cases are the cause, the first of these codes that names one of them speaks for it.
ABOUT_CASES = (
    "case.masked_group",
    "case.influential",
    "case.outlier",
    "case.revealed",
    "case.jointly_influential",
    "sensitivity.conclusion_changes",
)


def weigh(findings: list[Finding], results: Results) -> tuple[Finding, ...]:
    """The findings, most important first. Ties keep the order of the rules."""
    judgement = results.judgement
    findings = gather_cases(weigh_cases(findings, results) if judgement else findings, results)
    findings = [_accepted(finding, results.spec.accept) for finding in findings]
    leaders: list[Finding] = []
    if judgement:
        leaders = _leaders(findings, judgement)
        findings = [_with_cause(finding, findings, judgement) for finding in findings]

    def importance(finding: Finding) -> tuple[int, int]:
        return -finding.severity.rank, leaders.index(finding) if finding in leaders else len(leaders)

    return tuple(sorted(findings, key=importance))


def _accepted(finding: Finding, reasons: dict[str, str]) -> Finding:
    reason = reasons.get(finding.code)
    return replace(finding, severity=Severity.NOTE, accepted_because=reason.strip()) if reason else finding


def finding_of(step: Trial, findings: list[Finding] | tuple[Finding, ...]) -> Finding | None:
    """The finding that gives the reason for a step."""
    if cases := set(step.remedy.cases):
        naming = [each for each in findings if cases & set(each.cases)]
        found = [each for code in ABOUT_CASES for each in naming if each.code == code]
        return next((each for each in found if each.is_concern or each.accepted_because), None)
    return next((each for each in findings if each.assessment and each.assessment.check is step.check), None)


def _leaders(findings: list[Finding], judgement: Judgement) -> list[Finding]:
    """What the data are, then the causes in the order that they were found, then the other checks that fail."""
    causes = [finding for step in judgement.steps if (finding := finding_of(step, findings))]
    failures = [(each.assessment.check.priority, each) for each in findings if each.assessment and each.is_concern]
    about_data = [each for priority, each in sorted(failures, key=lambda pair: pair[0]) if priority < Priority.MEAN]
    return [*about_data, *causes, *(each for _, each in failures)]


def _with_cause(finding: Finding, findings: list[Finding], judgement: Judgement) -> Finding:
    assessment = finding.assessment
    if finding.code in CASE_CHECKS or assessment is None or assessment.status is not CheckStatus.SYMPTOM:
        return finding
    if assessment.trial:
        cause = finding_of(assessment.trial, findings)
    else:
        cause = next(
            (each for each in findings if each.assessment and each.assessment.check is assessment.source), None
        )
    return replace(finding, cause=cause, symptom=_symptom(assessment, judgement))


def _symptom(assessment: Assessment, judgement: Judgement) -> Symptom:
    """Cases explain a check only if it passes on the user's own model without them."""
    trial, check, suggestion = assessment.trial, assessment.check, judgement.suggestion
    assert assessment.source
    fault = assessment.source.fault
    if trial is None or (check in trial.after.signalled and check not in trial.after.failed):
        modelled = trial.after.error_faults if trial else ()
        return Symptom("follows", fault=modelled[0].fault if modelled else fault)
    if trial.remedy.cases and len(trial.remedies) == 1:
        return Symptom("cases_mostly" if assessment.lingers else "cases_explain", trial.remedy.cases)
    if check not in trial.after.suited:
        return Symptom("not_assumed", fault=fault, remedies=trial.remedies)
    if suggestion and check in suggestion.after.made and check not in suggestion.after.failed:
        return Symptom(
            "eases_revised" if suggestion.after.still_shows(check, judgement.checks.made[check]) else "passes_revised",
            fault=fault,
        )
    return Symptom("eases" if assessment.lingers else "passes", fault=fault, remedies=trial.remedies)

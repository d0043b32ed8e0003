"""Puts the cause first, and lowers its symptoms to notes that point to it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from reportgen.findings.finding import Finding, Severity, Symptom
from reportgen.stages.checks.catalogue import CHECKS
from reportgen.stages.checks.check import AnyCheck
from reportgen.stages.checks.curvature import CURVATURE
from reportgen.stages.checks.normality import NORMALITY
from reportgen.stages.checks.outliers import OUTLIERS
from reportgen.stages.checks.zeros import ZEROS
from reportgen.stages.influence.flags import flag_cases
from reportgen.stages.judgement.assessments import Assessment, CheckStatus
from reportgen.stages.judgement.stage import Judgement
from reportgen.stages.judgement.trial import Trial
from reportgen.stages.remedy import RemedyKind

CASE_CHECKS = {check.code: check for check in CHECKS if check.is_about_cases}
ABOUT_INFLUENCE = ("case.influential", "case.jointly_influential", "sensitivity.conclusion_changes")
SINGLE_CASES = ("case.influential", "case.outlier")
# When cases are the cause, the first of these codes that names one of them speaks for it.
ABOUT_CASES = ("case.masked_group", *SINGLE_CASES, "case.revealed", *ABOUT_INFLUENCE[1:])


def weigh(findings: list[Finding], judgement: Judgement | None) -> tuple[Finding, ...]:
    """The findings, most important first. Ties keep the order of the rules."""
    first: list[Finding] = []
    if judgement:
        causes = _Causes(judgement, findings)
        findings, first = [causes.settled(finding) for finding in findings], causes.leaders

    def importance(finding: Finding) -> tuple[int, int]:
        return -finding.severity.rank, first.index(finding) if finding in first else len(first)

    return tuple(sorted(findings, key=importance))


class _Causes:
    def __init__(self, judgement: Judgement, findings: list[Finding]) -> None:
        self._judgement, self._findings = judgement, findings
        self.leaders = self._leaders()

    def _about(self, check: AnyCheck | None) -> Iterator[tuple[Finding, Assessment]]:
        return ((each, own) for each in self._findings if (own := each.assessment) and own.check is check)

    def _finding_of(self, step: Trial) -> Finding | None:
        if step.remedy.kind is not RemedyKind.CASES:
            return next((each for each, own in self._about(step.check) if own.trial is step), None)
        return next(self._naming(step.remedy.cases), None)

    def _naming(self, cases: tuple[int, ...], codes: tuple[str, ...] = ABOUT_CASES) -> Iterator[Finding]:
        raised = [each for each in self._findings if each.is_concern]
        return (each for code in codes for each in raised if each.code == code and set(each.cases) & set(cases))

    def _leaders(self) -> list[Finding]:
        """The causes in the order that they were found, then the other checks that fail."""
        steps = self._judgement.steps
        causes: list[Finding] = []
        for step in steps:
            alike = self._naming(step.remedy.cases, SINGLE_CASES) if step.check is OUTLIERS else ()
            causes += filter(None, (self._finding_of(step), *alike))
        raised = (each for each in self._findings if each.is_concern)
        failures = [each for each in raised if each.assessment and each not in causes]
        if steps and steps[0].check is OUTLIERS and NORMALITY in steps[-1].after.failed:
            # The residuals are still not normal without the outliers, so the shape is the fault, not those cases.
            causes = [each for each in failures if each.code == NORMALITY.code] + causes
        return causes + failures

    def settled(self, finding: Finding) -> Finding:
        if finding in self.leaders or (finding.cases and finding.severity is Severity.NOTE):
            return finding
        if finding.code in ABOUT_INFLUENCE:
            return self._unless_remedied(finding)
        if finding.code not in CASE_CHECKS:
            return _caused(finding, self._cause_of(finding.assessment)) if finding.assessment else finding
        assessment = self._judgement.assessments.get(CASE_CHECKS[finding.code])
        if assessment is None:
            return finding
        named = assessment.result.cases if assessment.result else ()
        if assessment.has_failed and set(finding.cases) & set(named):
            return finding
        return _caused(replace(finding, severity=Severity.NOTE), self._cause_of(assessment))

    def _cause_of(self, assessment: Assessment) -> Finding | None:
        if assessment.status is not CheckStatus.SYMPTOM:
            return None
        if assessment.trial:
            return self._finding_of(assessment.trial)
        return next((each for each, _ in self._about(assessment.source)), None)

    def _unless_remedied(self, finding: Finding) -> Finding:
        """Lowers influence to a symptom when the repaired model no longer feels these cases."""
        if self._flagged_after_repair is None or self._flagged_after_repair & set(finding.cases):
            return finding
        return _caused(replace(finding, severity=Severity.NOTE), self._finding_of(self._judgement.steps[0]))

    @cached_property
    def _flagged_after_repair(self) -> set[int] | None:
        """The cases that the repaired model flags. None without a repair, which robust errors are not."""
        judgement = self._judgement
        if not judgement.suggestion or judgement.set_aside:
            return None
        if judgement.steps[0].remedy.kind in (RemedyKind.CASES, RemedyKind.ERRORS):
            return None
        model, spec = judgement.suggestion.after.model, judgement.checks.spec
        flags = flag_cases(model.fit, spec.thresholds, spec.alpha)
        return set(model.frame.cases_at(flags.influential | flags.outlier))


def _caused(finding: Finding, cause: Finding | None) -> Finding:
    return replace(finding, cause=cause, symptom=_symptom(finding.assessment, cause)) if cause else finding


def _symptom(assessment: Assessment | None, cause: Finding) -> Symptom:
    trial, check = (assessment.trial, assessment.check) if assessment else (None, None)
    lingers = bool(trial and check and trial.after.is_suggestive(check))
    if trial and trial.remedy.cases:
        return Symptom("cases_mostly" if lingers else "cases_explain", trial.remedy.cases)
    if cause.assessment is None:
        return Symptom("cases_likely", cause.cases)
    source = cause.assessment.check
    symptom = Symptom("follows", fault=source.fault, terms=cause.terms if source is CURVATURE else ())
    if trial and trial.remedy.kind is not RemedyKind.ERRORS and check is not ZEROS and check in trial.after.counted:
        return replace(symptom, case="eases" if lingers else "clears", remedy=trial.remedy)
    return replace(symptom, case="comes_second") if cause.is_concern else symptom

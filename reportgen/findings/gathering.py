"""Gathers findings about cases, so that a report has few warnings and no run of like notes."""

from collections.abc import Callable
from dataclasses import replace

from reportgen.findings.case_evidence import GatheredCases, Gathering
from reportgen.findings.cases import MOST_CASES_IN_FINDING, MOST_DESCRIBED
from reportgen.findings.finding import Finding, Severity, Symptom
from reportgen.stages.influence.flags import Flag
from reportgen.stages.influence.verdicts import CaseVerdict
from reportgen.stages.results import Results

# As many warnings as page one holds.
MOST_WARNINGS = 5
CLEARED, AT_BOUND = Symptom("cleared"), Symptom("at_bound")
SENSITIVITY, PAIR = "sensitivity.conclusion_changes", "case.jointly_influential"


def gather_cases(findings: list[Finding], results: Results) -> list[Finding]:
    n = results.model.fit.n
    findings = _gathered(findings, Flag.HIGH_LEVERAGE, "harmless", _is_harmless, n)
    for flag in (Flag.INFLUENTIAL, Flag.OUTLIER):
        findings = _gathered(findings, flag, "cleared", lambda each: each.symptom is CLEARED, n)
    findings = _gathered(findings, Flag.OUTLIER, "cleared", lambda each: each.symptom is AT_BOUND, n)
    findings = _gathered(findings, Flag.OUTLIER, "noted", lambda each: not each.is_concern and not each.symptom, n)
    findings = _with_one_warning(_with_one_warning(findings, PAIR), SENSITIVITY)
    for flag in (Flag.OUTLIER, Flag.INFLUENTIAL):
        if _count(findings) > MOST_WARNINGS:
            findings = _gathered(findings, flag, "several", lambda each: each.is_concern, n)
    return findings


def _count(findings: list[Finding]) -> int:
    return sum(finding.is_concern for finding in findings)


def _is_harmless(finding: Finding) -> bool:
    return not isinstance(verdict := finding.evidence, CaseVerdict) or verdict.reservation is None


def _gathered(
    findings: list[Finding], flag: Flag, gathering: Gathering, is_alike: Callable[[Finding], bool], n: int
) -> list[Finding]:
    """The findings, with those of this flag that are alike made one, in the place of the first."""
    alike: list[Finding] = []
    verdicts: list[CaseVerdict] = []
    count = 0
    for finding in findings:
        evidence = finding.evidence
        if finding.code != f"case.{flag}" or not is_alike(finding):
            continue
        if isinstance(evidence, CaseVerdict):
            alike, verdicts, count = [*alike, finding], [*verdicts, evidence], count + 1
        elif isinstance(evidence, GatheredCases) and evidence.gathering == "rest":
            alike, verdicts, count = [*alike, finding], [*verdicts, *evidence.worst], count + evidence.count
    if count < 2:
        return findings
    cases = tuple(sorted([case for finding in alike for case in finding.cases][:MOST_CASES_IN_FINDING]))
    gathered = GatheredCases(gathering, flag, count, count / n, tuple(verdicts[:MOST_DESCRIBED]))
    joined = replace(alike[0], cases=cases, evidence=gathered)
    return [joined if each is alike[0] else each for each in findings if each not in alike[1:]]


def _with_one_warning(findings: list[Finding], code: str) -> list[Finding]:
    """The first warning of this code speaks for the others, which are still given in full as notes."""
    others = [each for each in findings if each.code == code and each.is_concern][1:]
    return [replace(each, severity=Severity.NOTE) if each in others else each for each in findings]

"""case.revealed: cases that look ordinary in the user's fit, and stand out once another fault is allowed for."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from reportgen.findings.finding import Finding, Severity
from reportgen.stages.checks.check import AnyCheck
from reportgen.stages.checks.independence import INDEPENDENCE
from reportgen.stages.checks.masking import MASKING
from reportgen.stages.judgement.assessments import CheckStatus
from reportgen.stages.judgement.model_checks import ModelChecks
from reportgen.stages.judgement.stage import Judgement
from reportgen.stages.judgement.trial import Trial
from reportgen.stages.remedy import Remedy


@dataclass(frozen=True)
class Revealed:
    """Cases that stand out after the `earlier` remedies, or once a fault of the errors is modelled.

    `p_value` is their check's in that model, and `trial` sets them aside.
    """

    case: Literal["remote", "remedied", "decorrelated", "reweighted"]
    is_group: bool
    p_value: float | None
    earlier: tuple[Remedy, ...]
    trial: Trial | None


def with_revealed_cases(findings: list[Finding], judgement: Judgement | None) -> list[Finding]:
    """Adds the revealed cases. A note on the leverage of one would call it harmless, so that gives way."""
    revealed = list(_revealed(judgement, findings)) if judgement else []
    cases = {case for finding in revealed for case in finding.cases}
    cleared = [each for each in findings if each.code == "case.high_leverage" and set(each.cases) <= cases]
    return [each for each in findings if each not in cleared] + revealed


def _revealed(judgement: Judgement, others: list[Finding]) -> Iterator[Finding]:
    named = {case for each in others if each.code.startswith("case.") and each.is_concern for case in each.cases}
    for step in judgement.steps:
        if step.remedy.cases and not named & set(step.remedy.cases):
            evidence = _evidence(step.check, step.before, step)
            yield Finding("case.revealed", Severity.WARNING, step.remedy.cases, evidence=evidence)
    for check, assessment in judgement.assessments.items():
        if check.is_about_cases and assessment.status is CheckStatus.UNRESOLVED:
            cases = judgement.checks.counted[check].cases
            if not named & set(cases):
                yield Finding("case.revealed", Severity.WARNING, cases, evidence=_evidence(check, judgement.checks))


def _evidence(check: AnyCheck, checks: ModelChecks, trial: Trial | None = None) -> Revealed:
    earlier, modelled = trial.remedies[:-1] if trial else (), checks.error_model.faults
    result = checks.counted.get(check)
    return Revealed(
        "remedied"
        if earlier
        else "decorrelated"
        if INDEPENDENCE in modelled
        else "reweighted"
        if modelled
        else "remote",
        check is MASKING,
        result.p_value if result else None,
        earlier,
        trial,
    )

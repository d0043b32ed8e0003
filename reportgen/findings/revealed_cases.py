"""case.revealed: cases that look ordinary in the user's fit, and stand out once another fault is allowed for."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from reportgen.findings.check_evidence import model_before
from reportgen.findings.finding import Finding, Severity
from reportgen.stages.checks.masking import MASKING
from reportgen.stages.judgement.stage import Judgement
from reportgen.stages.judgement.trial import Trial
from reportgen.stages.remedy import Remedy


@dataclass(frozen=True)
class Revealed:
    """Cases that stand out after the `earlier` remedies, or that lie far out. `trial` sets them aside.

    `p_value` is that of their check in that model, when the check itself names them.
    """

    case: Literal["remote", "revised", "remedied", "remedied_at_length"]
    is_group: bool
    p_value: float | None
    earlier: tuple[Remedy, ...]
    trial: Trial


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
            evidence, fitted = _evidence(step, judgement.suggestion), model_before(step)
            yield Finding("case.revealed", Severity.WARNING, step.remedy.cases, evidence=evidence, fitted=fitted)


def _evidence(step: Trial, suggestion: Trial | None) -> Revealed:
    earlier, result = step.remedies[:-1], step.before.made[step.check]
    is_revised = suggestion is not None and suggestion.remedies == earlier
    return Revealed(
        "remote"
        if not earlier
        else "revised"
        if is_revised
        else "remedied"
        if len(earlier) == 1
        else "remedied_at_length",
        step.check is MASKING,
        result.p_value if result.cases == step.remedy.cases else None,
        earlier,
        step,
    )

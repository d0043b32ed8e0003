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
    """Adds the revealed cases. A finding on one of them alone would miss the point, so that gives way."""
    if judgement is None:
        return findings
    revealed, steps = list(_revealed(judgement, findings)), judgement.steps
    cases = {case for finding in revealed for case in finding.cases}
    grouped = cases & {case for step in steps if step.check is MASKING for case in step.remedy.cases}
    spoken_for = [each for each in findings if _gives_way(each, cases, grouped)]
    return [each for each in findings if each not in spoken_for] + revealed


def _gives_way(finding: Finding, revealed: set[int], grouped: set[int]) -> bool:
    if finding.code == "case.high_leverage":
        return set(finding.cases) <= revealed
    return finding.code in ("case.outlier", "case.influential") and set(finding.cases) <= grouped


def _revealed(judgement: Judgement, others: list[Finding]) -> Iterator[Finding]:
    named = {case for each in others if each.code.startswith("case.") and each.is_concern for case in each.cases}
    for step in judgement.steps:
        if step.remedy.cases and not _is_named(step, named):
            evidence, fitted = _evidence(step, judgement.suggestion), model_before(step)
            yield Finding("case.revealed", Severity.WARNING, step.remedy.cases, evidence=evidence, fitted=fitted)


def _is_named(step: Trial, named: set[int]) -> bool:
    """A group must be named whole."""
    return named >= set(step.remedy.cases) if step.check is MASKING else bool(named & set(step.remedy.cases))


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

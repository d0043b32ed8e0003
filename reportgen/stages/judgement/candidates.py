"""The remedies that a model's checks point to."""

from collections.abc import Iterable
from dataclasses import dataclass

from reportgen.stages.checks.check import AnyCheck, Situation
from reportgen.stages.judgement.model_checks import ModelChecks
from reportgen.stages.remedy import Remedy


@dataclass(frozen=True)
class Candidate:
    """A remedy for the fault that `check` looks for, with its cost on the scale of BIC."""

    check: AnyCheck
    remedy: Remedy
    cost: float


def candidates(checks: ModelChecks, asked: Iterable[AnyCheck], influential: tuple[int, ...] = ()) -> list[Candidate]:
    """What the `asked` checks offer. Of two that offer the same remedy, the later has the more exact reason."""
    found: dict[Remedy, Candidate] = {}
    for check in asked:
        if result := checks.plain.of(check) if check.needs_plain_fit else checks.counted.get(check):
            situation = Situation(
                checks.model, checks.spec.alpha, check in checks.failed, bool(checks.failed), influential
            )
            found |= {
                offer.remedy: Candidate(check, offer.remedy, offer.cost) for offer in check.remedies(result, situation)
            }
    return list(found.values())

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
    is_last_resort: bool


def candidates(checks: ModelChecks, asked: Iterable[AnyCheck], influential: tuple[int, ...] = ()) -> list[Candidate]:
    """What the `asked` checks offer. Of two that offer the same remedy, the later has the more exact reason."""
    situation = Situation(checks.model, checks.spec, influential)
    offers = ((check, offer) for check in asked for offer in check.remedies(checks.made[check], situation))
    return list(
        {
            offer.remedy: Candidate(check, offer.remedy, offer.cost, offer.is_last_resort) for check, offer in offers
        }.values()
    )

"""How each check of the user's model comes out, once the causes are known."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from reportgen.omitted import Omitted
from reportgen.stages.checks.check import AnyCheck, CheckResult
from reportgen.stages.judgement.model_checks import ModelChecks
from reportgen.stages.judgement.trial import Trial
from reportgen.stats.distributions import t_critical

# A choice: cases do not explain a departure that keeps this share of its size, in standard errors, without them.
MOSTLY_LEFT = 2 / 3


class CheckStatus(StrEnum):
    CLEAR = "clear"
    CHANCE = "chance"  # significant only before the adjustment
    SLIGHT = "slight"  # significant, and mending it would change little
    ALLOWED = "allowed"  # the spec's robust errors allow for it
    ACCEPTED = "accepted"  # it would fail, and the spec accepts its finding
    SYMPTOM = "symptom"  # it passes once another fault is mended or modelled
    CAUSE = "cause"  # it has a remedy of its own
    HIDDEN = "hidden"  # its remedy is for a fault that shows once another is mended
    UNRESOLVED = "unresolved"  # it fails, and no step of the diagnosis clears it
    UNCHECKED = "unchecked"


@dataclass(frozen=True, eq=False)
class Assessment:
    """How one check came out: the one record that the card, the tables, the captions and the finding all read.

    `result` is always from the user's model. `trial` is the remedy of a cause, or the step that clears a symptom;
    `source` is the fault behind a symptom.
    """

    check: AnyCheck
    status: CheckStatus
    result: CheckResult[Any] | Omitted
    adjusted_p: float | None = None
    trial: Trial | None = None
    source: AnyCheck | None = None

    @property
    def has_failed(self) -> bool:
        return self.status in (CheckStatus.CAUSE, CheckStatus.UNRESOLVED)

    @property
    def is_warning(self) -> bool:
        return self.has_failed or self.status is CheckStatus.HIDDEN

    @property
    def lingers(self) -> bool:
        """Whether a symptom still has a p-value below alpha after the step that clears it, or most of its size."""
        if self.trial and self.trial.remedy.cases and _is_mostly_left(self.check, self.trial):
            return True
        return bool(self.trial and self.result and self.trial.after.still_shows(self.check, self.result))


def assess_checks(checks: ModelChecks, steps: tuple[Trial, ...], set_aside: Trial | None) -> dict[AnyCheck, Assessment]:
    return {check: _assessment(check, checks, steps, set_aside) for check in checks.suited}


def _assessment(check: AnyCheck, checks: ModelChecks, steps: tuple[Trial, ...], set_aside: Trial | None) -> Assessment:
    result = checks.results[check]
    assessment = Assessment(check, CheckStatus.CLEAR, result, checks.adjusted.get(check))
    if own := next((step for step in steps if step.check is check and _answers(step, checks)), None):
        return replace(assessment, status=CheckStatus.CAUSE, trial=own)
    if not check.is_about_cases and (own := next((step for step in steps if step.check is check), None)):
        return replace(assessment, status=CheckStatus.HIDDEN, trial=own)
    if isinstance(result, Omitted):
        return replace(assessment, status=CheckStatus.UNCHECKED)
    if not checks.is_suggestive(check):
        return assessment
    if check.is_allowed_for(checks.model):
        return replace(assessment, status=CheckStatus.ALLOWED)
    if checks.is_accepted(check) and result.matters and checks.adjusted[check] < checks.spec.alpha:
        return replace(assessment, status=CheckStatus.ACCEPTED)
    if check.is_about_cases and not result.cases:
        return replace(assessment, status=CheckStatus.CHANCE)
    if step := _clearing_step(check, checks, steps):
        if check in checks.failed and check.is_allowed_for(step.after.model):
            return replace(assessment, status=CheckStatus.CAUSE, trial=step)  # One kind of error serves two faults.
        return replace(assessment, status=CheckStatus.SYMPTOM, trial=step, source=step.check)
    if check in checks.failed:
        return replace(assessment, status=CheckStatus.UNRESOLVED)
    if set_aside and check in explained_checks(set_aside):
        return replace(assessment, status=CheckStatus.SYMPTOM, trial=set_aside, source=set_aside.check)
    if check in checks.signalled and checks.error_faults:
        return replace(assessment, status=CheckStatus.SYMPTOM, source=checks.error_faults[0])
    is_significant = checks.adjusted[check] < checks.spec.alpha
    return replace(assessment, status=CheckStatus.SLIGHT if is_significant else CheckStatus.CHANCE)


def _answers(step: Trial, checks: ModelChecks) -> bool:
    """Whether the step mends what the user's own model shows, and not something that an earlier step uncovered."""
    if step.before is checks:
        return not step.remedy.cases or checks.is_suggestive(step.check)
    if step.check not in checks.signalled:
        return False
    result, remedy = checks.made[step.check], step.remedy
    if remedy.cases:
        return bool(set(remedy.cases) & set(result.cases))
    return not (remedy.terms and result.terms) or ":".join(remedy.terms) in result.terms


def _clearing_step(check: AnyCheck, checks: ModelChecks, steps: tuple[Trial, ...]) -> Trial | None:
    """The first step after which the check stays clear. One that was not signalled must lose even its hint."""

    def is_clear(after: ModelChecks) -> bool:
        if check.is_about_cases and check in after.made:
            return not set(after.made[check].cases) & set(checks.made[check].cases) or (
                check in checks.signalled and check not in after.signalled
            )
        return (
            check not in after.signalled
            if check in checks.signalled
            else not after.still_shows(check, checks.made[check])
        )

    def is_settled(after: ModelChecks) -> bool:
        return is_clear(after) or (check in checks.failed and check not in after.failed)

    if not steps or not is_settled(steps[-1].after):
        return None
    cleared = (step for k, step in enumerate(steps) if all(is_settled(later.after) for later in steps[k:]))
    return next(cleared)


def explained_checks(trial: Trial) -> tuple[AnyCheck, ...]:
    """The checks with p below alpha that pass outright once some cases are set aside, and nothing else is changed."""
    if len(trial.remedies) > 1 or not trial.remedy.cases:
        return ()
    before, after = trial.before, trial.after
    return tuple(
        check
        for check in before.made
        if not check.is_about_cases
        and before.is_suggestive(check)
        and (check in after.made or trial.outcome == "exact")
        and not after.still_shows(check, before.made[check])
        and not _is_mostly_left(check, trial)
    )


def _is_mostly_left(check: AnyCheck, trial: Trial) -> bool:
    """Whether the leading test barely weakens, though its p-value may pass alpha."""
    if check.is_about_cases or check not in trial.before.made or check not in trial.after.made:
        return False
    lead = trial.before.made[check].lead
    after = next((test.p_value for test in trial.after.made[check].tests if test.full_name == lead.full_name), None)
    if not after or not lead.p_value:
        return False
    return t_critical(after, math.inf) > MOSTLY_LEFT * t_critical(lead.p_value, math.inf)

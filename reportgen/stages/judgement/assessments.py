"""Where each check stands once the causes are known."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from reportgen.omitted import Omitted
from reportgen.stages.checks.check import HINT, AnyCheck, CheckResult, Test
from reportgen.stages.checks.scale import scale_result_with_logs
from reportgen.stages.judgement.model_checks import ModelChecks
from reportgen.stages.judgement.trial import Trial
from reportgen.stages.remedy import RemedyKind


class CheckStatus(StrEnum):
    CLEAR = "clear"
    CHANCE = "chance"  # significant only before the adjustment
    SLIGHT = "slight"  # significant, and too small to matter
    ALLOWED = "allowed"  # the spec's robust errors allow for it
    SYMPTOM = "symptom"
    CAUSE = "cause"
    UNRESOLVED = "unresolved"  # it fails, and no remedy that was tried clears it
    UNCHECKED = "unchecked"


@dataclass(frozen=True, eq=False)
class Assessment:
    """How one check came out.

    `trial` is the remedy of a cause, or the one that clears a symptom; `source` is the fault behind a symptom.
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
    def test(self) -> Test | None:
        """The test to quote: for a cause, that of the terms which its remedy changes."""
        if isinstance(self.result, Omitted):
            return None
        named = ":".join(self.trial.remedy.terms) if self.trial and self.status is CheckStatus.CAUSE else ""
        own = [test for test in self.result.tests if test.terms == (named,)]
        if own and self.result.lead not in own:
            return min(own, key=lambda test: test.p_value or 0.0)
        only_customary = self.result.p_value > max(self.result.customary_p, HINT)
        return self.result.tests[0] if only_customary else self.result.lead


def cause_assessment(step: Trial) -> Assessment:
    check, before = step.check, step.before
    if step.remedy.alongside:
        return Assessment(
            check,
            CheckStatus.CAUSE,
            scale_result_with_logs(before.model, step.after.model, before.spec.alpha),
            None,
            step,
        )
    result = before.counted.get(check) or before.plain[check]
    return Assessment(check, CheckStatus.CAUSE, result, before.adjusted.get(check), step)


def assess_checks(checks: ModelChecks, steps: tuple[Trial, ...], set_aside: Trial | None) -> dict[AnyCheck, Assessment]:
    return {check: _assessment(check, checks, steps, set_aside) for check in checks.plain}


def _assessment(check: AnyCheck, checks: ModelChecks, steps: tuple[Trial, ...], set_aside: Trial | None) -> Assessment:
    alpha, plain = checks.spec.alpha, checks.plain[check]
    if isinstance(plain, Omitted):
        return Assessment(check, CheckStatus.UNCHECKED, plain)
    assessment = Assessment(check, CheckStatus.CLEAR, plain, checks.adjusted.get(check))
    shown = plain.is_suggestive(alpha)
    own = [step for step in steps if step.check is check]
    # Cases that stand out only under a remedy do not fail the user's own model; case.revealed names them.
    if own and (shown or not check.is_about_cases):
        return cause_assessment(own[0])
    if not shown and check not in checks.failed:
        return assessment
    if check in checks.allowed:
        return replace(assessment, status=CheckStatus.ALLOWED)
    if checks.error_model.faults and not checks.is_suggestive(check):
        return replace(assessment, status=CheckStatus.SYMPTOM, source=checks.error_model.faults[0], adjusted_p=None)
    assessment = replace(assessment, result=checks.counted.get(check, plain))
    if step := _clearing_step(check, checks, steps):
        if check in step.after.error_model.faults and check in checks.failed:
            return replace(
                assessment, status=CheckStatus.CAUSE, trial=step
            )  # One kind of robust error serves two faults.
        return replace(assessment, status=CheckStatus.SYMPTOM, trial=step, source=step.check)
    if check in checks.failed:
        return replace(assessment, status=CheckStatus.UNRESOLVED)
    if set_aside and check in explained_checks(set_aside):
        return replace(assessment, status=CheckStatus.SYMPTOM, trial=set_aside, source=set_aside.check)
    return replace(
        assessment, status=CheckStatus.SLIGHT if checks.adjusted.get(check, 1) < alpha else CheckStatus.CHANCE
    )


def _clearing_step(check: AnyCheck, checks: ModelChecks, steps: tuple[Trial, ...]) -> Trial | None:
    """The first step after which the check stays clear. One that had not failed must lose even its hint."""

    def is_clear(after: ModelChecks) -> bool:
        return check not in after.failed if check in checks.failed else not after.is_suggestive(check)

    return next((step for k, step in enumerate(steps) if all(is_clear(later.after) for later in steps[k:])), None)


def explained_checks(trial: Trial) -> tuple[AnyCheck, ...]:
    """The checks with p below alpha that pass outright once some cases are set aside."""
    if trial.remedy.kind is not RemedyKind.CASES:
        return ()
    before, after = trial.before, trial.after
    return tuple(
        check
        for check in before.counted
        if not check.is_about_cases
        and before.is_suggestive(check)
        and (check in after.counted or not after.counted)
        and not after.is_suggestive(check)
    )

"""Where each check stands once the causes are known."""

from dataclasses import dataclass, replace
from enum import StrEnum

from reportgen.omitted import Omitted
from reportgen.stages.assumptions.check import HINT, Check, Test, Topic
from reportgen.stages.judgement.allowance import covered_topics
from reportgen.stages.judgement.examination import Examination
from reportgen.stages.judgement.trial import Trial
from reportgen.stages.remedy import Kind
from reportgen.stages.transformation.power_law import check_scale_with_logs

CASE_TOPICS = (Topic.OUTLIERS, Topic.MASKING)


class Reason(StrEnum):
    CLEAR = "clear"
    CHANCE = "chance"  # significant only before the adjustment
    SLIGHT = "slight"  # significant, and too small to matter
    ALLOWED = "allowed"  # the spec's robust errors allow for it
    SYMPTOM = "symptom"
    CAUSE = "cause"
    UNRESOLVED = "unresolved"  # it fails, and no remedy that was tried clears it
    UNCHECKED = "unchecked"


@dataclass(frozen=True, eq=False)
class Standing:
    """`trial` is the remedy of a cause, or the one that clears a symptom; `source` is the fault behind a symptom."""

    topic: Topic
    reason: Reason
    check: Check | Omitted
    adjusted_p: float | None = None
    trial: Trial | None = None
    source: Topic | None = None

    @property
    def has_failed(self) -> bool:
        return self.reason in (Reason.CAUSE, Reason.UNRESOLVED)

    @property
    def test(self) -> Test | None:
        """The test to quote: for a cause, that of the terms which its remedy changes."""
        if isinstance(self.check, Omitted):
            return None
        named = ":".join(self.trial.remedy.terms) if self.trial and self.reason is Reason.CAUSE else ""
        own = [test for test in self.check.tests if test.terms == (named,)]
        if own and self.check.lead not in own:
            return min(own, key=lambda test: test.p_value or 0.0)
        only_customary = self.check.p_value > max(self.check.customary_p, HINT)
        return self.check.tests[0] if only_customary else self.check.lead


def cause_standing(step: Trial) -> Standing:
    topic, before = step.remedy.topic, step.before
    if step.remedy.alongside:
        return Standing(
            topic, Reason.CAUSE, check_scale_with_logs(before.model, step.after.model, before.spec.alpha), None, step
        )
    check = before.checks.get(topic) or before.plain[topic]
    return Standing(topic, Reason.CAUSE, check, before.adjusted.get(topic), step)


def standings(exam: Examination, steps: tuple[Trial, ...], set_aside: Trial | None) -> dict[Topic, Standing]:
    return {topic: _standing(topic, exam, steps, set_aside) for topic in exam.plain}


def _standing(topic: Topic, exam: Examination, steps: tuple[Trial, ...], set_aside: Trial | None) -> Standing:
    alpha, plain = exam.spec.alpha, exam.plain[topic]
    if isinstance(plain, Omitted):
        return Standing(topic, Reason.UNCHECKED, plain)
    standing = Standing(topic, Reason.CLEAR, plain, exam.adjusted.get(topic))
    shown = plain.is_suggestive(alpha)
    own = [step for step in steps if step.remedy.topic is topic]
    # Cases that stand out only under a remedy do not fail the user's own model; case.revealed names them.
    if own and (shown or topic not in CASE_TOPICS):
        return cause_standing(own[0])
    if not shown and topic not in exam.failed:
        return standing
    if topic in covered_topics(exam.model):
        return replace(standing, reason=Reason.ALLOWED)
    if exam.allowance.topics and not exam.is_suggestive(topic):
        return replace(standing, reason=Reason.SYMPTOM, source=exam.allowance.topics[0], adjusted_p=None)
    standing = replace(standing, check=exam.checks.get(topic, plain))
    if step := _clearing_step(topic, exam, steps):
        if topic in step.after.allowance.topics and topic in exam.failed:
            return replace(standing, reason=Reason.CAUSE, trial=step)  # One kind of robust error serves two faults.
        return replace(standing, reason=Reason.SYMPTOM, trial=step, source=step.remedy.topic)
    if topic in exam.failed:
        return replace(standing, reason=Reason.UNRESOLVED)
    if set_aside and topic in explained_topics(set_aside):
        return replace(standing, reason=Reason.SYMPTOM, trial=set_aside, source=set_aside.remedy.topic)
    return replace(standing, reason=Reason.SLIGHT if exam.adjusted.get(topic, 1) < alpha else Reason.CHANCE)


def _clearing_step(topic: Topic, exam: Examination, steps: tuple[Trial, ...]) -> Trial | None:
    """The first step after which the check stays clear. One that had not failed must lose even its hint."""

    def is_clear(after: Examination) -> bool:
        return topic not in after.failed if topic in exam.failed else not after.is_suggestive(topic)

    return next((step for k, step in enumerate(steps) if all(is_clear(later.after) for later in steps[k:])), None)


def explained_topics(trial: Trial) -> tuple[Topic, ...]:
    """The checks with p below alpha that pass outright once some cases are set aside."""
    if trial.remedy.kind is not Kind.CASES:
        return ()
    before, after = trial.before, trial.after
    return tuple(
        topic
        for topic in before.checks
        if topic not in CASE_TOPICS
        and before.is_suggestive(topic)
        and (topic in after.checks or not after.checks)
        and not after.is_suggestive(topic)
    )

"""Mends a model step by step, until no check asks for more."""

from dataclasses import dataclass, replace
from itertools import combinations, takewhile

from reportgen.stages.checks.check import AnyCheck, Priority
from reportgen.stages.checks.clustering import CLUSTERING
from reportgen.stages.checks.outliers import OUTLIERS
from reportgen.stages.influence.flags import flag_cases
from reportgen.stages.judgement.assessments import assess_checks
from reportgen.stages.judgement.model_checks import ModelChecks
from reportgen.stages.judgement.steps import StepSearch
from reportgen.stages.judgement.trial import Trial, try_remedy

# A model that needs more changes than this is another model, and is for the analyst to build. A choice.
MOST_STEPS = 6


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """`steps` each start from the model that the one before left, and may set cases aside.

    `suggestion` makes their changes with every case kept. It is None when there are none, or when faults are left
    that are `beyond` any remedy.
    """

    steps: tuple[Trial, ...]
    suggestion: Trial | None
    beyond: tuple[AnyCheck, ...]


def diagnose(checks: ModelChecks, influential: tuple[int, ...]) -> Diagnosis:
    """A step depends only on the model that it starts from, so the suggested model gets no further advice."""
    steps = last = _pruned(_merged(_walk(checks, None, influential)))
    whole = None
    while changes := [step for step in steps if not step.remedy.cases]:
        if (replayed := _replayed(checks, changes)) is None:
            return _dead_end(checks, steps, _faults_left(last[-1].after))
        whole = replayed[-1]
        if len(changes) == len(steps):
            whole, last = steps[-1], ()
            break
        # Those changes were found without some cases, which the suggested model keeps.
        last = _walk(whole.after, whole, _influential(whole.after))
        further = tuple(step for step in last if not step.remedy.cases)
        if not further or len(changes) >= MOST_STEPS:
            break
        steps += further
    end = last[-1].after if last else whole.after if whole else checks
    beyond = _faults_left(end) or tuple(step.check for step in last if whole and not step.remedy.cases)
    if whole is None or beyond:
        return _dead_end(checks, steps, beyond)
    return _suggesting(checks, steps, whole, tuple(last))


def _dead_end(checks: ModelChecks, steps: tuple[Trial, ...], beyond: tuple[AnyCheck, ...]) -> Diagnosis:
    """A step that only takes a variable for what it is stays advised, whatever faults are left after it."""
    if sure := tuple(takewhile(lambda step: not step.check.rests_on_a_test, steps)):
        return _suggesting(checks, sure, sure[-1], steps[len(sure) :])
    return Diagnosis(steps, None, beyond)


def _suggesting(checks: ModelChecks, steps: tuple[Trial, ...], whole: Trial, later: tuple[Trial, ...]) -> Diagnosis:
    """`later` are the steps that the report on the suggested model will try."""
    assessments = assess_checks(whole.after, later, None)
    settled = tuple(check for check, assessment in assessments.items() if assessment.has_failed)
    return Diagnosis(steps, replace(whole, before=checks, settled=settled), ())


def _influential(checks: ModelChecks) -> tuple[int, ...]:
    if "influence" not in checks.spec.stages or OUTLIERS not in checks.made:
        return ()
    return checks.model.frame.cases_at(
        flag_cases(checks.model.fit, checks.spec.thresholds, checks.spec.alpha).influential
    )


def _walk(checks: ModelChecks, earlier: Trial | None, influential: tuple[int, ...]) -> tuple[Trial, ...]:
    steps: list[Trial] = []
    while len(steps) <= MOST_STEPS and (step := StepSearch(checks, earlier, influential).next_step()):
        steps.append(step)
        checks, earlier = step.after, step
        influential = () if any(each.remedy.cases for each in steps) else _influential(checks)
    return tuple(steps)


def _faults_left(checks: ModelChecks) -> tuple[AnyCheck, ...]:
    return tuple(check for check in checks.failed if check.priority <= Priority.SPREAD)


def _replayed(checks: ModelChecks, changes: list[Trial]) -> tuple[Trial, ...] | None:
    """The same remedies, made in turn on this model. None if one of them cannot be."""
    steps: list[Trial] = []
    for change in changes:
        if change.before is checks:
            step: Trial | None = change
        elif (step := try_remedy(checks, change.check, change.remedy, steps[-1] if steps else None)) is None:
            return None
        assert step
        steps.append(step)
        checks = step.after
    return tuple(steps)


def _merged(steps: tuple[Trial, ...]) -> tuple[Trial, ...]:
    """The steps, with two changes to the form of one variable made as one."""
    for (i, first), (j, second) in combinations(enumerate(steps), 2):
        if (remedy := first.remedy.followed_by(second.remedy)) is not None:
            both = replace(second, remedies=(remedy,))
            places = ([*steps[:i], both, *steps[i + 1 : j]], [*steps[:i], *steps[i + 1 : j], both])
            for earlier in places:
                if fewer := _replayed(steps[0].before, [*earlier, *steps[j + 1 :]]):
                    return _merged(fewer)
    return steps


def _pruned(steps: tuple[Trial, ...]) -> tuple[Trial, ...]:
    """The steps, less any that a later one has made needless."""
    if any(step.remedy.cases for step in steps) or (steps and _faults_left(steps[-1].after)):
        return steps
    for position in reversed(range(len(steps) - 1)):
        if steps[position].check is CLUSTERING and all(step.check is not CLUSTERING for step in steps[position + 1 :]):
            continue  # Errors that were clustered for another reason would hide the groups, not answer them.
        fewer = _replayed(steps[0].before, [*steps[:position], *steps[position + 1 :]])
        if fewer and all(step.check in step.before.signalled or step.check.only_advises for step in fewer):
            end = fewer[-1]
            if not end.after.failed and StepSearch(end.after, end, _influential(end.after)).next_step() is None:
                steps = fewer
    return steps

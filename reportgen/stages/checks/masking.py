"""Is there a group of cases that hide one another from the rules for single cases?"""

import math
from collections.abc import Iterator

from reportgen.kinds.kind import Assumption
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.check import Check, CheckResult, Offer, Priority, Situation, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.remote_cases import remote_cluster
from reportgen.stages.influence.flags import flag_cases
from reportgen.stages.influence.masking import MaskedGroup, find_masked_group, group_search
from reportgen.stages.remedy import Remedy, RemedyKind


def check_masking(checked: CheckedFit, spec: Spec) -> CheckResult[None] | Omitted:
    if checked.whiten:
        return Omitted("allowing for autocorrelation mixes each case with its neighbour")
    model = checked.as_model
    if isinstance(search := group_search(model), Omitted):
        return search
    return masking_result(find_masked_group(model, spec.alpha, flag_cases(model.fit, spec.thresholds, spec.alpha)))


def masking_result(group: MaskedGroup | None) -> CheckResult[None]:
    cases, p_value = (group.cases, group.p_value) if group else ((), 1.0)
    test = Test("masked_group", "Forward search", "cases", len(cases), p_value)
    return CheckResult(test, (test,), p_value, group is not None, None, cases=cases)


def _set_aside(result: CheckResult[None], situation: Situation) -> Iterator[Offer]:
    n = situation.model.fit.n
    for cases in filter(None, dict.fromkeys((result.cases, remote_cluster(situation.model)))):
        # Its members lie together, so they are cheaper to name than as many separate cases.
        yield Offer(Remedy(RemedyKind.CASES, cases=cases), 2 * math.log(n) + len(cases) * math.log(n / len(cases)))


MASKING: Check[None] = Check(
    name="masking",
    code="case.masked_group",
    title="Masked groups",
    topic="masked groups",
    priority=Priority.CASES,
    assumption=Assumption.NORMAL_ERRORS,
    run=check_masking,
    remedies=_set_aside,
    stages=("influence",),
    needs=lambda model: not model.formula.random,
)

"""Is a GLM linear on the scale of its link? Pregibon's (1980) test adds the square of the linear predictor."""

from collections.abc import Iterator

from reportgen.kinds.kind import Assumption
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.additions import addition_matters, addition_test, moves_fit_far
from reportgen.stages.checks.check import Check, CheckResult, Offer, Priority, Situation
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.transformation.links import usual_link_remedies
from reportgen.stats.added_columns import Addition, standardized

# Positive evidence on the scale of BIC (Kass and Raftery 1995), since the usual link is the easiest to read.
NEW_LINK_COST = 4
# A choice: ratios bear a link that is a little out, so without predictions it takes this many times the departure.
FOR_A_USUAL_LINK = 4


def check_link(checked: CheckedFit, spec: Spec) -> CheckResult[Addition] | Omitted:
    fit = checked.fit
    square = standardized(fit.fixed_eta - fit.problem.offset)[:, None] ** 2
    addition = checked.addition(square) if checked.predictors else None
    if addition is None:
        return Omitted("the linear predictor takes too few values to show a curve")
    test = addition_test("link", "Pregibon", addition)
    strictness = 1 if spec.fit.predict or fit.family.link_name not in ("logit", "log") else FOR_A_USUAL_LINK
    p_value = checked.confirmed_p(square, addition)
    matters = addition_matters(addition, checked, strictness=strictness) or moves_fit_far(square, p_value, checked)
    return CheckResult(test, (test,), p_value, matters, addition)


def _change_link(result: CheckResult[Addition], situation: Situation) -> Iterator[Offer]:
    return (Offer(remedy, situation.parameter_cost + NEW_LINK_COST) for remedy in usual_link_remedies(situation.model))


LINK: Check[Addition] = Check(
    name="link",
    code="assumption.link",
    title="Link function",
    topic="the link",
    fault="the choice of link",
    priority=Priority.MEAN,
    assumption=Assumption.LINK,
    run=check_link,
    remedies=_change_link,
)

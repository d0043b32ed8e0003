"""Is a GLM linear on the scale of its link? Pregibon's (1980) test adds the square of the linear predictor."""

from collections.abc import Iterator

from reportgen.kinds.kind import Assumption
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.additions import addition_matters, addition_test
from reportgen.stages.checks.check import Check, CheckResult, Offer, Situation
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.transformation.links import link_remedies
from reportgen.stats.added_columns import Addition, standardized

# Positive evidence on the scale of BIC (Kass and Raftery 1995), since the usual link is the easiest to read.
NEW_LINK_COST = 4


def check_link(checked: CheckedFit, spec: Spec) -> CheckResult[Addition] | Omitted:
    fit = checked.fit
    square = standardized(fit.eta - fit.problem.offset)[:, None] ** 2
    addition = checked.addition(square) if checked.predictors else None
    if addition is None:
        return Omitted("the linear predictor takes too few values to show a curve")
    test = addition_test("link", "Pregibon", addition)
    return CheckResult(test, (test,), checked.confirmed_p(square, addition), addition_matters(addition, fit), addition)


def _change_link(result: CheckResult[Addition], situation: Situation) -> Iterator[Offer]:
    if result.is_suggestive(situation.alpha):
        yield from (
            Offer(remedy, situation.parameter_cost + NEW_LINK_COST) for remedy in link_remedies(situation.model)
        )


LINK: Check[Addition] = Check(
    name="link",
    code="assumption.link",
    title="Link function",
    topic="the link",
    fault="the choice of link",
    assumption=Assumption.LINK,
    run=check_link,
    remedies=_change_link,
)

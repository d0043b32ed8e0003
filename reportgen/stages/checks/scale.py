"""Is the response on the scale that suits a linear model? (Box and Cox 1964)"""

from collections.abc import Iterator
from dataclasses import replace

from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.check import Check, CheckResult, Offer, Situation, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.transformation.power_law import power_law_remedy
from reportgen.stages.transformation.response import BoxCox, arcsine_remedy, box_cox, could_be_proportion, power_remedy
from reportgen.stats.distributions import chi_squared_p_value

# Choices: a better power matters when it is this far from the present one, and gains this much deviance for each case.
STEP_THAT_MATTERS = 0.2
GAIN_THAT_MATTERS = 0.02


def check_scale(checked: CheckedFit, spec: Spec) -> CheckResult[BoxCox] | Omitted:
    return scale_result(box_cox(checked.model, spec.alpha), checked.model)


def scale_result(found: BoxCox | Omitted, model: Model) -> CheckResult[BoxCox] | Omitted:
    if isinstance(found, Omitted):
        return found
    fit, present = model.fit, found.rung.power
    statistic = found.profile.drop(present)
    test = Test("box_cox", "Box–Cox", "χ²", statistic, chi_squared_p_value(statistic, 1), (1,))
    # Bartlett's correction for one added column: the plain test alarms too often when df are few.
    corrected = chi_squared_p_value(statistic * (fit.df_residual - 1.5) / fit.n, 1)
    matters = abs(found.best - present) >= STEP_THAT_MATTERS and statistic >= GAIN_THAT_MATTERS * fit.n
    return CheckResult(test, (test,), corrected, matters and found.practical != present, found, test.p_value or 0.0)


def scale_result_with_logs(before: Model, after: Model, alpha: float) -> CheckResult[BoxCox] | Omitted:
    """The evidence against the old response, once the predictors are on their new scales."""
    model = after.with_formula(replace(after.formula, response=before.formula.response))
    return scale_result(box_cox(model, alpha), model)


def _rescale(result: CheckResult[BoxCox], situation: Situation) -> Iterator[Offer]:
    model, found, cost = situation.model, result.evidence, situation.parameter_cost
    if result.is_suggestive(situation.alpha) and found.practical != found.rung.power:
        rare = 0 if found.practical in (0, 0.5, 1) else 2
        yield Offer(power_remedy(model, found, found.practical), cost - 2 + rare)
    if situation.any_has_failed and (remedy := power_law_remedy(model, found)):
        # It mimics a variance that grows with the mean, which is the plainer fault, so it must win clearly.
        yield Offer(remedy, 2 * cost + 2 * len(remedy.alongside))
    if situation.any_has_failed and could_be_proportion(model):
        yield Offer(arcsine_remedy(model), cost)


SCALE: Check[BoxCox] = Check(
    name="scale",
    code="transform.response",
    title="Scale of the response",
    topic="the response’s scale",
    fault="the response’s scale",
    assumption=Assumption.NORMAL_ERRORS,
    run=check_scale,
    remedies=_rescale,
    stages=("transformation",),
    needs_plain_fit=True,
)

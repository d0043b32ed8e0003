"""Does any case lie further from the fit than chance explains?"""

import math
from collections.abc import Iterator

import numpy as np

from reportgen.kinds.kind import Assumption
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.check import Check, CheckResult, Offer, Situation, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.remote_cases import unpredicted_remote_cases
from reportgen.stages.influence.outliers import extra_spread, judged_residuals
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.deletion import bonferroni_p_values, studentized_residuals
from reportgen.stats.distributions import t_critical

# Choices: among very many cases an outlier matters if it holds this share of the variation, or is this far out.
SHARE_THAT_MATTERS = 0.005
GROSS_ERROR = 10
# Setting aside more than this share of the cases explains nothing.
MOST_SET_ASIDE = 0.3
TABULATED = Omitted("each weighted row stands for several cases, which cbind(successes, failures) would say")


def check_outliers(checked: CheckedFit, spec: Spec) -> CheckResult[None] | Omitted:
    model, fit, alpha = checked.as_model, checked.fit, spec.alpha
    if model.response.is_tabulated:
        return TABULATED
    residuals = np.nan_to_num(judged_residuals(studentized_residuals(fit), extra_spread(model)))
    sizes = np.abs(residuals)
    row = int(np.argmax(sizes))
    if not sizes[row]:
        return Omitted("no residual can be judged")
    p_value = float(bonferroni_p_values(sizes[row], fit))
    test = Test("outlier", "Bonferroni", "z" if math.isinf(fit.df_tests) else "t", float(residuals[row]), p_value)
    matters = sizes[row] ** 2 >= min(SHARE_THAT_MATTERS * fit.n, GROSS_ERROR**2)
    cases = model.frame.cases_at(sizes > t_critical(alpha / fit.n, fit.df_tests - 1))
    return CheckResult(test, (test,), p_value, bool(matters), None, cases=cases)


def _set_aside(result: CheckResult[None], situation: Situation) -> Iterator[Offer]:
    """Sets aside the outliers, those with the influential cases, or remote cases that the others do not predict."""
    n, outliers = situation.model.fit.n, result.cases if result.is_suggestive(situation.alpha) else ()
    remote = unpredicted_remote_cases(situation.model, situation.alpha)
    for cases in dict.fromkeys((outliers, tuple(sorted({*outliers, *situation.influential})), remote)):
        if 0 < len(cases) <= max(1, MOST_SET_ASIDE * n):
            yield Offer(Remedy(RemedyKind.CASES, cases=cases), len(cases) * (2 * math.log(n) + 1))


OUTLIERS: Check[None] = Check(
    name="outliers",
    code="case.outlier",
    title="Outliers",
    topic="outliers",
    assumption=Assumption.NO_OUTLIERS,
    run=check_outliers,
    remedies=_set_aside,
    stages=("influence",),
)

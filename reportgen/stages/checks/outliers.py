"""Does any case lie further from the fit than chance explains?"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reportgen.kinds.kind import Assumption
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.check import Check, CheckResult, Offer, Situation, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.remote_cases import unpredicted_remote_cases
from reportgen.stages.influence.outliers import judging_model, within_long_tail
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.deletion import bonferroni_p_values, studentized_residuals
from reportgen.stats.distributions import t_critical

# Choices: among very many cases an outlier matters if it holds this share of the variation, or is this far out.
SHARE_THAT_MATTERS = 0.005
GROSS_ERROR = 10
# Setting aside more than this share of the cases explains nothing.
MOST_SET_ASIDE = 0.3
TABULATED = Omitted("each weighted row stands for several cases, and cannot be judged as one")


@dataclass(frozen=True)
class OutlierEvidence:
    """`quasi_family` names the family of the test, when that is not the model's own."""

    quasi_family: str | None
    is_long_tail: bool  # There are outliers, and the long tail of overdispersed counts could hold each of them.


def check_outliers(checked: CheckedFit, spec: Spec) -> CheckResult[OutlierEvidence] | Omitted:
    """The Bonferroni test of the largest studentized residual, in the quasi family if counts are overdispersed."""
    own = checked.as_model
    model = judging_model(own)
    fit = model.fit
    if model.response.is_tabulated:
        return TABULATED
    residuals = np.nan_to_num(studentized_residuals(fit))
    sizes = np.abs(residuals)
    row = int(np.argmax(sizes))
    if not sizes[row]:
        return Omitted("no residual can be judged")
    p_value = float(bonferroni_p_values(sizes[row], fit))
    test = Test("outlier", "Bonferroni", "z" if math.isinf(fit.df_tests) else "t", float(residuals[row]), p_value)
    cutoff = t_critical(spec.alpha / fit.n, fit.df_tests - 1)
    outlying = sizes > cutoff
    beyond_tail = outlying & ~within_long_tail(model, cutoff) if outlying.any() else outlying
    evidence = OutlierEvidence(
        None if model is own else model.family.name, bool(outlying.any() and not beyond_tail.any())
    )
    is_large = sizes[row] ** 2 >= min(SHARE_THAT_MATTERS * fit.n, GROSS_ERROR**2)
    cases = model.frame.cases_at(outlying if evidence.is_long_tail else beyond_tail)
    return CheckResult(test, (test,), p_value, bool(is_large) and not evidence.is_long_tail, evidence, cases=cases)


def _set_aside(result: CheckResult[OutlierEvidence], situation: Situation) -> Iterator[Offer]:
    """Sets aside the outliers, those with the influential cases, or remote cases that the others do not predict."""
    stand_out = result.is_suggestive(situation.alpha) and not result.evidence.is_long_tail
    n, outliers = situation.model.fit.n, result.cases if stand_out else ()
    remote = unpredicted_remote_cases(situation.model, situation.alpha)
    for cases in dict.fromkeys((outliers, tuple(sorted({*outliers, *situation.influential})), remote)):
        if 0 < len(cases) <= max(1, MOST_SET_ASIDE * n):
            yield Offer(Remedy(RemedyKind.CASES, cases=cases), len(cases) * (2 * math.log(n) + 1))


OUTLIERS: Check[OutlierEvidence] = Check(
    name="outliers",
    code="case.outlier",
    title="Outliers",
    topic="outliers",
    assumption=Assumption.NO_OUTLIERS,
    run=check_outliers,
    remedies=_set_aside,
    stages=("influence",),
)

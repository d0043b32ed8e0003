"""The outlier test and the search for a masked group, as checks beside the others. Their evidence is the cases."""

import math

import numpy as np

from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.assumptions.check import Check, Test
from reportgen.stages.influence.flags import flag_cases
from reportgen.stages.influence.masking import MaskedGroup, find_masked_group, group_search
from reportgen.stages.influence.outliers import extra_spread, judged_residuals
from reportgen.stats.deletion import bonferroni_p_values, studentized_residuals
from reportgen.stats.distributions import t_critical

# Among very many cases an outlier matters if it holds this share of the residual variation, or is this far out.
SHARE_THAT_MATTERS = 0.005
GROSS_ERROR = 10
TABULATED = Omitted("each weighted row stands for several cases, which cbind(successes, failures) would say")


def check_outliers(model: Model, alpha: float) -> Check | Omitted:
    fit = model.fit
    if model.response.is_tabulated:
        return TABULATED
    residuals = np.nan_to_num(judged_residuals(studentized_residuals(fit), extra_spread(model)))
    sizes = np.abs(residuals)
    row = int(np.argmax(sizes))
    if not sizes[row]:
        return Omitted("no residual can be judged")
    p_value = float(bonferroni_p_values(sizes[row], fit))
    test = Test("outlier", "z" if math.isinf(fit.df_tests) else "t", float(residuals[row]), p_value)
    matters = sizes[row] ** 2 >= min(SHARE_THAT_MATTERS * fit.n, GROSS_ERROR**2)
    cases = model.frame.cases_at(sizes > t_critical(alpha / fit.n, fit.df_tests - 1))
    return Check(test, (test,), p_value, bool(matters), cases)


def check_masking(model: Model, spec: Spec) -> Check | Omitted:
    if isinstance(search := group_search(model), Omitted):
        return search
    flags = flag_cases(model.fit, spec.thresholds, spec.alpha)
    return masking_check(find_masked_group(model, spec.alpha, flags))


def masking_check(group: MaskedGroup | None) -> Check:
    cases, p_value = (group.cases, group.p_value) if group else ((), 1.0)
    test = Test("masked_group", "cases", len(cases), p_value)
    return Check(test, (test,), p_value, group is not None, cases)

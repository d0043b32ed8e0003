"""Are neighbours in the order of collection alike?"""

import numpy as np

from reportgen.omitted import Omitted
from reportgen.stages.assumptions.check import FEWEST_DF, Check, Test
from reportgen.stages.assumptions.subject import Subject
from reportgen.stats.serial import durbin_watson, durbin_watson_p_value, lag_one_correlation

# It leaves standard errors about a tenth too small.
CORRELATION_THAT_MATTERS = 0.1


def check_independence(subject: Subject) -> Check | Omitted:
    """The evidence is the residuals' lag-one correlation."""
    order, fit = subject.model.frame.order, subject.fit
    if order is None:
        return Omitted("the spec gives no order of collection (data.order)")
    if len(order) < fit.rank + FEWEST_DF:
        return Omitted("too few cases have a place in the order of collection")
    residuals = (fit.deviance_residuals if fit.family.is_linear else fit.residualize(fit.deviance_residuals))[order]
    if not residuals.any():
        return Omitted("the residuals are all zero")
    statistic = durbin_watson(residuals)
    basis = fit.q[order] if len(order) == fit.n else np.linalg.qr(fit.q[order])[0]
    p_value, correlation = durbin_watson_p_value(statistic, basis), lag_one_correlation(residuals)
    test = Test("durbin_watson", "d", statistic, p_value)
    return Check(test, (test,), p_value, abs(correlation) >= CORRELATION_THAT_MATTERS, correlation)


def durbin_watson_in_file_order(subject: Subject) -> Test:
    """The statistic that R prints. It has no p-value, since a file is often sorted by something other than time."""
    return Test("durbin_watson", "d", durbin_watson(subject.fit.deviance_residuals), None)

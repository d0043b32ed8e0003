"""Do the residuals drift over time, so that a predictor which also drifts takes the credit for it?"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reportgen.data.table import Numeric
from reportgen.formula.syntax import Name
from reportgen.formula.terms import Term
from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.additions import LARGE_SHARE, addition_test
from reportgen.stages.checks.check import HINT, Check, CheckResult, Offer, Priority, Situation
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.clustering import can_predict_with
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.added_columns import standardized

# Choices: a trend matters if it moves a coefficient by this share of its size, and by this many standard errors.
PART_OF_ESTIMATE, STANDARD_ERRORS = 0.5, 2.0


@dataclass(frozen=True)
class Drift:
    """The coefficient that a trend in time moves furthest, as fitted and with the trend."""

    coefficient: str
    fitted: float
    with_trend: float


def check_trend(checked: CheckedFit, spec: Spec) -> CheckResult[Drift | None] | Omitted:
    frame = checked.model.frame
    assert frame.order_name
    time = frame.table.column(frame.order_name)
    if not isinstance(time, Numeric) or time.missing.any():
        return Omitted("the order of collection is not a number for every case")
    column = standardized(time.values)[:, None]
    if (addition := checked.addition(column)) is None:
        return Omitted("the terms already hold a trend")
    test, p_value = addition_test("trend", "Added trend", addition, (frame.order_name,)), addition.p_value
    drift = _drift(checked.model, column) if p_value < max(spec.alpha, HINT) else None
    return CheckResult(test, (test,), p_value, drift is not None or addition.share > 2 * LARGE_SHARE, drift)


def _drift(model: Model, column: np.ndarray) -> Drift | None:
    fit = model.fit
    larger = model.refit(fit.problem.with_columns(column), fit.eta)
    if larger is None or not larger.converged:
        return None
    before, after = fit.spread(fit.estimates, 0), larger.spread(larger.estimates, 0)[:-1]
    moves = np.abs(after - before)
    in_errors = moves / fit.spread(np.sqrt(np.diag(fit.covariance)), np.inf)
    in_errors[(moves < PART_OF_ESTIMATE * np.abs(before)) | [each.term is None for each in model.design.columns]] = 0
    k = int(np.argmax(in_errors))
    return Drift(model.design.names[k], float(before[k]), float(after[k])) if in_errors[k] > STANDARD_ERRORS else None


def _add_trend(result: CheckResult[Drift | None], situation: Situation) -> Iterator[Offer]:
    name = situation.model.frame.order_name
    if name and can_predict_with((name,), situation.spec):
        yield Offer(Remedy(RemedyKind.TERMS, added=(Term((Name(name),)),)), 0)


def _could_drift(model: Model) -> bool:
    order = model.frame.order_name
    is_plain = not (model.parts or model.formula.random or model.family.has_own_spread)
    return order is not None and order not in model.formula.columns and is_plain


TREND: Check[Drift | None] = Check(
    name="trend",
    code="assumption.trend",
    title="Trend over time",
    topic="a trend over time",
    fault="the missing trend",
    priority=Priority.MEAN,
    assumption=Assumption.INDEPENDENCE,
    run=check_trend,
    remedies=_add_trend,
    needs=_could_drift,
)

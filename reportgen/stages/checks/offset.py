"""Does the offset belong in the model with a coefficient of 1?"""

from collections.abc import Iterator

from reportgen.formula.ladder import as_variable
from reportgen.formula.syntax import Call, children, unwrapped
from reportgen.kinds.kind import Assumption
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.additions import addition_matters, addition_test
from reportgen.stages.checks.check import Check, CheckResult, Offer, Priority, Situation
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.added_columns import Addition


def check_offset(checked: CheckedFit, spec: Spec) -> CheckResult[Addition] | Omitted:
    column = checked.model.design.offset[:, None]
    addition = checked.addition(column)
    if addition is None:
        return Omitted("the terms already hold all that the offset varies with")
    test = addition_test("offset", "Free coefficient", addition)
    return CheckResult(
        test, (test,), checked.confirmed_p(column, addition), addition_matters(addition, checked), addition
    )


def _mend_offset(result: CheckResult[Addition], situation: Situation) -> Iterator[Offer]:
    """Takes the log of an exposure where that was forgotten, or gives the offset a coefficient of its own."""
    model, formula, cost = situation.model, situation.model.formula, situation.parameter_cost
    if len(formula.offsets) != 1:
        return
    (old,) = formula.offsets
    inner = unwrapped(children(old)[0])
    is_logged = isinstance(inner, Call) and inner.function.startswith("log")
    if model.family.link_name == "log" and not is_logged and model.design.offset.min() > 0:
        new = Call("offset", (Call("log", (inner,)),))
        yield Offer(Remedy(RemedyKind.PREDICTOR, old=old, new=new), cost)
    yield Offer(Remedy(RemedyKind.PREDICTOR, old=old, new=as_variable(inner)), cost)


OFFSET: Check[Addition] = Check(
    name="offset",
    code="assumption.offset",
    title="Offset",
    topic="the offset",
    fault="the offset",
    priority=Priority.MEAN,
    assumption=Assumption.LINEAR_PREDICTOR,
    run=check_offset,
    remedies=_mend_offset,
    needs=lambda model: bool(model.formula.offsets),
)

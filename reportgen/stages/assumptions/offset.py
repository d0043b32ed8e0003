"""Does the offset belong in the model with a coefficient of 1?"""

from collections.abc import Iterator
from dataclasses import replace

from reportgen.formula.ladder import as_variable
from reportgen.formula.syntax import Call, children, unwrapped
from reportgen.formula.terms import Term
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.stages.assumptions.check import Check, Topic, addition_matters, addition_test
from reportgen.stages.assumptions.subject import Subject
from reportgen.stages.remedy import Kind, Remedy


def check_offset(subject: Subject) -> Check | Omitted:
    column = subject.model.design.offset[:, None]
    addition = subject.addition(column)
    if addition is None:
        return Omitted("the terms already hold all that the offset varies with")
    test = addition_test("offset", addition)
    return Check(test, (test,), subject.confirmed_p(column, addition), addition_matters(addition, subject.fit))


def offset_remedies(model: Model) -> Iterator[Remedy]:
    """An exposure whose log was forgotten, or an offset that should have a coefficient of its own."""
    formula = model.formula
    if len(formula.offsets) != 1:
        return
    (old,) = formula.offsets
    inner = unwrapped(children(old)[0])
    is_logged = isinstance(inner, Call) and inner.function.startswith("log")
    if model.family.link_name == "log" and not is_logged and model.design.offset.min() > 0:
        new = Call("offset", (Call("log", (inner,)),))
        yield Remedy(Topic.OFFSET, Kind.PREDICTOR, formula=replace(formula, offsets=(new,)), old=old, new=new)
    freed = replace(formula, offsets=()).with_terms([*formula.terms, Term((as_variable(inner),))])
    yield Remedy(Topic.OFFSET, Kind.PREDICTOR, formula=freed, old=old, new=as_variable(inner))

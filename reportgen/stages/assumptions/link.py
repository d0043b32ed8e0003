"""Is a GLM linear on the scale of its link? Pregibon's (1980) test adds the square of the linear predictor."""

from reportgen.omitted import Omitted
from reportgen.stages.assumptions.check import Check, addition_matters, addition_test
from reportgen.stages.assumptions.subject import Subject
from reportgen.stats.added_columns import standardized


def check_link(subject: Subject) -> Check | Omitted:
    fit = subject.fit
    square = standardized(fit.eta - fit.problem.offset)[:, None] ** 2
    addition = subject.addition(square) if subject.predictors else None
    if addition is None:
        return Omitted("the linear predictor takes too few values to show a curve")
    test = addition_test("link", addition)
    return Check(test, (test,), subject.confirmed_p(square, addition), addition_matters(addition, fit), addition)

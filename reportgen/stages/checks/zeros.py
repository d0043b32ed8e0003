"""Do counts hold more zeros than their family allows?"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reportgen.kinds.kind import Assumption
from reportgen.model.variables import is_amount_or_nothing
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.check import Check, CheckResult, Offer, Priority, Situation, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.count_families import has_plain_counts, zero_remedies
from reportgen.stats.families import Support
from reportgen.stats.overdispersion import excess_zeros, zero_probabilities

# A choice: fewer extra zeros than this share of the cases hardly move a mean.
EXTRA_ZEROS_THAT_MATTER = 0.02


@dataclass(frozen=True)
class Zeros:
    observed: int
    expected: float
    has_likelihood: bool


def check_zeros(checked: CheckedFit, spec: Spec) -> CheckResult[Zeros] | Omitted:
    fit = checked.fit
    if fit.family.support is Support.PROPORTION:
        if not fit.family.has_likelihood:
            return Omitted("the model does not say how many zeros to expect beyond its means")
    elif checked.model.frame.weights is not None or (fit.problem.y % 1).any() or _is_an_amount(checked):
        return Omitted("the response is not a plain count")
    chances = zero_probabilities(fit)
    zeros = Zeros(int(np.sum(fit.problem.y == 0)), float(chances.sum()), fit.family.has_likelihood)
    test = Test("excess_zeros", "Number of zeros", "z", *excess_zeros(fit, chances))
    matters = zeros.observed - zeros.expected >= EXTRA_ZEROS_THAT_MATTER * fit.n
    return CheckResult(test, (test,), test.p_value or 0.0, matters, zeros)


def _is_an_amount(checked: CheckedFit) -> bool:
    """Whole amounts, such as hours worked, leap from zero to large values. A quasi model claims only their mean."""
    return not checked.model.family.has_likelihood and is_amount_or_nothing(checked.model.formula, checked.model.frame)


def _model_zeros(result: CheckResult[Zeros], situation: Situation) -> Iterator[Offer]:
    """Where overdispersion could account for the zeros, a zero part must win by BIC. Otherwise AIC will do."""
    model, penalty = situation.model, 2.0
    if model.formula.random:
        return iter(())  # A mixed model can have no zero part.
    if has_plain_counts(model) and Assumption.FIXED_DISPERSION in model.assumptions:
        beyond = check_zeros(CheckedFit.of(model.as_quasi()), situation.spec)
        if not (beyond and beyond.matters and beyond.p_value < situation.alpha):
            penalty = situation.parameter_cost
    return (Offer(remedy, 0) for remedy in zero_remedies(model, penalty))


ZEROS: Check[Zeros] = Check(
    name="zeros",
    code="assumption.excess_zeros",
    title="Excess zeros",
    topic="excess zeros",
    fault="the excess of zeros",
    priority=Priority.SHAPE,
    assumption=Assumption.COUNT_DISTRIBUTION,
    run=check_zeros,
    remedies=_model_zeros,
)

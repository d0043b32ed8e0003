"""Do counts hold more zeros than their family allows?"""

from dataclasses import dataclass

import numpy as np

from reportgen.kinds.kind import Assumption
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.check import Check, CheckResult, Priority, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stats.families import Support
from reportgen.stats.overdispersion import excess_zeros, zero_probabilities

# A choice: fewer extra zeros than this share of the cases hardly move a mean.
EXTRA_ZEROS_THAT_MATTER = 0.02


@dataclass(frozen=True)
class Zeros:
    observed: int
    expected: float


def check_zeros(checked: CheckedFit, spec: Spec) -> CheckResult[Zeros] | Omitted:
    fit = checked.fit
    if fit.family.support is Support.PROPORTION:
        if not fit.family.has_likelihood:
            return Omitted("the model does not say how many zeros to expect beyond its means")
    elif checked.model.frame.weights is not None or (fit.problem.y % 1).any():
        return Omitted("the response is not a plain count")
    chances = zero_probabilities(fit)
    zeros = Zeros(int(np.sum(fit.problem.y == 0)), float(chances.sum()))
    test = Test("excess_zeros", "Number of zeros", "z", *excess_zeros(fit, chances))
    matters = zeros.observed - zeros.expected >= EXTRA_ZEROS_THAT_MATTER * fit.n
    return CheckResult(test, (test,), test.p_value or 0.0, matters, zeros)


ZEROS: Check[Zeros] = Check(
    name="zeros",
    code="assumption.excess_zeros",
    title="Excess zeros",
    topic="excess zeros",
    priority=Priority.SHAPE,
    assumption=Assumption.COUNT_DISTRIBUTION,
    run=check_zeros,
)

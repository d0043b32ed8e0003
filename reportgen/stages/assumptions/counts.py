"""Do counts vary more, or hold more zeros, than the family allows?"""

from dataclasses import dataclass

import numpy as np

from reportgen.omitted import Omitted
from reportgen.stages.assumptions.check import Check, Test
from reportgen.stages.assumptions.subject import Subject
from reportgen.stats.families import Support
from reportgen.stats.overdispersion import excess_zeros, farrington_p_value, pearson_p_value, zero_probabilities

# It leaves standard errors about a tenth too small.
DISPERSION_THAT_MATTERS = 1.2
UNDERDISPERSION = 0.7
EXTRA_ZEROS_THAT_MATTER = 0.02


@dataclass(frozen=True)
class Zeros:
    observed: int
    expected: float


def check_dispersion(subject: Subject) -> Check:
    """The evidence is the dispersion."""
    fit = subject.fit
    pearson_p = pearson_p_value(fit)
    test = Test("overdispersion", "χ²", fit.pearson_chi_squared, pearson_p, (fit.df_residual,))
    matters = fit.pearson_dispersion >= DISPERSION_THAT_MATTERS
    return Check(test, (test,), max(pearson_p, farrington_p_value(fit)), matters, fit.pearson_dispersion, pearson_p)


def is_underdispersed(check: Check) -> bool:
    return check.lead.statistic < UNDERDISPERSION * check.lead.df[0] and check.p_value > 0.999


def check_zeros(subject: Subject) -> Check | Omitted:
    fit = subject.fit
    if fit.family.support is Support.PROPORTION:
        if not fit.family.has_likelihood:
            return Omitted("the model does not say how many zeros to expect beyond its means")
    elif subject.model.frame.weights is not None or (fit.problem.y % 1).any():
        return Omitted("the response is not a plain count")
    chances = zero_probabilities(fit)
    zeros = Zeros(int(np.sum(fit.problem.y == 0)), float(chances.sum()))
    z, p_value = excess_zeros(fit, chances)
    test = Test("excess_zeros", "z", z, p_value)
    return Check(test, (test,), p_value, zeros.observed - zeros.expected >= EXTRA_ZEROS_THAT_MATTER * fit.n, zeros)

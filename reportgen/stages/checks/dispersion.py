"""Do counts vary more than their family allows?"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from reportgen.kinds.kind import Assumption
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.check import ERROR_RATIO_THAT_MATTERS, Check, CheckResult, Offer, Priority, Situation, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.error_models import with_dispersion
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.overdispersion import farrington_p_value, pearson_p_value

DISPERSION_THAT_MATTERS = ERROR_RATIO_THAT_MATTERS**2
# It leaves intervals about a fifth too wide.
UNDERDISPERSION = 0.7


@dataclass(frozen=True)
class Dispersion:
    """Pearson's estimate of the counts' variance, as a multiple of the family's."""

    ratio: float
    is_too_low: bool

    @property
    def widening(self) -> float:
        """How many times as large the standard errors should be."""
        return math.sqrt(self.ratio)

    @property
    def narrowing(self) -> float:
        return 1 / self.widening


def check_dispersion(checked: CheckedFit, spec: Spec) -> CheckResult[Dispersion]:
    fit = checked.fit
    pearson_p, ratio = pearson_p_value(fit), fit.pearson_dispersion
    test = Test("overdispersion", "Pearson dispersion", "χ²", fit.pearson_chi_squared, pearson_p, (fit.df_residual,))
    p_value = max(pearson_p, farrington_p_value(fit))
    evidence = Dispersion(ratio, ratio < UNDERDISPERSION and p_value > 0.999)
    return CheckResult(test, (test,), p_value, ratio >= DISPERSION_THAT_MATTERS, evidence, pearson_p)


def _estimate_dispersion(result: CheckResult[Dispersion], situation: Situation) -> Iterator[Offer]:
    yield Offer(Remedy(RemedyKind.FAMILY, family=situation.model.family.quasi), 0)


DISPERSION: Check[Dispersion] = Check(
    name="dispersion",
    code="assumption.overdispersed",
    title="Overdispersion",
    topic="overdispersion",
    fault="the overdispersion",
    priority=Priority.SPREAD,
    assumption=Assumption.FIXED_DISPERSION,
    run=check_dispersion,
    remedies=_estimate_dispersion,
    allow_for=lambda checked, result: with_dispersion(checked),
    is_allowed_for=lambda model: model.options.errors is not None,
)

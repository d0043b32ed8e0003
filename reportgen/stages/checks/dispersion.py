"""Do counts vary more than their family allows?"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from reportgen.kinds.kind import Assumption
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.check import ERROR_RATIO_THAT_MATTERS, Check, CheckResult, Offer, Priority, Situation, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.count_families import excess_grows, negative_binomial, with_theta
from reportgen.stages.checks.error_models import with_dispersion
from reportgen.stages.checks.mixed_remedies import extra_spread
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.distributions import chi_squared_p_value
from reportgen.stats.fitted import Fit
from reportgen.stats.overdispersion import farrington_p_value, pearson_p_value

DISPERSION_THAT_MATTERS = ERROR_RATIO_THAT_MATTERS**2
# It leaves intervals about a fifth too wide.
UNDERDISPERSION = 0.7


@dataclass(frozen=True)
class Dispersion:
    """Pearson's estimate of the counts' variance, as a multiple of the family's."""

    ratio: float
    is_too_low: bool
    is_of_count_part: bool = False

    @property
    def widening(self) -> float:
        """How many times as large the standard errors should be."""
        return math.sqrt(self.ratio)

    @property
    def narrowing(self) -> float:
        return 1 / self.widening


def check_dispersion(checked: CheckedFit, spec: Spec) -> CheckResult[Dispersion] | Omitted:
    fit = checked.fit
    if fit.family.zeros:
        return _count_part_dispersion(fit)
    pearson_p, ratio = pearson_p_value(fit), fit.pearson_dispersion
    test = Test("overdispersion", "Pearson dispersion", "χ²", fit.pearson_chi_squared, pearson_p, (fit.df_residual,))
    p_value = max(pearson_p, farrington_p_value(fit))
    evidence = Dispersion(ratio, ratio < UNDERDISPERSION and p_value > 0.999 and not checked.model.formula.random)
    return CheckResult(test, (test,), p_value, ratio >= DISPERSION_THAT_MATTERS, evidence, pearson_p)


def _count_part_dispersion(fit: Fit) -> CheckResult[Dispersion] | Omitted:
    """The likelihood ratio against a negative binomial count part. An infinite θ is on the edge, which halves p."""
    if (wider := fit if fit.family.has_theta else with_theta(fit)) is None:
        return Omitted("no negative binomial count part could be fitted to compare it with")
    statistic = max(2 * (wider.log_likelihood - fit.log_likelihood), 0.0)
    p_value = chi_squared_p_value(statistic, 1) / 2 if math.isfinite(wider.family.theta) else 1.0
    test = Test("overdispersion", "Against a negative binomial", "χ²", statistic, p_value, (1,))
    information = fit.root_weights**2
    ratio = float((information / fit.problem.weights) @ fit.pearson_residuals**2 / information.sum())
    return CheckResult(test, (test,), p_value, ratio >= DISPERSION_THAT_MATTERS, Dispersion(ratio, False, True))


def _estimate_dispersion(result: CheckResult[Dispersion], situation: Situation) -> Iterator[Offer]:
    """The quasi family keeps the estimates, so it is advised unless the negative binomial is clearly better."""
    model = situation.model
    if model.formula.random:
        yield from extra_spread(model)
        return
    if model.family.zeros or excess_grows(model):
        yield Offer(negative_binomial(model), 0)
    if not model.family.zeros:
        yield Offer(Remedy(RemedyKind.FAMILY, family=model.family.quasi), 0, is_last_resort=True)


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

"""Do the counts follow the distribution that was fitted to them, once it has its own θ or zero part?"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reportgen.kinds.kind import Assumption
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.check import ERROR_RATIO_THAT_MATTERS, Check, CheckResult, Offer, Priority, Situation, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.count_families import CLEARLY_BETTER, has_plain_counts, zero_remedies
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.count_frequencies import CountRange, frequency_test, heap_p_value, heaps
from reportgen.stats.families import family_named
from reportgen.stats.fitted import Fit
from reportgen.stats.overdispersion import quadratic_advantage
from reportgen.stats.quantile_residuals import quantile_residuals, spread_trend

# A choice: with this share of the cases at counts where the model does not put them, it describes other data.
MISPLACED_THAT_MATTERS = 0.1
# A choice: heaps are gross when their excess is this share of the cases above zero.
HEAPED_THAT_MATTERS = 0.05


@dataclass(frozen=True)
class CountShape:
    """`worst` is the range of counts that is furthest from its expected size, if the frequencies are the `fault`.

    `error_ratio` is how many times as large sandwich standard errors typically are.
    Counts that pile up are `heaped` at those values, and are "bands" if no case has a count next to any of them.
    """

    fault: Literal["frequencies", "spread_grows", "spread_shrinks", "heaps", "bands"]
    worst: CountRange | None
    error_ratio: float
    heaped: tuple[int, ...] = ()

    @property
    def errors_differ(self) -> bool:
        return max(self.error_ratio, 1 / self.error_ratio) >= ERROR_RATIO_THAT_MATTERS


def check_count_shape(checked: CheckedFit, spec: Spec) -> CheckResult[CountShape] | Omitted:
    fit = checked.fit
    if checked.model.frame.weights is not None:
        return Omitted("the cases are weighted")
    ratio, found = _error_ratio(fit, checked.model.formula.intercept), {}
    y, piles = fit.problem.y, heaps(fit)
    if piles and sum(each.observed - each.expected for each in piles) >= HEAPED_THAT_MATTERS * np.count_nonzero(y):
        heaped, worst = tuple(sorted(each.low for each in piles)), piles[0]
        has_neighbours = np.isin(y, np.add.outer(heaped, [-1, 1])).any()
        p_value = heap_p_value(worst)
        test = Test(
            "count_heaps", "Heaping", "z", (worst.observed - worst.expected) / max(worst.expected, 1) ** 0.5, p_value
        )
        shape = CountShape("heaps" if has_neighbours else "bands", worst, ratio, heaped)
        return CheckResult(test, (test,), p_value, True, shape)
    if frequencies := frequency_test(fit):
        df = (len(frequencies.ranges) - 1,)
        test = Test("count_frequencies", "Frequencies", "χ²", frequencies.statistic, frequencies.p_value, df)
        found[test] = CountShape("frequencies", frequencies.worst, ratio)
    if trend := spread_trend(quantile_residuals(fit), fit.mu):
        test = Test("count_spread", "Spread against the mean", "z", *trend)
        found[test] = CountShape("spread_grows" if trend[0] > 0 else "spread_shrinks", None, ratio)
    if not found:
        return Omitted("the counts and their fitted means take too few values")
    lead = min(found, key=lambda test: test.p_value or 0.0)
    is_gross = frequencies and frequencies.p_value < spec.alpha and frequencies.misplaced >= MISPLACED_THAT_MATTERS
    p_value = min((lead.p_value or 0.0) * len(found), 1.0)
    return CheckResult(lead, tuple(found), p_value, found[lead].errors_differ or bool(is_gross), found[lead])


def _error_ratio(fit: Fit, has_intercept: bool) -> float:
    """The median over the slopes of the HC2 standard error, as a multiple of the model's."""
    pulls = (fit.q @ fit.triangle.r_inverse[int(has_intercept and fit.rank > 1) :].T) ** 2
    squares = fit.pearson_residuals**2 / np.maximum(1 - fit.leverage, 1e-3)
    return max(float(np.sqrt(np.median(squares @ pulls / pulls.sum(axis=0)))), 1e-3)


def _other_distribution(result: CheckResult[CountShape], situation: Situation) -> Iterator[Offer]:
    """A zero part, a variance in proportion to the mean, or else errors that need no distribution."""
    model = situation.model
    if not result.evidence.heaped:
        yield from (Offer(remedy, 0) for remedy in zero_remedies(model, situation.parameter_cost))
    if model.family.zeros:
        return
    if not result.evidence.heaped and has_plain_counts(model) and quadratic_advantage(model.fit) < -CLEARLY_BETTER:
        yield Offer(Remedy(RemedyKind.FAMILY, family=family_named("quasipoisson", model.family.link_name)), 0)
    yield Offer(Remedy(RemedyKind.ERRORS, errors="HC3"), 0)


COUNT_SHAPE: Check[CountShape] = Check(
    name="count_shape",
    code="assumption.count_shape",
    title="Distribution of the counts",
    topic="the counts’ distribution",
    fault="the counts’ distribution",
    priority=Priority.SHAPE,
    assumption=Assumption.COUNT_SHAPE,
    run=check_count_shape,
    remedies=_other_distribution,
    is_allowed_for=lambda model: model.options.errors is not None,
)

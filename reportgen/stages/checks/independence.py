"""Are neighbours in the order of collection alike?"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reportgen.arrays import Indices
from reportgen.kinds.kind import Assumption
from reportgen.model.frame import keys_of
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.check import ERROR_RATIO_THAT_MATTERS, Check, CheckResult, Offer, Priority, Situation, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.error_models import decorrelated
from reportgen.stages.checks.mixed_remedies import clustered_errors
from reportgen.stages.checks.obstacles import FEWEST_DF
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.distributions import t_p_value
from reportgen.stats.mixed.errors import neighbour_correlation, neighbours_within
from reportgen.stats.mixed.fitted import MixedFit
from reportgen.stats.serial import durbin_watson, durbin_watson_p_value, lag_one_correlation

# The standard error of a mean is out by the square root of (1 + ρ) / (1 − ρ).
CORRELATION_THAT_MATTERS = (ERROR_RATIO_THAT_MATTERS**2 - 1) / (ERROR_RATIO_THAT_MATTERS**2 + 1)
# Choices: past this correlation, or under this length, Newey–West errors are well known to fall short.
STRONG = 0.6
SHORT_SERIES = 100
# In groups of two the correlation is that of the random intercept over again.
FEWEST_PAIRS_IN_GROUP = 1.5


@dataclass(frozen=True)
class Autocorrelation:
    """The residuals' correlation with their neighbours in a series of `n` cases."""

    correlation: float
    n: int
    group: str | None = None  # The grouping within which a mixed model's neighbours were compared.

    @property
    def is_positive(self) -> bool:
        return self.correlation > 0

    @property
    def beyond_robust_errors(self) -> Literal["strong", "short"] | None:
        """Why even Newey–West errors will tend to be too small."""
        if self.group:
            return None
        if self.correlation > STRONG:
            return "strong"
        return "short" if self.is_positive and self.n < SHORT_SERIES else None


def check_independence(checked: CheckedFit, spec: Spec) -> CheckResult[Autocorrelation] | Omitted:
    order, fit = checked.model.frame.order, checked.fit
    if order is None:
        return Omitted("the spec gives no order of collection (data.order)")
    if len(order) < fit.rank + FEWEST_DF:
        return Omitted("too few cases have a place in the order of collection")
    if isinstance(fit, MixedFit):
        return _within_groups(fit, order)
    # The test needs residuals that are orthogonal to the design, as least squares alone leaves them.
    is_orthogonal = Assumption.NORMAL_ERRORS in checked.model.assumptions
    residuals = (fit.deviance_residuals if is_orthogonal else fit.residualize(fit.deviance_residuals))[order]
    if not residuals.any():
        return Omitted("the residuals are all zero")
    statistic = durbin_watson(residuals)
    basis = fit.q[order] if len(order) == fit.n else np.linalg.qr(fit.q[order])[0]
    p_value, correlation = durbin_watson_p_value(statistic, basis), lag_one_correlation(residuals)
    test = Test("durbin_watson", "Durbin–Watson", "d", statistic, p_value)
    return CheckResult(
        test, (test,), p_value, abs(correlation) >= CORRELATION_THAT_MATTERS, Autocorrelation(correlation, fit.n)
    )


def _within_groups(fit: MixedFit, order: Indices) -> CheckResult[Autocorrelation] | Omitted:
    """Compares neighbours in the innermost groups that have them. The correlation is the excess over its null mean."""
    grouping = next((each for each in fit.random.groupings if each.has_replicates), None)
    earlier, later = neighbours_within(grouping, order) if grouping else (order[:-1], order[1:])
    if grouping and len(earlier) < FEWEST_PAIRS_IN_GROUP * len(grouping):
        return Omitted("the groups have too few cases to show an order in their errors")
    observed, expected, deviation = neighbour_correlation(fit, earlier, later)
    z = (observed - expected) / max(deviation, 1e-9)
    test = Test("neighbours", "Neighbours in a group", "z", z, t_p_value(z, math.inf))
    found = Autocorrelation(observed - expected, fit.n, grouping.name if grouping else None)
    return CheckResult(test, (test,), test.p_value or 0.0, abs(found.correlation) >= CORRELATION_THAT_MATTERS, found)


def durbin_watson_in_file_order(checked: CheckedFit) -> Test:
    """The statistic that R prints. It has no p-value, since a file is often sorted by something other than time."""
    return Test("durbin_watson", "Durbin–Watson", "d", durbin_watson(checked.fit.deviance_residuals), None)


def _lies_within_clusters(model: Model) -> bool:
    """Whether time passes mainly inside the clusters: most neighbours share one, or share a time, as in a panel."""
    groups, order, name = model.frame.groups, model.frame.order, model.frame.order_name
    if groups and model.formula.random:
        return True  # Only neighbours in a group are compared, and clusters hold whole groups.
    if groups is None or order is None or name is None:
        return False
    times = keys_of(model.frame.table.column(name))[order]
    return bool(np.mean((np.diff(groups.codes[order]) == 0) | (np.diff(times) == 0)) >= 0.5)


def _use_newey_west(result: CheckResult[Autocorrelation], situation: Situation) -> Iterator[Offer]:
    if situation.model.formula.random:
        return clustered_errors(situation.model)
    return iter([Offer(Remedy(RemedyKind.ERRORS, errors="HAC"), 0)])


INDEPENDENCE: Check[Autocorrelation] = Check(
    name="independence",
    code="assumption.autocorrelated",
    title="Autocorrelation",
    topic="autocorrelation",
    fault="the autocorrelation",
    priority=Priority.SPREAD,
    assumption=Assumption.INDEPENDENCE,
    run=check_independence,
    remedies=_use_newey_west,
    allow_for=lambda checked, result: decorrelated(checked),
    is_allowed_for=lambda model: model.options.errors == "HAC" or _lies_within_clusters(model),
)

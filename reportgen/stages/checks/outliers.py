"""Does any case lie further from the fit than chance explains?"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Mask, Vector
from reportgen.kinds.kind import Assumption
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.bounds import cases_at_bounds
from reportgen.stages.checks.check import HINT, Check, CheckResult, Offer, Priority, Situation, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.error_models import reweighted
from reportgen.stages.checks.remote_cases import unpredicted_remote_cases
from reportgen.stages.checks.variance import spread_directions
from reportgen.stages.influence.outliers import judging_model, within_long_tail
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.deletion import bonferroni_p_values, studentized_residuals
from reportgen.stats.distributions import t_critical
from reportgen.stats.normality import skewness_and_kurtosis
from reportgen.stats.tails import beyond_tail

# Choices: the other residuals have a long tail if this many have a skewness or kurtosis of so many standard errors.
FEWEST_FOR_A_TAIL = 40
LONG_TAIL = 2.5
# A choice: more cases than this past the limit are a tail, whatever the spread does.
MOST_IN_OWN_SPREAD = 5
# Choices: a residual this many times the cut-off, and this many times the next, is no part of any tail.
FAR_OUT = 2.0
FAR_BEYOND_THE_NEXT = 1.75
# Setting aside more than this share of the cases explains nothing.
MOST_SET_ASIDE = 0.3
TABULATED = Omitted("each weighted row stands for several cases, and cannot be judged as one")


@dataclass(frozen=True)
class OutlierEvidence:
    """`tail` are the cases past Bonferroni's limit that are only the far end of residuals with a long tail, or
    that lie at a floor or ceiling.

    `quasi_family` names the family of the test, when that is not the model's own.
    """

    tail: tuple[int, ...]
    quasi_family: str | None
    are_at_bounds: bool


def check_outliers(checked: CheckedFit, spec: Spec) -> CheckResult[OutlierEvidence] | Omitted:
    """The Bonferroni test of the largest studentized residual, in the quasi family if counts are overdispersed."""
    own = checked.as_model
    model = judging_model(own)
    fit = model.fit
    if model.response.is_tabulated:
        return TABULATED
    residuals = np.nan_to_num(studentized_residuals(fit))
    sizes = np.abs(residuals)
    row = int(np.argmax(sizes))
    if not sizes[row]:
        return Omitted("no residual can be judged")
    p_value = float(bonferroni_p_values(sizes[row], fit))
    test = Test("outlier", "Bonferroni", "z" if math.isinf(fit.df_tests) else "t", float(residuals[row]), p_value)
    cutoff = t_critical(spec.alpha / fit.n, fit.df_tests - 1)
    gross = flagged = sizes > cutoff
    if flagged.any():
        beyond = flagged & _beyond_the_others(residuals, flagged)
        if not beyond.any():
            beyond = _beyond_their_own_spread(checked, flagged, cutoff)
        if sizes[row] > max(FAR_OUT * cutoff, FAR_BEYOND_THE_NEXT * np.partition(sizes, -2)[-2]):
            beyond = beyond | (sizes == sizes[row])
        gross = flagged & beyond & ~within_long_tail(model, cutoff)
    at_bounds = np.isin(own.frame.cases, list(cases_at_bounds(own)))
    gross, quasi_family = gross & ~at_bounds, None if model is own else model.family.name
    evidence = OutlierEvidence(model.frame.cases_at(flagged & ~gross), quasi_family, bool(at_bounds[flagged].all()))
    cases = model.frame.cases_at(gross) or evidence.tail
    return CheckResult(test, (test,), p_value, bool(gross.any()), evidence, cases=cases)


def _beyond_the_others(residuals: Vector, flagged: Mask) -> Mask:
    """Which residuals the skew and tails of the others do not explain: all, if the others look normal."""
    others = residuals[~flagged]
    if len(others) < FEWEST_FOR_A_TAIL:
        return flagged
    skewness, kurtosis = skewness_and_kurtosis(others)
    error = math.sqrt(6 / len(others))  # That of the skewness. The kurtosis has twice as much.
    if max(abs(skewness), kurtosis / 2) <= LONG_TAIL * error:
        return flagged
    beyond = np.zeros(len(residuals), dtype=bool)
    for side in (residuals, -residuals):
        if count := beyond_tail(side, HINT):
            beyond[np.argpartition(-side, count)[:count]] = True
    return beyond


def _beyond_their_own_spread(checked: CheckedFit, flagged: Mask, cutoff: float) -> Mask:
    """The same, once a changing spread is modelled: it gives the residuals a long tail that can hide an outlier."""
    is_asked = Assumption.NORMAL_ERRORS in checked.model.assumptions and flagged.sum() <= MOST_IN_OWN_SPREAD
    directions = spread_directions(checked, np.isfinite(checked.residuals) & ~flagged) if is_asked else ()
    if not directions or directions[0].test.p_value * len(directions) >= HINT:
        return np.zeros(len(flagged), dtype=bool)
    residuals = np.nan_to_num(studentized_residuals(reweighted(checked, [directions[0].value]).fit))
    still = np.abs(residuals) > cutoff
    return still & _beyond_the_others(residuals, still)


def _set_aside(result: CheckResult[OutlierEvidence], situation: Situation) -> Iterator[Offer]:
    """Sets aside the outliers, those with the influential cases, or remote cases that the others do not predict."""
    n, outliers = situation.model.fit.n, result.cases if result.matters else ()
    remote = unpredicted_remote_cases(situation.model, situation.alpha)
    flagged = tuple(sorted({*outliers, *situation.influential} - cases_at_bounds(situation.model)))
    for cases in dict.fromkeys((outliers, flagged, remote)):
        if 0 < len(cases) <= max(1, MOST_SET_ASIDE * n):
            yield Offer(Remedy(RemedyKind.CASES, cases=cases), len(cases) * (2 * math.log(n) + 1))


OUTLIERS: Check[OutlierEvidence] = Check(
    name="outliers",
    code="case.outlier",
    title="Outliers",
    topic="outliers",
    priority=Priority.CASES,
    assumption=Assumption.NO_OUTLIERS,
    run=check_outliers,
    remedies=_set_aside,
    stages=("influence",),
)

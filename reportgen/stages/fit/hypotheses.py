"""Wald tests of the spec's hypotheses."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reportgen.errors import InputError, excerpt
from reportgen.omitted import Omitted
from reportgen.stages.fit.hypothesis_parser import Alternative, Restrictions, parse_hypothesis
from reportgen.stages.fit.inference import Inference
from reportgen.stats.distributions import chi_squared_p_value, t_critical, t_p_value
from reportgen.stats.restrictions import independent_rows


@dataclass(frozen=True)
class Hypothesis:
    """One entry of fit.hypotheses, with its test.

    One restriction is tested by t or z: it has `weights` (coefficient, multiplier), a null `value` and an estimate.
    Several are tested together by F or χ². A one-sided test has a one-sided interval.
    """

    hypothesis: str
    alternative: Alternative
    df: int
    weights: tuple[tuple[str, float], ...] = ()
    value: float | None = None
    estimate: float | None = None
    std_error: float | None = None
    conf_low: float | None = None
    conf_high: float | None = None
    statistic: float | None = None
    p_value: float | None = None
    df_residual: float = math.inf
    omitted: Omitted | None = None

    @property
    def distribution(self) -> Literal["f", "chi_squared"]:
        return "f" if math.isfinite(self.df_residual) else "chi_squared"


def judge_hypothesis(inference: Inference, text: str, alpha: float) -> Hypothesis:
    design, kept = inference.model.design, inference.fit.kept
    claim = _without_repeats(parse_hypothesis(text, design.columns), text)
    if inference.model.family.is_ordinal and claim.rows[:, 0].any():
        raise InputError("An ordinal model has thresholds in place of an intercept. Test only its coefficients.")
    result = Hypothesis(text, claim.alternative, len(claim.rows))
    if obstacle := _obstacle(inference, claim):
        return replace(result, omitted=Omitted(obstacle))
    rows = claim.rows[:, kept]
    df_tests = inference.contrast_df(rows)
    result = replace(result, df_residual=df_tests)
    test = inference.wald_test(rows, claim.values)
    if test.statistic is None and inference.model.frame.groups and len(rows) > 1:
        return replace(result, omitted=Omitted("the groups are too few to test so many restrictions at once"))
    if test.statistic is None:
        return replace(result, omitted=Omitted("the cases that bear on it have no scatter to give a robust error"))
    if len(rows) > 1 and math.isfinite(df_tests):
        return replace(result, statistic=test.statistic, p_value=test.p_value)
    if len(rows) > 1:
        statistic = test.statistic * (test.df if test.distribution == "f" else 1)
        return replace(result, statistic=statistic, p_value=chi_squared_p_value(statistic, test.df))
    weights = tuple((design.names[column], float(claim.rows[0, column])) for column in np.flatnonzero(claim.rows[0]))
    estimate, error = float(rows[0] @ inference.fit.estimates), float(inference.std_errors(rows)[0])
    return _single(replace(result, weights=weights), estimate, error, float(claim.values[0]), alpha, df_tests)


def _single(result: Hypothesis, estimate: float, error: float, value: float, alpha: float, df: float) -> Hypothesis:
    statistic = (estimate - value) / error
    p_value, sided = t_p_value(statistic, df), result.alternative != "two-sided"
    if sided:
        p_value = p_value / 2 if (statistic > 0) == (result.alternative == "greater") else 1 - p_value / 2
    margin = t_critical(alpha * (1 + sided), df) * error
    low = -math.inf if result.alternative == "less" else estimate - margin
    high = math.inf if result.alternative == "greater" else estimate + margin
    result = replace(result, value=value, estimate=estimate, std_error=error, conf_low=low, conf_high=high)
    return replace(result, statistic=statistic, p_value=p_value)


def _without_repeats(claim: Restrictions, text: str) -> Restrictions:
    kept = independent_rows(claim.rows)
    if len(independent_rows(np.column_stack([claim.rows, claim.values]))) > len(kept):
        raise InputError(f"The parts of {excerpt(text)} contradict one another. List each as a hypothesis of its own.")
    return replace(claim, rows=claim.rows[kept], values=claim.values[kept])


def _obstacle(inference: Inference, claim: Restrictions) -> str | None:
    if aliased := [column for column in inference.aliased.tolist() if claim.rows[:, column].any()]:
        return f"{inference.model.design.names[aliased[0]]} cannot be estimated"
    if not all(inference.is_finite(row) for row in claim.rows[:, inference.fit.kept]):
        return "it involves an infinite estimate"
    if not inference.can_test:
        return "the fit is exact" if inference.has_estimates else "the fit did not converge"
    return None

"""Are a survey's weights being read as counts of cases, or as precisions?"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reportgen.kinds.kind import Assumption
from reportgen.kinds.response import is_fractional
from reportgen.model.model import Model
from reportgen.model.replicates import predictor_groups
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.check import ERROR_RATIO_THAT_MATTERS, Check, CheckResult, Offer, Priority, Situation, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.clustered import design_based_covariance
from reportgen.stats.unequal_variance import spread_trend

SURVEY_NAME = re.compile(
    r"survey|svy|sampl(e|ing)[ _.]?w|^pw$|^[ph]w(ei)?g?h?t|(per|hh|fin|final|pop)[ _.]?w(ei)?g?h?t|^wt(int|mec)|^ipt?w"
)
COUNT_NAME = re.compile(r"freq|count|^n$|^n[ _.]|^num|cases|trials|total|size")
# Choices: a survey's weights are at least this large on average, among at least so many rows.
LARGE, FEWEST_ROWS = 20, 50
# A choice: the level at which the residuals are held to deny that the weights are precisions.
DENIED_BELOW = 0.001

Sign = Literal["name", "fractions", "unmerged", "no_precision"]


@dataclass(frozen=True)
class SurveyWeights:
    """The `sign` that the weights are a survey's. They total `total` over `rows`, and are `otherwise` these."""

    sign: Sign
    rows: int
    total: float
    are_counts: bool
    otherwise: Literal["frequency", "precision"]


def survey_sign(model: Model) -> Sign | None:
    """Why weights whose meaning the spec leaves open look like a survey's, if they do."""
    weights, name = model.frame.weights, (model.options.weights or "").casefold()
    are_trials = model.response.event is not None and not model.response.is_binary
    if weights is None or model.options.weights_are or are_trials or COUNT_NAME.search(name):
        return None
    if SURVEY_NAME.search(name):
        return "name"
    is_large = weights.mean() >= LARGE and len(weights) >= FEWEST_ROWS
    if _are_read_as_counts(model):
        if is_fractional(weights).any():
            return "fractions"
        return "unmerged" if is_large and not _is_a_table(model) else None
    return "no_precision" if is_large and _heavy_cases_scatter_as_much(model) else None


def _are_read_as_counts(model: Model) -> bool:
    return not model.family.estimates_dispersion


def _is_a_table(model: Model) -> bool:
    """A table of frequencies has each outcome of a pattern once, and for most patterns more than one outcome."""
    patterns, outcomes = predictor_groups(model), np.unique(model.response.values, return_inverse=True)[1]
    cells = len(np.unique(patterns * (outcomes.max() + 1) + outcomes))
    return bool(cells >= model.fit.n / 4 and cells > 1.5 * (patterns.max() + 1))


def _heavy_cases_scatter_as_much(model: Model) -> bool:
    """Whether the squared residuals are more even without the weights than with them, beyond doubt."""
    fit, logs = model.fit, np.log(model.fit.problem.weights)
    squares = fit.pearson_residuals**2
    if not squares.any():
        return False
    weighted, plain = (spread_trend(each, logs, 1.0) for each in (squares, squares / fit.problem.weights))
    return bool(weighted and plain and weighted.p_value < DENIED_BELOW < plain.p_value)


def check_weights(checked: CheckedFit, spec: Spec) -> CheckResult[SurveyWeights]:
    """No test can tell what weights mean, so the question is whether the other reading changes a standard error."""
    model, fit = checked.model, checked.model.fit
    sign, weights = survey_sign(model), fit.problem.weights
    assert sign
    design = np.diag(design_based_covariance(fit, model.frame.groups).matrix)
    ratios = np.sqrt(design / np.diag(model.covariance.matrix).clip(min=1e-300)).clip(min=1e-6)
    ratio = float(ratios[np.argmax(np.abs(np.log(ratios)))])
    matters = max(ratio, 1 / ratio) >= ERROR_RATIO_THAT_MATTERS
    test = Test("weights", "Design-based against usual error", "ratio", ratio, None)
    are_counts = _are_read_as_counts(model)
    could_count = are_counts and not is_fractional(weights).any()
    evidence = SurveyWeights(sign, fit.n, float(weights.sum()), are_counts, "frequency" if could_count else "precision")
    return CheckResult(test, (test,), 0.0, matters, evidence, terms=(model.options.weights or "",))


def _declare_sampling(result: CheckResult[SurveyWeights], situation: Situation) -> Iterator[Offer]:
    yield Offer(Remedy(RemedyKind.WEIGHTS), 0)


WEIGHTS: Check[SurveyWeights] = Check(
    name="weights",
    code="design.weights",
    title="Meaning of the weights",
    topic="the weights",
    fault="the reading of the weights",
    priority=Priority.DESIGN,
    assumption=Assumption.INDEPENDENCE,
    run=check_weights,
    remedies=_declare_sampling,
    rests_on_a_test=False,
    needs=lambda model: survey_sign(model) is not None,
)

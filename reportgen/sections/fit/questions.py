"""Tests with a question of their own: whether groups share a line, and the spec's comparisons and hypotheses."""

from dataclasses import dataclass
from typing import Literal

from reportgen.findings.remarks import applying
from reportgen.kinds.inference import DecompositionNames
from reportgen.stages.fit.comparisons import NestedComparison, Obstacle
from reportgen.stages.fit.group_lines import GroupLines
from reportgen.stages.fit.hypotheses import Hypothesis
from reportgen.stages.fit.inference import RestrictionTest
from reportgen.stages.fit.stage import FitResult
from reportgen.stages.fit.weighted_sum import Addend, weighted_sum

# A choice, to bound the length of the section.
MOST_WORDED = 12

LineRemark = Literal[
    "slopes_differ",
    "slopes_alike",
    "heights_differ",
    "heights_alike",
    "intercepts_differ",
    "intercepts_alike",
    "lines_differ",
    "lines_alike",
]
ComparisonRemark = Literal[
    "against_larger",
    "against_smaller",
    "lowers",
    "random_terms",
    "cases_lost"
]  # fmt: skip


@dataclass(frozen=True)
class LinesPart:
    lines: GroupLines
    remarks: tuple[LineRemark, ...]
    holds_others: bool


@dataclass(frozen=True)
class ComparisonItem:
    comparison: NestedComparison
    larger_is_better: bool
    names: DecompositionNames | None
    remarks: tuple[Obstacle | ComparisonRemark, ...]


@dataclass(frozen=True)
class HypothesisItem:
    hypothesis: Hypothesis
    form: Literal["untestable", "joint", "two_sided", "less", "greater"]
    is_rejected: bool
    addends: tuple[Addend, ...]
    is_one_coefficient: bool


@dataclass(frozen=True)
class QuestionsPart:
    """`limit` is how many of each are worded, if some are not."""

    comparisons: tuple[ComparisonItem, ...]
    hypotheses: tuple[HypothesisItem, ...]
    limit: int | None


def lines_part(result: FitResult, lines: GroupLines) -> LinesPart:
    def differ(test: RestrictionTest | None) -> bool:
        return test is not None and test.rejects(result.alpha)

    def alike(test: RestrictionTest | None) -> bool:
        return test is not None and not test.rejects(result.alpha)

    conditions: dict[LineRemark, object] = {
        "slopes_differ": differ(lines.same_slope),
        "slopes_alike": alike(lines.same_slope),
        "heights_differ": alike(lines.same_slope) and differ(lines.same_intercept_if_parallel),
        "heights_alike": alike(lines.same_slope) and alike(lines.same_intercept_if_parallel),
        "intercepts_differ": differ(lines.same_intercept),
        "intercepts_alike": alike(lines.same_intercept),
        "lines_differ": differ(lines.same_line),
        "lines_alike": alike(lines.same_line),
    }
    return LinesPart(lines, applying(conditions), len(result.interpretation.typical) > 2)


def questions_part(result: FitResult) -> QuestionsPart | None:
    if not (most := max(len(result.comparisons), len(result.hypotheses))):
        return None
    return QuestionsPart(
        tuple(_comparison(result, each) for each in result.comparisons[:MOST_WORDED]),
        tuple(_hypothesis(each, result.alpha) for each in result.hypotheses[:MOST_WORDED]),
        MOST_WORDED if most > MOST_WORDED else None,
    )


def _comparison(result: FitResult, comparison: NestedComparison) -> ComparisonItem:
    test, decomposition = comparison.test, result.inference.decomposition
    is_tested = test.p_value is not None
    conditions: dict[ComparisonRemark, object] = {
        "against_larger": is_tested and comparison.is_larger,
        "against_smaller": is_tested and not comparison.is_larger,
        "lowers": is_tested and decomposition and not comparison.changes_random_terms,
        "random_terms": is_tested and comparison.changes_random_terms,
        "cases_lost": comparison.cases_lost,
    }
    names = decomposition.names if decomposition else None
    obstacles = (comparison.obstacle,) if comparison.obstacle else ()
    return ComparisonItem(comparison, test.rejects(result.alpha), names, (*obstacles, *applying(conditions)))


def _hypothesis(hypothesis: Hypothesis, alpha: float) -> HypothesisItem:
    side = "two_sided" if hypothesis.alternative == "two-sided" else hypothesis.alternative
    return HypothesisItem(
        hypothesis,
        "untestable" if hypothesis.omitted is not None else "joint" if hypothesis.df > 1 else side,
        is_rejected=hypothesis.p_value is not None and hypothesis.p_value < alpha,
        addends=weighted_sum(hypothesis.weights),
        is_one_coefficient=[weight for _, weight in hypothesis.weights] == [1],
    )

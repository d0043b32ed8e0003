"""The table of checks, and the two tables that break a check into its parts."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from reportgen.kinds.kind import Assumption
from reportgen.omitted import Omitted
from reportgen.stages.checks.additivity import ADDITIVITY
from reportgen.stages.checks.check import NO_LIMIT, CheckResults, Test
from reportgen.stages.checks.curvature import CURVATURE, Bend
from reportgen.stages.checks.lack_of_fit import LACK_OF_FIT
from reportgen.stages.checks.masking import MASKING
from reportgen.stages.checks.outliers import OUTLIERS
from reportgen.stages.checks.scale import SCALE
from reportgen.stages.checks.zeros import ZEROS
from reportgen.stages.judgement.assessments import Assessment, CheckStatus
from reportgen.stages.judgement.stage import Judgement
from reportgen.stats.fitted import Fit

# As many rows as can be read at a glance.
MOST_BENDS = 8
READINGS = {
    CheckStatus.CLEAR: "no sign",
    CheckStatus.CHANCE: "could be chance",
    CheckStatus.SLIGHT: "changes little",
    CheckStatus.ALLOWED: "allowed for",
    CheckStatus.ACCEPTED: "accepted",
    CheckStatus.SYMPTOM: "a symptom",
    CheckStatus.CAUSE: "fails: a cause",
    CheckStatus.HIDDEN: "fails after a change",
    CheckStatus.UNRESOLVED: "fails",
}


@dataclass(frozen=True)
class CheckRow:
    """A test in the table. A customary test under its check's row has no `topic` or `reading`."""

    topic: str
    test: Test
    shows: Literal["statistic", "group", "no_group", "no_zeros", "no_test"]
    p_value: float | None
    adjusted_p: float | None = None
    reading: str = ""
    has_failed: bool = False


@dataclass(frozen=True)
class CheckTable:
    """`searched` is the number of predictors among which interactions were sought, when that was not all."""

    rows: tuple[CheckRow, ...]
    skipped: tuple[Assessment, ...]
    uses_score_tests: bool
    searched: int | None
    has_logged_predictors: bool
    outlier_family: str | None
    favours_named_groups: bool

    @property
    def marked(self) -> list[int]:
        return [position for position, row in enumerate(self.rows) if row.has_failed]


@dataclass(frozen=True)
class BendTable:
    bends: tuple[Bend, ...]
    is_ranked: bool
    has_two_powers: bool


@dataclass(frozen=True)
class VariationRow:
    source: str
    df: int
    squares: float
    statistic: float | None = None
    p_value: float | None = None

    @property
    def mean_square(self) -> float:
        return self.squares / self.df


def check_table(judgement: Judgement) -> CheckTable:
    assessments = judgement.assessments.values()
    additivity = judgement.assessments[ADDITIVITY].result if ADDITIVITY in judgement.assessments else None
    pairs = additivity.evidence if additivity else None
    return CheckTable(
        tuple(row for assessment in assessments for row in _rows(assessment)),
        tuple(assessment for assessment in assessments if assessment.status is CheckStatus.UNCHECKED),
        Assumption.NORMAL_ERRORS not in judgement.checks.model.assumptions,
        pairs.searched if pairs and pairs.searched < pairs.predictors else None,
        any(step.check is SCALE and step.remedy.alongside for step in judgement.steps),
        outliers.evidence.quasi_family if (outliers := judgement.checks.results.of(OUTLIERS)) else None,
        any(result.most_adjustment < NO_LIMIT for result in judgement.checks.made.values()),
    )


def _rows(assessment: Assessment) -> Iterator[CheckRow]:
    check, result = assessment.check, assessment.result
    if isinstance(result, Omitted):
        return
    test = result.lead
    reading, topic = READINGS[assessment.status], check.topic.removeprefix("the ")
    if check is OUTLIERS and assessment.status is CheckStatus.SLIGHT:
        reading = "at a floor or ceiling" if result.evidence.are_at_bounds else "a long tail"
    if check is OUTLIERS and assessment.status is CheckStatus.CHANCE and result.cases:
        reading = "not far past the cut-off"
    row = CheckRow(topic, test, "statistic", test.p_value, assessment.adjusted_p, reading, assessment.has_failed)
    if not check.rests_on_a_test:
        row = replace(row, shows=row.shows if result.tests else "no_test", adjusted_p=None)
    if check is MASKING:
        row = replace(row, shows="group") if result.cases else CheckRow(topic, test, "no_group", None, None, reading)
    yield replace(row, shows="no_zeros") if check is ZEROS and not result.evidence.observed else row
    others = (other for other in result.tests if other.is_customary and other is not test)
    yield from (CheckRow("", other, "statistic", other.p_value) for other in others)


def bend_table(checks: CheckResults) -> BendTable | None:
    """None for a single predictor, whose row the table of checks already has."""
    if (result := checks.of(CURVATURE)) is None or len(bends := result.evidence.bends) < 2:
        return None
    is_ranked = len(bends) > MOST_BENDS
    return BendTable(tuple(result.evidence.ranked) if is_ranked else bends, is_ranked, any(b.two_powers for b in bends))


def variation_rows(checks: CheckResults, fit: Fit) -> tuple[VariationRow, ...]:
    if (result := checks.of(LACK_OF_FIT)) is None:
        return ()
    split, test = result.evidence, result.lead
    return (
        VariationRow("Lack of fit", split.lack_of_fit_df, split.lack_of_fit, test.statistic, test.p_value),
        VariationRow("Pure error", split.pure_error_df, split.pure_error),
        VariationRow("Residual", fit.df_residual, fit.deviance),
    )

"""What the finding of any check says: how firmly, what it changes, and what to do next."""

from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar, cast

from reportgen.findings.finding import Finding, OtherModel, Severity
from reportgen.formula.syntax import column_names
from reportgen.kinds.kind import Assumption
from reportgen.stages.checks.check import CheckResult, Priority, Test
from reportgen.stages.judgement.assessments import Assessment, CheckStatus
from reportgen.stages.judgement.comparisons import SideBySide
from reportgen.stages.judgement.stage import Judgement
from reportgen.stages.judgement.trial import Trial
from reportgen.stages.remedy import Remedy

Found = TypeVar("Found")
Strength = Literal["hint", "symptom", "slight", "firm"]
Conclusion = Literal[
    "advised", "shared", "not_enough", "unresolved", "slight", "allowed", "accepted", "chance", "symptom"
]
# A longer list of changes would crowd a finding, which then points to the table of what was tried.
MOST_LISTED = 2
# A check's p-value may be this many times Bonferroni's bound for its tests, since they share alpha unevenly.
STRICTER = 1.5


@dataclass(frozen=True, eq=False)
class Weighing:
    """What the judgement made of a check. templates/findings/_weighing.txt has a sentence for each `conclusion`.

    `remedies` answer the check, the first of them in `trial`. Its numbers were measured after the `earlier` ones.
    `shifts` show what the remedy does to a predictor's effect.
    """

    conclusion: Conclusion
    adjusted_p: float | None
    trial: Trial | None
    remedies: tuple[Remedy, ...]
    earlier: tuple[Remedy, ...]
    shifts: tuple[SideBySide, ...]
    has_normal_errors: bool
    step: Literal["refit", "own_step", "no_step"]

    @property
    def brings_theta(self) -> bool:
        """Whether the remedy is the negative binomial, for a model of one part."""
        return bool(self.trial and self.trial.after.model.family.has_theta and not self.trial.after.model.parts)

    @property
    def lists_earlier(self) -> bool:
        return sum(1 + len(remedy.alongside) for remedy in self.earlier) <= MOST_LISTED


@dataclass(frozen=True, eq=False)
class CheckEvidence(Generic[Found]):
    """`found` is the check's own record, and `test` the one to quote. `source` names the check behind a symptom.

    It `has_stricter_test` when the number of tests cannot account for the gap between its p-value and the adjusted one.
    """

    found: Found
    test: Test
    strength: Strength
    weighing: Weighing
    source: str | None
    has_stricter_test: bool


def check_finding(assessment: Assessment, judgement: Judgement) -> Finding:
    """The finding of a check that shows anything. One that an earlier step uncovered is about that step's model."""
    check, trial = assessment.check, assessment.trial
    uncovered = trial if assessment.status is CheckStatus.HIDDEN else None
    result = (uncovered.before if uncovered else judgement.checks).made[check]
    test = _quoted(result, trial if assessment.is_warning else None, judgement.checks.spec.alpha)
    evidence = CheckEvidence(
        result.evidence,
        test,
        _strength(assessment, judgement.checks.spec.alpha),
        _weighing(assessment, judgement),
        assessment.source.name if assessment.source else None,
        result.p_value > STRICTER * max(len(result.tests), 1) * (test.p_value or 0.0),
    )
    return Finding(
        check.code,
        Severity.WARNING if assessment.is_warning else Severity.NOTE,
        terms=(*test.terms, *test.variables) if test.variables else _named_terms(result, evidence.weighing),
        evidence=evidence,
        assessment=assessment,
        tests=(test,) if check.stages[0] == "assumptions" and result.tests else (),
        fitted=model_before(uncovered) if uncovered else None,
    )


def _named_terms(result: CheckResult[Any], weighing: Weighing) -> tuple[str, ...]:
    """Of the terms at fault, those that the advice changes. A test of another can pass once they are mended."""
    changed = {term for remedy in weighing.remedies for term in remedy.terms}
    mended = tuple(term for term in result.terms if term in changed)
    return mended if weighing.conclusion == "advised" and set(result.lead.terms) <= changed and mended else result.terms


def model_before(step: Trial) -> OtherModel | None:
    """The model that a step starts from, unless it is the user's."""
    cases = tuple(sorted(case for remedy in step.remedies[:-1] for case in remedy.cases))
    return OtherModel(step.before.model, cases) if len(step.remedies) > 1 else None


def _quoted(result: CheckResult[Any], trial: Trial | None, alpha: float) -> Test:
    """The test of the interaction that is added, or a customary test if it alone is significant, or else the lead."""
    if trial and (pair := [test for test in result.tests if test.variables and test.variables == trial.remedy.terms]):
        return pair[0]
    if result.customary_p < alpha <= result.p_value:
        return next((test for test in result.tests if test.is_customary), result.lead)
    return result.lead


def _strength(assessment: Assessment, alpha: float) -> Strength:
    match assessment.status:
        case CheckStatus.CHANCE:
            return "hint"
        case CheckStatus.SYMPTOM:
            return "hint" if (assessment.adjusted_p or 0) >= alpha else "symptom"
        case CheckStatus.ALLOWED if (assessment.adjusted_p or 0) >= alpha:
            return "hint"
        case CheckStatus.SLIGHT:
            return "slight"
    return "firm"


def _weighing(assessment: Assessment, judgement: Judgement) -> Weighing:
    check, suggestion = assessment.check, judgement.suggestion
    trial = assessment.trial if assessment.is_warning else None
    remedies = tuple(step.remedy for step in judgement.steps if trial and step.check is trial.check)
    conclusion = cast(Conclusion, assessment.status.value)
    if trial:
        conclusion = "not_enough" if suggestion is None else "advised" if trial.check is check else "shared"
    return Weighing(
        conclusion,
        assessment.adjusted_p,
        trial,
        remedies,
        trial.remedies[:-1] if trial and assessment.status is CheckStatus.HIDDEN else (),
        _shifts(trial.remedy, judgement) if trial and check.priority is Priority.MEAN else (),
        Assumption.NORMAL_ERRORS in judgement.checks.model.assumptions,
        "refit" if trial and suggestion else "own_step" if assessment.is_warning else "no_step",
    )


def _shifts(remedy: Remedy, judgement: Judgement) -> tuple[SideBySide, ...]:
    """How the revised model and the user's differ on the one or two predictors that a remedy concerns."""
    revision = judgement.revision
    columns = remedy.added[-1].columns if remedy.added else column_names(remedy.new) if remedy.new else ()
    if revision is None or not remedy.terms or not 0 < len(columns) <= 2:
        return ()
    if len(columns) == 1:
        rows = revision.along(columns[0])
    else:
        # A difference between two levels is easier to follow than a slope.
        first, second = sorted(columns, key=revision.level_count)
        rows = revision.across(first, second) or revision.across(second, first)
    return rows if all(row.as_given for row in rows) else ()

"""The two sentences that open a report: its answer, and the reason."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from reportgen.findings.card import CardLine
from reportgen.findings.data import FewCases
from reportgen.findings.finding import Finding
from reportgen.formula.design import INTERCEPT
from reportgen.stages.checks.check import AnyCheck, Priority
from reportgen.stages.checks.masking import MASKING
from reportgen.stages.influence.refits import Shift
from reportgen.stages.judgement.robustness import Robustness
from reportgen.stages.judgement.stage import Judgement

Answer = Literal[
    "unusable",
    "usable",
    "unchecked",
    "cases_then_revise",
    "use_revised",
    "start_revised",
    "use_errors",
    "revise",
    "masked_group",
    "rests_on_cases",
    "usable_after_cases",
    "look_into_cases",
    "care",
    "overlap",
    "few_cases",
    "few_groups",
    "one_group",
    "doubtful_values",
    "rows_dropped",
    "aliased",
    "marginality",
    "residual_df",
    "extrapolation",
]
Because = Literal[
    "no_reason",
    "revised_below",
    "passes",
    "passes_or_accepted",
    "passes_with_few_cases",
    "passes_with_few_outcomes",
    "assumptions_unchecked",
    "influence_unchecked",
    "checks_fail",
    "fail_regardless",
    "fail_when_revised",
    "no_advice",
    "conclusions_hold",
]
CAUTIONS: dict[str, Answer] = {
    "collinearity.high": "overlap",
    "data.dropped_differ": "rows_dropped",
    "data.few_cases": "few_cases",
    "data.read_as": "doubtful_values",
    "data.rows_dropped": "rows_dropped",
    "fit.aliased": "aliased",
    "fit.few_groups": "few_groups",
    "fit.marginality": "marginality",
    "fit.residual_df": "residual_df",
    "group.influential": "one_group",
    "group.outlier": "one_group",
    "predict.extrapolation": "extrapolation",
}
ABOUT_SINGLE_CASES = ("case.outlier", "case.influential", "case.jointly_influential", "case.revealed")


@dataclass(frozen=True, eq=False)
class Statement:
    """templates/findings/_answers.txt has a sentence for each `answer`, and for each `because`."""

    answer: Answer
    because: Because = "no_reason"
    cases: tuple[int, ...] = ()
    checks: tuple[AnyCheck, ...] = ()
    obstacle: str = ""
    by_likelihood: bool = False
    moved: Shift | None = None


def usable_statement(findings: tuple[Finding, ...]) -> Statement:
    if any(finding.accepted_because for finding in findings):
        return Statement("usable", "passes_or_accepted")
    for finding in findings:
        if isinstance(few := finding.evidence, FewCases):
            cases = few.shortage == "cases"
            return Statement("usable", "passes_with_few_cases" if cases else "passes_with_few_outcomes")
    return Statement("usable", "passes")


def unchecked_statement(card: tuple[CardLine, ...]) -> Statement:
    missed = {line.name: line.omitted for line in card if line.omitted is not None}
    because: Because = "assumptions_unchecked" if "assumptions" in missed else "influence_unchecked"
    reason = missed["assumptions" if "assumptions" in missed else "influence"].reason
    return Statement("unchecked", because, obstacle=reason.replace("its stage", "that stage"))


def caution_statement(
    judgement: Judgement | None, card: tuple[CardLine, ...], concerns: tuple[Finding, ...]
) -> Statement:
    if judgement and (judgement.suggestion or judgement.beyond or any(line.is_fault_of_model for line in card)):
        return _revision(judgement, card)
    robustness = judgement.robustness if judgement else None
    robustness = None if robustness and robustness.is_unflagged else robustness
    on_cases = [finding for finding in concerns if finding.code in ABOUT_SINGLE_CASES]
    named, sensitive = _cases(on_cases), _cases(each for each in concerns if each.code.startswith("sensitivity."))
    if any(finding.code == MASKING.code for finding in concerns):
        return Statement("masked_group")
    if sensitive:
        return Statement("rests_on_cases", cases=sensitive)
    if robustness and any(row.rests_on_cases for row in robustness.rows):
        return Statement("rests_on_cases", cases=robustness.cases)
    if on_cases and len(on_cases) == len(concerns) and robustness and robustness.cases and not robustness.untold:
        return _harmless(named, robustness)
    if concerns and concerns[0] in on_cases:
        return Statement("look_into_cases", cases=named)
    return Statement(CAUTIONS.get(concerns[0].code, "care") if concerns else "care")


def _cases(findings: Iterable[Finding]) -> tuple[int, ...]:
    return tuple(sorted({case for finding in findings for case in finding.cases}))


def _revision(judgement: Judgement, card: tuple[CardLine, ...]) -> Statement:
    steps, suggestion = judgement.steps, judgement.suggestion
    failed = tuple(line.assessment.check for line in card if line.is_fault_of_model and line.assessment)
    if suggestion is None:
        if judgement.beyond and steps:
            return Statement("revise", "fail_regardless", checks=judgement.beyond)
        return Statement("revise" if judgement.beyond else "care", "no_advice", checks=failed)
    left = tuple(check for check in suggestion.failed if check.priority <= Priority.SPREAD)
    if left and not any(check.rests_on_a_test for check in suggestion.faults):
        return Statement("start_revised", "fail_when_revised", checks=left)
    statement = Statement("use_revised", "checks_fail" if failed else "no_reason", checks=failed)
    if cases := steps[0].remedy.cases:
        return replace(statement, answer="cases_then_revise", cases=cases)
    only_errors = all(remedy.keeps_estimates for remedy in suggestion.remedies)
    return replace(statement, answer="use_errors") if only_errors else statement


def _harmless(named: tuple[int, ...], robustness: Robustness) -> Statement:
    shift = robustness.most_moved
    is_telling = shift and shift.standard_errors > 1 and shift.term != INTERCEPT and named == robustness.cases
    moved = shift if is_telling else None
    return Statement(
        "usable_after_cases", "conclusions_hold", named, by_likelihood=robustness.uses_likelihood, moved=moved
    )

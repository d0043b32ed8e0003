"""The card on page one: a line for each check, and how it came out."""

from dataclasses import dataclass
from enum import StrEnum

from reportgen.findings.case_weighing import ABOUT_INFLUENCE, CASE_CHECKS
from reportgen.findings.finding import Finding
from reportgen.omitted import Omitted
from reportgen.stages.checks.outliers import OUTLIERS, TABULATED
from reportgen.stages.judgement.assessments import Assessment, CheckStatus
from reportgen.stages.results import Results

NOT_RUN = Omitted("the spec leaves out its stage")


class Outcome(StrEnum):
    CLEAR = "clear"
    LOOK = "look"
    FAILED = "failed"
    UNCHECKED = "unchecked"


@dataclass(frozen=True)
class CardLine:
    """A line for a check has its `assessment`. One for influence or collinearity has its `findings`."""

    name: str
    title: str
    outcome: Outcome
    assessment: Assessment | None = None
    findings: tuple[Finding, ...] = ()
    omitted: Omitted | None = None

    @property
    def topic(self) -> str:
        return self.title[0].lower() + self.title[1:]

    @property
    def is_fault_of_model(self) -> bool:
        """Whether a check fails for a reason other than a few cases."""
        return self.outcome is Outcome.FAILED and not (self.assessment and self.assessment.check.is_about_cases)


def card_lines(results: Results, findings: tuple[Finding, ...]) -> tuple[CardLine, ...]:
    assumptions, judgement = results.assumptions, results.judgement
    obstacle = assumptions.obstacle if assumptions else NOT_RUN
    lines = [] if obstacle is None else [CardLine("assumptions", "Assumptions", Outcome.UNCHECKED, omitted=obstacle)]
    if judgement:
        shown = judgement.assessments if judgement.checks.have_residuals else judgement.checks.made
        lines += [_check_line(judgement.assessments[check], findings) for check in shown]
    judged = any(line.name == OUTLIERS.name for line in lines)
    codes = (*ABOUT_INFLUENCE, "case.unassessable", *(() if judged else CASE_CHECKS))
    influence = TABULATED if results.influence and results.model.response.is_tabulated else results.influence
    obstacle = NOT_RUN if influence is None else influence if isinstance(influence, Omitted) else None
    lines.append(_finding_line("influence", "Influential cases", obstacle, codes, _accusing(results, findings)))
    if results.influence and results.influence.groups:
        title = "Outlying or influential groups" if results.model.formula.random else "Influential groups"
        lines.append(_finding_line("whole_groups", title, None, ("group.",), findings))
    if assumptions:
        obstacle = assumptions.collinearity if isinstance(assumptions.collinearity, Omitted) else None
        lines.append(
            _finding_line("collinearity", "Collinearity", obstacle, ("collinearity.", "fit.aliased"), findings)
        )
    return tuple(lines)


def _accusing(results: Results, findings: tuple[Finding, ...]) -> tuple[Finding, ...]:
    """The findings, less the notes that clear the sound cases which a masked group makes look bad."""
    swamped = results.model.frame.cases_at(results.influence.screening.swamped) if results.influence else ()
    return tuple(finding for finding in findings if not set(finding.cases) <= set(swamped))


def _check_line(assessment: Assessment, findings: tuple[Finding, ...]) -> CardLine:
    check = assessment.check
    if isinstance(assessment.result, Omitted) and assessment.status is CheckStatus.UNCHECKED:
        return CardLine(check.name, check.title, Outcome.UNCHECKED, omitted=assessment.result)
    # A screening rule in the spec can flag cases that the outlier test passes.
    flagged = tuple(each for each in findings if each.code == check.code and check is OUTLIERS)
    clear = assessment.status is CheckStatus.CLEAR and not flagged
    has_failed = assessment.has_failed and not any(
        each.accepted_because for each in findings if each.code == check.code
    )
    outcome = Outcome.FAILED if has_failed else Outcome.CLEAR if clear else Outcome.LOOK
    return CardLine(check.name, check.title, outcome, assessment, flagged)


def _finding_line(
    name: str, title: str, obstacle: Omitted | None, codes: tuple[str, ...], findings: tuple[Finding, ...]
) -> CardLine:
    if own := tuple(finding for finding in findings if finding.code.startswith(codes)):
        return CardLine(name, title, Outcome.LOOK, findings=own)
    return CardLine(name, title, Outcome.CLEAR if obstacle is None else Outcome.UNCHECKED, omitted=obstacle)

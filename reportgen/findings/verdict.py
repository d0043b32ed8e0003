"""Page one's answer: whether the results can be used as they stand, and how each check came out."""

from dataclasses import dataclass
from enum import StrEnum

from reportgen.findings.finding import Finding, Severity
from reportgen.findings.weighing import ABOUT_INFLUENCE
from reportgen.omitted import Omitted
from reportgen.stages.assumptions.check import Topic
from reportgen.stages.judgement.case_checks import TABULATED
from reportgen.stages.judgement.standings import Reason, Standing
from reportgen.stages.results import Results

NOT_RUN = Omitted("the spec leaves out its stage")
MOST_LEADING = 4
MOST_NOTED = 2
NOTED_ALWAYS = ("assumption.left_out_column", "assumption.underdispersed")
NOTED_WHEN_CALM = ("case.outlier", "case.influential", "data.rows_dropped")


class Status(StrEnum):
    USABLE = "usable"
    CAUTION = "caution"
    UNUSABLE = "unusable"
    UNCHECKED = "unchecked"


class Outcome(StrEnum):
    CLEAR = "clear"
    LOOK = "look"
    FAILED = "failed"
    UNCHECKED = "unchecked"


@dataclass(frozen=True)
class CardLine:
    """A line for a check has its `standing`. One for influence or collinearity has its `findings`."""

    check: str
    outcome: Outcome
    standing: Standing | None = None
    findings: tuple[Finding, ...] = ()
    omitted: Omitted | None = None


@dataclass(frozen=True)
class Verdict:
    """`concerns` are the warnings and problems, most important first. `leading` are the findings on page one."""

    status: Status
    card: tuple[CardLine, ...]
    concerns: tuple[Finding, ...]
    leading: tuple[Finding, ...]

    @property
    def statement(self) -> Finding:
        """The verdict in the form that templates/findings/_verdict.txt words."""
        return Finding("_verdict", Severity.NOTE, evidence=self)


def reach_verdict(results: Results, findings: tuple[Finding, ...]) -> Verdict:
    concerns = tuple(finding for finding in findings if finding.severity is not Severity.NOTE)
    checked = results.assumptions and results.assumptions.obstacle is None
    if concerns:
        status = Status.UNUSABLE if concerns[0].severity is Severity.PROBLEM else Status.CAUTION
    else:
        status = Status.USABLE if checked and results.influence else Status.UNCHECKED
    return Verdict(status, _card(results, findings), concerns, _leading(findings, concerns))


def _leading(findings: tuple[Finding, ...], concerns: tuple[Finding, ...]) -> tuple[Finding, ...]:
    codes = NOTED_ALWAYS if concerns else NOTED_ALWAYS + NOTED_WHEN_CALM
    notes = [finding for finding in findings if finding.code in codes]
    return (*concerns, *notes[:MOST_NOTED])[:MOST_LEADING]


def _card(results: Results, findings: tuple[Finding, ...]) -> tuple[CardLine, ...]:
    assumptions, judgement = results.assumptions, results.judgement
    obstacle = assumptions.obstacle if assumptions else NOT_RUN
    lines = [] if obstacle is None else [CardLine("assumptions", Outcome.UNCHECKED, omitted=obstacle)]
    if judgement and judgement.exam.checks:
        lines += [_check_line(standing, findings) for standing in judgement.standings.values()]
    judged = any(line.check == Topic.OUTLIERS for line in lines)
    codes = ABOUT_INFLUENCE if judged else (*ABOUT_INFLUENCE, "case.outlier", "case.masked_group")
    influence = TABULATED if results.influence and results.model.response.is_tabulated else results.influence
    lines.append(_finding_line("influence", influence, (*codes, "case.unassessable"), _accusing(results, findings)))
    if assumptions:
        lines.append(
            _finding_line("collinearity", assumptions.collinearity, ("collinearity.", "fit.aliased"), findings)
        )
    return tuple(lines)


def _accusing(results: Results, findings: tuple[Finding, ...]) -> tuple[Finding, ...]:
    """Without the notes that clear the sound cases which a masked group makes look bad."""
    swamped = results.model.frame.cases_at(results.influence.screening.swamped) if results.influence else ()
    return tuple(finding for finding in findings if not set(finding.cases) <= set(swamped))


def _check_line(standing: Standing, findings: tuple[Finding, ...]) -> CardLine:
    if isinstance(standing.check, Omitted):
        return CardLine(standing.topic, Outcome.UNCHECKED, omitted=standing.check)
    # A screening rule in the spec can flag cases that the outlier test passes.
    flagged = tuple(each for each in findings if each.code == "case.outlier" and standing.topic is Topic.OUTLIERS)
    clear = standing.reason is Reason.CLEAR and not flagged
    outcome = Outcome.FAILED if standing.has_failed else Outcome.CLEAR if clear else Outcome.LOOK
    return CardLine(standing.topic, outcome, standing, flagged)


def _finding_line(check: str, part: object, codes: tuple[str, ...], findings: tuple[Finding, ...]) -> CardLine:
    if own := tuple(finding for finding in findings if finding.code.startswith(codes)):
        return CardLine(check, Outcome.LOOK, findings=own)
    if part is None or isinstance(part, Omitted):
        return CardLine(check, Outcome.UNCHECKED, omitted=NOT_RUN if part is None else part)
    return CardLine(check, Outcome.CLEAR)

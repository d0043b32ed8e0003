"""Page one's answer: whether the results can be used as they stand."""

from dataclasses import dataclass
from enum import StrEnum

from reportgen.findings.card import CardLine, Outcome, card_lines
from reportgen.findings.finding import Finding, Severity
from reportgen.findings.gathering import MOST_WARNINGS
from reportgen.findings.statement import Statement, caution_statement, unchecked_statement, usable_statement
from reportgen.stages.results import Results

MOST_NOTED = 2
NOTED_ALWAYS = ("assumption.left_out_column", "assumption.underdispersed")
NOTED_WHEN_CALM = ("case.outlier", "case.influential", "group.outlier", "fit.singular", "data.rows_dropped")


class Status(StrEnum):
    USABLE = "usable"
    CAUTION = "caution"
    UNUSABLE = "unusable"
    UNCHECKED = "unchecked"


@dataclass(frozen=True)
class Verdict:
    """`concerns` are the warnings and problems, most important first. `leading` are the findings on page one.

    `statement` is the verdict in the form that templates/findings/_verdict.txt words.
    """

    status: Status
    statement: Finding
    card: tuple[CardLine, ...]
    concerns: tuple[Finding, ...]
    leading: tuple[Finding, ...]


def reach_verdict(results: Results, findings: tuple[Finding, ...]) -> Verdict:
    """The status is read off the card as well as the findings, so a failed check can never leave it usable."""
    concerns, card = tuple(finding for finding in findings if finding.is_concern), card_lines(results, findings)
    if concerns and concerns[0].severity is Severity.PROBLEM:
        is_mended = bool(results.judgement and results.judgement.suggestion and concerns[0].assessment)
        status, statement = Status.UNUSABLE, Statement("unusable", "revised_below" if is_mended else "no_reason")
    elif concerns or any(line.outcome is Outcome.FAILED for line in card):
        status, statement = Status.CAUTION, caution_statement(results.judgement, card, concerns)
    elif results.assumptions and results.assumptions.obstacle is None and results.influence:
        status, statement = Status.USABLE, usable_statement(findings)
    else:
        status, statement = Status.UNCHECKED, unchecked_statement(card)
    worded = Finding("_verdict", Severity.NOTE, evidence=statement)
    return Verdict(status, worded, card, concerns, _leading(_current(findings, results), concerns))


def _current(findings: tuple[Finding, ...], results: Results) -> tuple[Finding, ...]:
    """The findings, less any about the residuals that a revised model makes out of date."""
    suggestion = results.judgement.suggestion if results.judgement else None
    is_refitted = suggestion is not None and not all(remedy.keeps_estimates for remedy in suggestion.remedies)
    return tuple(each for each in findings if not (is_refitted and each.code in NOTED_ALWAYS))


def _leading(findings: tuple[Finding, ...], concerns: tuple[Finding, ...]) -> tuple[Finding, ...]:
    codes = NOTED_ALWAYS if concerns else NOTED_ALWAYS + NOTED_WHEN_CALM
    notes = [finding for finding in findings if finding.code in codes]
    accepted = {
        each.code: each for each in reversed(findings) if each.accepted_because and each not in notes[:MOST_NOTED]
    }
    return (*concerns, *reversed(accepted.values()), *notes[:MOST_NOTED])[:MOST_WARNINGS]

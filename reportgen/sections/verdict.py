"""What page one shows around the verdict: the leading findings, and a remark on each line of the card."""

from dataclasses import dataclass, replace
from typing import Literal

from reportgen.findings.card import CardLine, Outcome
from reportgen.findings.finding import Finding
from reportgen.findings.verdict import Verdict
from reportgen.stages.checks.dispersion import DISPERSION
from reportgen.stages.checks.masking import MASKING
from reportgen.stages.checks.outliers import OUTLIERS
from reportgen.stages.judgement.assessments import Assessment, CheckStatus

# More cases than this are counted, to keep a remark to one line.
MOST_NAMED = 2
OUTCOMES = {
    Outcome.CLEAR: ("✓", "No sign of trouble"),
    Outcome.LOOK: ("△", "Worth a look"),
    Outcome.FAILED: ("✗", "Failed"),
    Outcome.UNCHECKED: ("–", "Could not be checked"),
}


@dataclass(frozen=True)
class FewNamed:
    """Cases in a remark, which names them if they are few and otherwise counts them."""

    cases: tuple[int, ...] = ()

    @property
    def are_few(self) -> bool:
        return len(self.cases) <= MOST_NAMED


@dataclass(frozen=True)
class Remark:
    """templates/sections/_remarks.txt has a phrase for each `case`. `about` are cases named before it."""

    case: Literal[
        "nothing",
        "omitted",
        "by_group",
        "by_cases",
        "by_fault",
        "chance",
        "slight",
        "long_tail",
        "allowed",
        "term",
        "terms",
        "aliased",
    ]
    about: FewNamed = FewNamed()
    by: FewNamed = FewNamed()
    is_partial: bool = False
    text: str = ""
    terms: tuple[str, ...] = ()


@dataclass(frozen=True)
class CardRow:
    title: str
    outcome: Outcome
    symbol: str
    result: str
    remark: Remark


@dataclass(frozen=True)
class VerdictSection:
    """`unshown` counts the warnings that page one has no room for. `acted_on` are the findings that give next steps."""

    rows: tuple[CardRow, ...]
    unshown: int
    is_provisional: bool
    acted_on: tuple[Finding, ...]


def verdict_section(verdict: Verdict) -> VerdictSection:
    rows = (CardRow(line.title, line.outcome, *OUTCOMES[line.outcome], _remark(line)) for line in verdict.card)
    failed = {line.name for line in verdict.card if line.outcome is Outcome.FAILED}
    return VerdictSection(
        tuple(rows),
        max(len(verdict.concerns) - len(verdict.leading), 0),
        bool(failed - {OUTLIERS.name, DISPERSION.name}),
        verdict.concerns or tuple(finding for finding in verdict.leading if finding.code.startswith("case.")),
    )


def _remark(line: CardLine) -> Remark:
    if line.omitted is not None:
        return Remark("omitted", text=line.omitted.reason)
    if (assessment := line.assessment) and assessment.result and assessment.status is not CheckStatus.CLEAR:
        return replace(_reading(assessment), about=FewNamed(assessment.result.cases))
    if cases := tuple(sorted({case for finding in line.findings for case in finding.cases})):
        return Remark("nothing", FewNamed(cases))
    if not line.findings:
        return Remark("nothing")
    code = line.findings[0].code
    terms = dict.fromkeys(term for finding in line.findings if finding.code == code for term in finding.terms)
    return Remark("aliased" if code == "fit.aliased" else "terms", terms=tuple(terms))


def _reading(assessment: Assessment) -> Remark:
    check, trial = assessment.check, assessment.trial
    match assessment.status:
        case CheckStatus.SYMPTOM:
            is_partial = bool(trial and not check.is_about_cases and trial.after.is_suggestive(check))
            if assessment.source is MASKING:
                return Remark("by_group", is_partial=is_partial)
            if trial and trial.remedy.cases:
                return Remark("by_cases", by=FewNamed(trial.remedy.cases), is_partial=is_partial)
            return Remark("by_fault", text=assessment.source.fault if assessment.source else "")
        case CheckStatus.CHANCE:
            return Remark("chance")
        case CheckStatus.SLIGHT:
            is_long_tail = check is OUTLIERS and assessment.result and assessment.result.evidence.is_long_tail
            return Remark("long_tail" if is_long_tail else "slight")
        case CheckStatus.ALLOWED:
            return Remark("allowed")
    terms = assessment.test.terms if assessment.test else ()
    return Remark("term" if terms else "nothing", terms=terms)

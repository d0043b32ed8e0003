"""What page one shows around the verdict: the leading findings, and a remark on each line of the card."""

from dataclasses import dataclass, replace
from typing import Literal

from reportgen.findings.card import CardLine, Outcome
from reportgen.findings.finding import Finding
from reportgen.findings.gathering import SENSITIVITY
from reportgen.pipeline import Analysis
from reportgen.sections.revised import RevisedEffects, revised_effects
from reportgen.stages.checks.clustering import CLUSTERING
from reportgen.stages.checks.masking import MASKING
from reportgen.stages.checks.outliers import OUTLIERS
from reportgen.stages.checks.seasons import SEASONS
from reportgen.stages.judgement.assessments import Assessment, CheckStatus
from reportgen.stages.remedy import Remedy

# More cases than this are counted, to keep a remark to one line.
MOST_NAMED = 2
WHOLE_STAGES = ("assumptions", "influence")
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
        "mild_outlier",
        "slight",
        "long_tail",
        "at_bound",
        "hidden",
        "allowed",
        "accepted",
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
class AdvisedChange:
    """The remedies for one fault, and the finding that gives their reason, unless they are for an `other_grouping`."""

    remedies: tuple[Remedy, ...]
    reason: Finding | None
    other_grouping: tuple[str, ...] = ()


@dataclass(frozen=True)
class VerdictSection:
    """`leading` are the findings on page one that no change stands for, and `unshown` the warnings without room.

    The card has `rows` for the checks that need a remark, and names the `clear` and `unchecked` ones in a line each.
    `acted_on` are the findings that give next steps. `fragile` are conclusions that no warning speaks for.
    """

    changes: tuple[AdvisedChange, ...]
    leading: tuple[Finding, ...]
    details_first: bool
    unshown: int
    revised: RevisedEffects | None
    is_provisional: bool
    rows: tuple[CardRow, ...]
    clear: tuple[str, ...]
    unchecked: tuple[str, ...]
    acted_on: tuple[Finding, ...]
    fragile: tuple[str, ...]


def verdict_section(analysis: Analysis) -> VerdictSection:
    verdict, changes = analysis.verdict, _changes(analysis)
    card, advised = verdict.card, {each.reason for each in changes}
    leading = tuple(finding for finding in verdict.leading if finding not in advised)
    details_first = bool(verdict.concerns) and not changes
    if details_first and leading[0].code.startswith("case."):
        # Its detail already says which conclusions change without those cases.
        leading = tuple(each for each in leading if (each.code, each.cases) != (SENSITIVITY, leading[0].cases))
    remarked = [
        line
        for line in card
        if line.outcome in (Outcome.FAILED, Outcome.LOOK) or (line.name in WHOLE_STAGES and line.omitted is not None)
    ]
    failed = {line.name for line in card if line.outcome is Outcome.FAILED}
    return VerdictSection(
        changes,
        leading,
        details_first,
        max(len(verdict.concerns) - len(verdict.leading), 0),
        revised_effects(analysis),
        bool(failed - {OUTLIERS.name}),
        tuple(CardRow(line.title, line.outcome, *OUTCOMES[line.outcome], _remark(line)) for line in remarked),
        tuple(line.topic for line in card if line.outcome is Outcome.CLEAR),
        tuple(line.topic for line in card if line.outcome is Outcome.UNCHECKED and line not in remarked),
        verdict.concerns or tuple(finding for finding in verdict.leading if finding.code.startswith("case.")),
        () if verdict.concerns else _fragile(analysis),
    )


def _fragile(analysis: Analysis) -> tuple[str, ...]:
    """The coefficients whose sign or significance changes with robust errors, or without a few cases."""
    found = analysis.judgement.robustness if analysis.judgement else None
    return tuple(row.term for row in found.fragile if not row.varies) if found else ()


def _changes(analysis: Analysis) -> tuple[AdvisedChange, ...]:
    judgement = analysis.judgement
    if judgement is None or judgement.suggestion is None:
        return ()
    made = list(zip(judgement.suggestion.faults, judgement.suggestion.remedies, strict=True))
    reasons = {each.assessment.check: each for each in analysis.findings if each.assessment and each.is_concern}
    changes = []
    for check in dict.fromkeys(judgement.suggestion.faults):
        remedies = [remedy for fault, remedy in made if fault is check]
        others = [each for each in remedies if check is CLUSTERING and each.terms != remedies[0].terms]
        changes.append(AdvisedChange(tuple(each for each in remedies if each not in others), reasons.get(check)))
        changes += [AdvisedChange((each,), None, each.terms) for each in others]
    return tuple(changes)


def _remark(line: CardLine) -> Remark:
    if line.omitted is not None:
        return Remark("omitted", text=line.omitted.reason)
    if (assessment := line.assessment) and assessment.status is CheckStatus.HIDDEN:
        return Remark("hidden")
    if assessment and assessment.result and assessment.status is not CheckStatus.CLEAR:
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
            if trial and trial.remedy.cases and len(trial.remedies) == 1:
                is_partial = assessment.lingers and not check.is_about_cases
                if assessment.source is MASKING and trial.remedy.cases == trial.before.made[MASKING].cases:
                    return Remark("by_group", is_partial=is_partial)
                return Remark("by_cases", by=FewNamed(trial.remedy.cases), is_partial=is_partial)
            if trial and trial.remedy.cases and check.is_about_cases:
                return Remark("nothing")  # The earlier changes left these cases standing out.
            source = trial.faults[0] if trial and trial.remedy.cases else assessment.source
            return Remark("by_fault", text=source.fault if source else "")
        case CheckStatus.CHANCE:
            is_named = check is OUTLIERS and assessment.result and assessment.result.cases
            return Remark("mild_outlier" if is_named else "chance")
        case CheckStatus.SLIGHT:
            if check is OUTLIERS and assessment.result and assessment.result.evidence.are_at_bounds:
                return Remark("at_bound")
            return Remark("long_tail" if check is OUTLIERS else "slight")
        case CheckStatus.ALLOWED:
            return Remark("allowed")
        case CheckStatus.ACCEPTED:
            return Remark("accepted")
    terms = assessment.result.terms if assessment.result and check is not SEASONS else ()
    return Remark("terms" if terms else "nothing", terms=terms)

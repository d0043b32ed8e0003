"""What "Do the conclusions survive?" says."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from reportgen.findings.finding import Finding
from reportgen.kinds.kind import Assumption
from reportgen.pipeline import Analysis
from reportgen.stages.influence.conclusions import Change
from reportgen.stages.influence.refits import Refit
from reportgen.stages.influence.verdicts import CaseVerdict
from reportgen.stages.judgement.robustness import Conclusion, Robustness, RobustnessRow

# As many as a table or a paragraph can hold.
MOST_ROWS = 20
MOST_FEWER = 3
MOST_LEVERS = 2
MOST_IN_HEADING = 2
Trying = Literal["without_cases", "robust", "remedied"]


@dataclass(frozen=True)
class ChangedTerms:
    """Terms that change alike. `loses_too` says that a new sign is not significant."""

    change: Change
    terms: tuple[str, ...]
    loses_too: bool = False


@dataclass(frozen=True)
class TrialChanges:
    trying: Trying
    groups: tuple[ChangedTerms, ...]


@dataclass(frozen=True)
class SmallerDeletion:
    cases: tuple[int, ...]
    changed: ChangedTerms


@dataclass(frozen=True)
class RobustnessSection:
    """`levers` are refits without a case of high leverage, which the table keeps, yet a conclusion depends on."""

    case: Literal["nothing_to_vary", "all_hold", "some_change"]
    found: Robustness
    tried: tuple[Trying, ...]
    changes: tuple[TrialChanges, ...]
    fewer: tuple[SmallerDeletion, ...]
    holding: int
    levers: tuple[Refit, ...]
    rows: tuple[RobustnessRow, ...]
    holds: tuple[str, ...]
    varying: tuple[str, ...]
    uses_wald_tests: bool
    heading_names_cases: bool
    remedy_adds_a_part: bool
    has_faults_left: bool


def robustness_section(analysis: Analysis) -> RobustnessSection | None:
    return _section(analysis, analysis.judgement.robustness if analysis.judgement else None)


def survival_of(analysis: Analysis, coefficients: set[str]) -> RobustnessSection | None:
    """What the section says of these coefficients alone."""
    found = analysis.judgement.robustness if analysis.judgement else None
    section = _section(
        analysis, found and replace(found, rows=tuple(row for row in found.rows if row.term in coefficients))
    )
    if section is None:
        return None
    levers = (
        each for each in section.levers if any(shift.change and shift.term in coefficients for shift in each.shifts)
    )
    return replace(section, levers=tuple(levers))


def _section(analysis: Analysis, found: Robustness | None) -> RobustnessSection | None:
    if found is None or not found.rows:
        return None
    trials: dict[Trying, object] = {"without_cases": found.cases, "robust": found.errors, "remedied": found.has_remedy}
    tried = tuple(trying for trying, was_made in trials.items() if was_made)
    suggestion = analysis.judgement.suggestion if analysis.judgement else None
    fragile, untold = found.fragile, found.untold
    holding = tuple(row for row in found.rows if row.holds)
    rows = found.rows if len(found.rows) <= MOST_ROWS else fragile + holding
    fewer = (SmallerDeletion(row.fewer[0], ChangedTerms(row.fewer[1], (row.term,))) for row in fragile if row.fewer)
    return RobustnessSection(
        "nothing_to_vary" if not tried else "some_change" if fragile or untold else "all_hold",
        found,
        tried,
        tuple(each for trying in tried if (each := _changes(trying, fragile, analysis.spec.alpha)).groups),
        tuple(fewer)[:MOST_FEWER],
        sum(row not in untold for row in holding),
        tuple(_levers(analysis.findings, found.cases))[:MOST_LEVERS],
        rows,
        tuple("yes" if row.holds and row not in untold else _why_not(row) for row in rows),
        tuple(row.term for row in found.rows if row.varies),
        Assumption.NORMAL_ERRORS not in analysis.model.assumptions and not analysis.model.kind.distrusts_wald,
        len(found.cases) <= MOST_IN_HEADING,
        bool(suggestion and suggestion.after.model.parts and not analysis.model.parts),
        bool(analysis.judgement and analysis.judgement.beyond),
    )


def _why_not(row: RobustnessRow) -> str:
    return "cannot tell" if row.holds else "varies" if row.varies else "no"


def _changes(trying: Trying, rows: tuple[RobustnessRow, ...], alpha: float) -> TrialChanges:
    after: dict[str, Conclusion] = {row.term: found for row in rows if (found := getattr(row, trying))}
    groups = []
    for change in sorted({found.change for found in after.values() if found.change}):
        terms = tuple(term for term, found in after.items() if found.change is change)
        loses_too = change is Change.REVERSES and all(after[term].p_value >= alpha for term in terms)
        groups.append(ChangedTerms(change, terms, loses_too))
    return TrialChanges(trying, tuple(groups))


def _levers(findings: tuple[Finding, ...], dropped: tuple[int, ...]) -> Iterator[Refit]:
    for finding in findings:
        if finding.code == "case.high_leverage" and isinstance(verdict := finding.evidence, CaseVerdict):
            refit = verdict.sensitive
            if refit and refit.dropped == (verdict.case,) and verdict.case not in dropped:
                yield refit

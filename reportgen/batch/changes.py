"""What differs between a report's last build and this one."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.arrays import Indices, Mask
from reportgen.batch.history import (
    MOST_CASES,
    Build,
    CaseList,
    Changes,
    Headline,
    Moved,
    NewRowsShift,
    Regraded,
    RowChanges,
    StoredEstimate,
)
from reportgen.batch.rows import RowDigests, match_rows
from reportgen.batch.shift import ErrorBudget, shift_between_builds, shift_in_new_rows
from reportgen.data.table import Table
from reportgen.model.frame import Frame
from reportgen.model.model import Model
from reportgen.pipeline import Analysis

ABOUT_CASES = ("case.", "sensitivity.", "assumption.explained_by_cases")

Renumbering = Callable[[int], int]


@dataclass(frozen=True, eq=False)
class _RowMatch:
    """This build's rows beside the last one's. Each mask has a value for each row of this build."""

    old: RowDigests
    new: RowDigests

    @cached_property
    def source(self) -> Indices:
        return match_rows(self.old, self.new)

    @property
    def added(self) -> Mask:
        return self.source < 0

    @property
    def edited(self) -> Mask:
        return np.asarray(~self.added & (self.new.digests != self.old.digests[self.source]))

    @property
    def mended(self) -> Mask:
        """The edited rows that the last build could not use, and so are as new to the model as added ones."""
        return self.edited & (False if self.old.used is None else ~self.old.used[self.source])

    @property
    def were_replaced(self) -> bool:
        """Whether most rows only stand where others stood, as when each month's file takes the place of the last."""
        return bool(np.sum(self.edited & ~self.mended) > np.sum(~self.added & ~self.edited))

    @cached_property
    def numbers(self) -> Indices:
        """The number that each earlier case has now. A removed case has the negative of its own."""
        numbers = -self.old.cases
        numbers[self.source[~self.added]] = self.new.cases[~self.added]
        return numbers

    def renumbered(self, case: int) -> int:
        return int(self.numbers[min(int(np.searchsorted(self.old.cases, case)), len(self.numbers) - 1)])


def compare(
    before: Build, now: Build, old: RowDigests | None, new: RowDigests, analysis: Analysis, reports: int
) -> Changes:
    """The changes from one build to the next. `reports` is the number that share the risk of a false shift."""
    rows = RowChanges(
        before=before.rows_read,
        now=now.rows_read,
        new_columns=tuple(name for name in now.columns if name not in before.columns),
        gone_columns=tuple(name for name in before.columns if name not in now.columns),
    )
    match = None if old is None or rows.new_columns or rows.gone_columns else _RowMatch(old, new)
    fresh, gone, regraded = _finding_changes(before.findings, now.findings, match.renumbered if match else int)
    earlier, later, unlike = _estimated(before), _estimated(now), before.estimates_unlike(now)
    pairs = [Moved(before=earlier[term], now=later[term]) for term in later if term in earlier]
    budget = ErrorBudget(analysis.spec.alpha, reports)
    return Changes(
        since=before.time,
        run=now.run,
        time=now.time,
        causes=tuple(part for part, digest in now.fingerprint.items() if before.fingerprint.get(part) != digest),
        rows=_with_cases(rows, match, analysis.table, analysis.model.frame) if match else rows,
        shift=_shift(before, now, match, analysis.model, budget) if match else None,
        earlier_verdict=before.verdict if before.verdict.status != now.verdict.status else None,
        new_findings=fresh,
        gone_findings=gone,
        regraded_findings=regraded,
        level=before.level,
        earlier_estimates=unlike,
        compared_coefficients=len(pairs),
        moved_coefficients=tuple(pair for pair in pairs if pair.now.term in unlike and _left_its_interval(pair)),
        new_terms=tuple(term for term in later if term not in earlier),
        gone_terms=tuple(term for term in earlier if term not in later),
    )


def _shift(before: Build, now: Build, match: _RowMatch, model: Model, budget: ErrorBudget) -> NewRowsShift | None:
    if not match.were_replaced:
        is_new = np.isin(model.frame.cases, match.new.cases[match.added | match.mended])
        return shift_in_new_rows(model, is_new, budget)
    is_same_model = before.fingerprint.get("spec") == now.fingerprint["spec"]
    return shift_between_builds(before, now, budget) if is_same_model else None


def _estimated(build: Build) -> dict[str, StoredEstimate]:
    return {row.term: row for row in build.coefficients if row.estimate is not None}


def _left_its_interval(pair: Moved) -> bool:
    before, estimate = pair.before, pair.now.estimate
    assert estimate is not None
    low = -math.inf if before.conf_low is None else before.conf_low
    high = math.inf if before.conf_high is None else before.conf_high
    return not low <= estimate <= high


def _with_cases(counts: RowChanges, match: _RowMatch, table: Table, frame: Frame) -> RowChanges:
    """The counts of rows, with the cases that were added, removed, edited, renumbered or of no use."""
    cases, dropped = match.new.cases, frame.dropped
    arrived = match.added | match.were_replaced
    unusable = arrived & np.isin(cases, np.concatenate([dropped.missing, dropped.zero_weight]))
    lists = {
        "added": cases[match.added],
        "removed": match.old.cases[match.numbers < 0],
        "edited": cases[match.edited],
        "renumbered": cases[~match.added & (cases != match.old.cases[match.source])],
        "unusable": cases[unusable],
    }
    gaps = Counter({name: int(table.column(name).missing[unusable].sum()) for name in dropped.missing_by_column})
    facts = {
        "blank_columns": tuple(name for name, count in gaps.most_common() if count),
        "usable": int(np.isin(frame.cases, cases[arrived | match.mended]).sum()),
        "were_replaced": match.were_replaced,
    }
    return counts.model_copy(update={kind: _case_list(own) for kind, own in lists.items()} | facts)


def _case_list(cases: Indices) -> CaseList:
    return CaseList(count=len(cases), cases=tuple(cases[:MOST_CASES].tolist()))


def _subject(finding: Headline, renumbered: Renumbering) -> Hashable:
    """What makes two findings the same one, though their figures differ."""
    cases = finding.cases if finding.code.startswith(ABOUT_CASES) else ()
    terms = () if finding.code.startswith("case.") else finding.terms
    return finding.code, frozenset(map(renumbered, cases)), frozenset(terms)


def _finding_changes(
    before: Sequence[Headline], now: Sequence[Headline], renumbered: Renumbering
) -> tuple[tuple[Headline, ...], tuple[Headline, ...], tuple[Regraded, ...]]:
    unmatched = defaultdict(list)
    for position, finding in enumerate(before):
        unmatched[_subject(finding, renumbered)].append(position)
    new, regraded = [], []
    for finding in now:
        if not (positions := unmatched[_subject(finding, lambda case: case)]):
            new.append(finding)
        elif (severity := before[positions.pop(0)].severity) != finding.severity:
            regraded.append(Regraded(before=severity, now=finding))
    gone = sorted(position for positions in unmatched.values() for position in positions)
    return tuple(new), tuple(before[position] for position in gone), tuple(regraded)

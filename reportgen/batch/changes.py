"""What differs between a report's last build and this one."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence

import numpy as np

from reportgen.arrays import Indices
from reportgen.batch.history import (
    MOST_CASES,
    Build,
    CaseList,
    Changes,
    Headline,
    Moved,
    Regraded,
    RowChanges,
    StoredEstimate,
)
from reportgen.batch.rows import RowDigests, match_rows

# An exact fit's intervals have no width, and its estimates still wobble in their last digits.
ROUNDING = 1e-9
ABOUT_CASES = ("case.", "sensitivity.", "assumption.explained_by_cases")

Renumbering = Callable[[int], int]


def compare(before: Build, now: Build, rows_before: RowDigests | None, rows_now: RowDigests) -> Changes:
    rows, renumbered = _row_changes(before, now, rows_before, rows_now)
    new, gone, regraded = _finding_changes(before.findings, now.findings, renumbered)
    earlier, later = _estimated(before), _estimated(now)
    pairs = [Moved(before=earlier[term], now=later[term]) for term in later if term in earlier]
    return Changes(
        since=before.time,
        causes=tuple(part for part, digest in now.fingerprint.items() if before.fingerprint.get(part) != digest),
        rows=rows,
        earlier_verdict=before.verdict if before.verdict.status != now.verdict.status else None,
        new_findings=new,
        gone_findings=gone,
        regraded_findings=regraded,
        level=before.level,
        compared_coefficients=len(pairs),
        moved_coefficients=tuple(filter(_left_its_interval, pairs)),
        new_terms=tuple(term for term in later if term not in earlier),
        gone_terms=tuple(term for term in earlier if term not in later),
    )


def _estimated(build: Build) -> dict[str, StoredEstimate]:
    return {row.term: row for row in build.coefficients if row.estimate is not None}


def _left_its_interval(pair: Moved) -> bool:
    before, estimate = pair.before, pair.now.estimate
    assert estimate is not None and before.estimate is not None
    low = -math.inf if before.conf_low is None else before.conf_low
    high = math.inf if before.conf_high is None else before.conf_high
    return not low <= estimate <= high and not math.isclose(estimate, before.estimate, rel_tol=ROUNDING)


def _row_changes(before: Build, now: Build, old: RowDigests | None, new: RowDigests) -> tuple[RowChanges, Renumbering]:
    """Also gives the number that each earlier case has now; a removed case gets the negative of its own."""
    counts = RowChanges(
        before=before.rows_read,
        now=now.rows_read,
        new_columns=tuple(name for name in now.columns if name not in before.columns),
        gone_columns=tuple(name for name in before.columns if name not in now.columns),
    )
    if old is None or counts.new_columns or counts.gone_columns:
        return counts, lambda case: case
    earlier = match_rows(old, new)
    kept, source = earlier >= 0, earlier[earlier >= 0]
    numbers = -old.cases
    numbers[source] = new.cases[kept]
    lists = {
        "added": new.cases[~kept],
        "removed": old.cases[numbers < 0],
        "edited": new.cases[kept][new.digests[kept] != old.digests[source]],
        "renumbered": new.cases[kept][new.cases[kept] != old.cases[source]],
    }
    changes = counts.model_copy(update={kind: _case_list(cases) for kind, cases in lists.items()})
    return changes, lambda case: int(numbers[min(int(np.searchsorted(old.cases, case)), len(numbers) - 1)])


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

"""What the index says of one report."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, get_args

from reportgen.batch.history import (
    Changes,
    Headline,
    History,
    Moment,
    ReportKey,
    SeverityName,
    StoredEstimate,
    StoredVerdict,
)
from reportgen.workers.failure import Failure

BuildStatus = Literal["built", "unchanged", "failed"]

SEVERITIES: tuple[SeverityName, ...] = get_args(SeverityName)
# From the best to the worst.
VERDICT_NAMES = {"usable": "Usable", "unchecked": "Unchecked", "caution": "Needs attention", "unusable": "Not usable"}
_PAGES = ("report.html", "report.pdf", "report.docx")


def verdict_name(verdict: StoredVerdict) -> str:
    return VERDICT_NAMES.get(verdict.status, verdict.status)


def verdict_rank(verdict: StoredVerdict | None) -> int:
    return list(VERDICT_NAMES).index(verdict.status) if verdict and verdict.status in VERDICT_NAMES else 0


@dataclass(frozen=True)
class Cohort:
    """What some reports have in common: they are the groups of one table under `by`, or the files of one spec."""

    name: str
    title: str | None
    by: str | None = None


@dataclass(frozen=True)
class Slot:
    """A report's place in the batch. A refused spec has no folder, and neither it nor an absent report has a cohort."""

    name: str
    key: ReportKey
    folder: str | None = None
    cohort: Cohort | None = None


@dataclass(frozen=True)
class Entry:
    """One report as this run leaves it.

    A failed report has no verdict, findings or coefficients. What it does have is the last good one's.
    """

    slot: Slot
    status: BuildStatus
    failure: Failure | None = None
    path: str | None = None
    page: str | None = None
    time: str | None = None
    first_run: int | None = None
    arrivals: tuple[Moment, ...] = ()
    last_changes: Changes | None = None
    rows_used: int | None = None
    verdict: StoredVerdict | None = None
    worst_severity: SeverityName | None = None
    leading_finding: Headline | None = None
    leading_concern: Headline | None = None
    level: float | None = None
    coefficients: tuple[StoredEstimate, ...] = ()
    changes: Changes | None = None
    absent_since: Moment | None = None

    @property
    def gravity(self) -> tuple[bool, int, int]:
        severity = SEVERITIES.index(self.worst_severity) if self.worst_severity else -1
        return self.status == "failed", severity, verdict_rank(self.verdict)


def by_cohort(entries: Iterable[Entry]) -> dict[Cohort, list[Entry]]:
    cohorts = defaultdict(list)
    for entry in entries:
        if entry.slot.cohort:
            cohorts[entry.slot.cohort].append(entry)
    return dict(cohorts)


def current_entry(slot: Slot, status: BuildStatus, history: History, run: int) -> Entry:
    build = history.latest
    return replace(
        _stored_entry(slot, status, history),
        rows_used=build.rows_used,
        verdict=build.verdict,
        worst_severity=max((finding.severity for finding in build.findings), key=SEVERITIES.index, default=None),
        leading_finding=build.findings[0] if build.findings else None,
        leading_concern=next((finding for finding in build.findings if finding.is_concern), None),
        level=build.level,
        coefficients=build.coefficients,
        changes=build.changes if build.run == run else None,
    )


def failed_entry(slot: Slot, failure: Failure, history: History | None = None) -> Entry:
    return replace(_stored_entry(slot, "failed", history) if history else Entry(slot, "failed"), failure=failure)


def _stored_entry(slot: Slot, status: BuildStatus, history: History) -> Entry:
    return Entry(
        slot,
        status,
        path=slot.folder,
        page=next((name for name in _PAGES if name in history.outputs), "results.json"),
        time=history.latest.time,
        first_run=history.first_run,
        arrivals=history.arrivals,
        last_changes=history.latest_changes,
    )

"""What the index says of one report."""

from dataclasses import dataclass
from typing import Literal, get_args

from reportgen.batch.history import Changes, Headline, History, ReportKey, SeverityName, StoredEstimate, StoredVerdict
from reportgen.workers.failure import Failure

BuildStatus = Literal["built", "unchanged", "failed"]

SEVERITIES: tuple[SeverityName, ...] = get_args(SeverityName)
_VERDICTS = ("usable", "unchecked", "caution", "unusable")
_PAGES = ("report.html", "report.pdf", "report.docx")


@dataclass(frozen=True)
class Slot:
    """A report's place in the batch. `family` is shared by the groups of one table. A refused spec has no folder."""

    name: str
    key: ReportKey
    folder: str | None = None
    family: "GroupSource | None" = None


@dataclass(frozen=True)
class GroupSource:
    name: str
    by: str


@dataclass(frozen=True)
class Entry:
    """A failed report has no verdict or findings. Its `path`, `page` and `time` are those of the last good one."""

    slot: Slot
    status: BuildStatus
    failure: Failure | None = None
    path: str | None = None
    page: str | None = None
    time: str | None = None
    rows_used: int | None = None
    verdict: StoredVerdict | None = None
    worst_severity: SeverityName | None = None
    leading_finding: Headline | None = None
    level: float | None = None
    coefficients: tuple[StoredEstimate, ...] = ()
    changes: Changes | None = None

    @property
    def gravity(self) -> tuple[bool, int, int]:
        severity = SEVERITIES.index(self.worst_severity) if self.worst_severity else -1
        verdict = _VERDICTS.index(self.verdict.status) if self.verdict and self.verdict.status in _VERDICTS else 0
        return self.status == "failed", severity, verdict


def current_entry(slot: Slot, status: BuildStatus, history: History, run: int) -> Entry:
    build = history.latest
    return Entry(
        slot,
        status,
        path=slot.folder,
        page=_page(history),
        time=build.time,
        rows_used=build.rows_used,
        verdict=build.verdict,
        worst_severity=max((finding.severity for finding in build.findings), key=SEVERITIES.index, default=None),
        leading_finding=build.findings[0] if build.findings else None,
        level=build.level,
        coefficients=build.coefficients,
        changes=build.changes if build.run == run else None,
    )


def failed_entry(slot: Slot, failure: Failure, history: History | None = None) -> Entry:
    if history is None:
        return Entry(slot, "failed", failure)
    return Entry(slot, "failed", failure, slot.folder, _page(history), history.latest.time)


def _page(history: History) -> str:
    return next((name for name in _PAGES if name in history.outputs), "results.json")

"""The top of the index: one sentence, and the alerts under their headings."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from reportgen.batch.alerts import Alert, AlertKind
from reportgen.batch.change_note import ChangeRemark, remark
from reportgen.batch.entry import Entry
from reportgen.render.numbers import MOST_LISTED

# The rest of a heading's alerts are folded away. A choice: the headings then fit a screen or two.
MOST_ALERTS_SHOWN = 4

_HEADINGS = (
    ("Failed", "problem", (AlertKind.FAILED,)),
    ("Verdict changed", "warning", (AlertKind.WORSE, AlertKind.BETTER)),
    ("Moved", "warning", (AlertKind.SHIFTED, AlertKind.MOVED)),
    ("Check the data", "warning", (AlertKind.UNUSABLE_ROWS, AlertKind.LOOKALIKE, AlertKind.SILENT, AlertKind.VANISHED)),
    ("New", "note", (AlertKind.NEW,)),
    ("Standing warnings", "note", (AlertKind.STANDING,)),
)


@dataclass(frozen=True)
class NamedReports:
    """The reports that a line of the summary names, and how many others it counts."""

    shown: Sequence[Entry]
    rest: int

    @classmethod
    def of(cls, entries: Sequence[Entry]) -> Self:
        return cls(entries[:MOST_LISTED], len(entries[MOST_LISTED:]))


@dataclass(frozen=True)
class AlertList:
    heading: str
    severity: str
    shown: Sequence[Alert]
    folded: Sequence[Alert]


@dataclass(frozen=True)
class IndexSummary:
    """The answer to "what needs me today?"."""

    answer: ChangeRemark
    tone: str
    lists: Sequence[AlertList]


def summary_of(entries: Sequence[Entry], alerts: Sequence[Alert]) -> IndexSummary:
    needy = {entry.slot.key for alert in alerts if alert.needs_a_look for entry in alert.reports}
    standing = tuple(entry for entry in entries if entry.leading_concern and entry.slot.key not in needy)
    if needy:
        answer = remark("needs_a_look", len(needy))
        # Beside news, the warnings that are no news get one line.
        others = [Alert(AlertKind.STANDING, standing, (remark("see_table"),))] if standing else []
    else:
        answer = remark("only_warnings", len(standing)) if standing else remark("all_is_well")
        others = [Alert(AlertKind.STANDING, (own,), (remark("headline", own.leading_concern),)) for own in standing]
    lists = []
    for heading, severity, kinds in _HEADINGS:
        if own := [alert for alert in (*alerts, *others) if alert.kind in kinds]:
            severity = severity if any(alert.needs_a_look for alert in own) else "note"
            lists.append(AlertList(heading, severity, own[:MOST_ALERTS_SHOWN], own[MOST_ALERTS_SHOWN:]))
    is_grave = any(entry.failure or entry.worst_severity == "problem" for entry in entries)
    return IndexSummary(answer, "unusable" if is_grave else "caution" if needy or standing else "usable", lists)

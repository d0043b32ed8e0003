"""What needs the reader today: what failed, what changed its verdict, what moved, and accidents in the data."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from math import inf

from reportgen.batch.change_note import ChangeRemark, first_few, remark, shift_remarks, unusable_rows
from reportgen.batch.deliveries import Delivery
from reportgen.batch.entry import Cohort, Entry, by_cohort, verdict_name, verdict_rank
from reportgen.batch.history import Changes
from reportgen.data.levels import is_slip, level_key


class AlertKind(StrEnum):
    """The kinds of alert, in the order that the index gives them."""

    FAILED = "failed"
    WORSE = "worse"
    BETTER = "better"
    SHIFTED = "shifted"
    MOVED = "moved"
    UNUSABLE_ROWS = "unusable_rows"
    LOOKALIKE = "lookalike"
    SILENT = "silent"
    VANISHED = "vanished"
    NEW = "new"
    STANDING = "standing"


@dataclass(frozen=True)
class Alert:
    """One thing to tell of some reports. `time` is when it happened, unless it is simply how things stand."""

    kind: AlertKind
    reports: tuple[Entry, ...]
    remarks: tuple[ChangeRemark, ...]
    time: str | None = None

    @property
    def needs_a_look(self) -> bool:
        return self.kind not in (AlertKind.BETTER, AlertKind.NEW, AlertKind.STANDING)


def alerts_for(
    entries: Sequence[Entry], absent: Sequence[Entry], deliveries: dict[Cohort, Delivery], now: str
) -> list[Alert]:
    """Every alert, by kind. Within a kind they keep the order of `entries`."""
    alerts = [
        Alert(AlertKind.FAILED, (entry,), (remark("failure", entry.failure),)) for entry in entries if entry.failure
    ]
    first_runs = (entry.first_run for entry in (*entries, *absent) if entry.first_run is not None)
    opening_run = min(first_runs, default=0) or 1  # A first build too old to be kept is taken for the batch's first.
    for cohort, members in by_cohort(entries).items():
        delivery = deliveries[cohort]
        for entry in members:
            if changes := delivery.changes_of(entry):
                alerts += _change_alerts(entry, changes, delivery)
        alerts += _attendance_alerts(cohort, members, delivery, opening_run)
    alerts += _vanished(entries, absent, deliveries, now)
    return sorted(alerts, key=lambda alert: list(AlertKind).index(alert.kind))


def _change_alerts(entry: Entry, changes: Changes, delivery: Delivery) -> Iterator[Alert]:
    if lost := unusable_rows(changes.rows):
        yield Alert(AlertKind.UNUSABLE_ROWS, (entry,), tuple(lost), changes.time)
    if not delivery.is_news(changes):
        return
    if verdict := _verdict_alert(entry, changes):
        yield verdict
    if changes.shift and changes.shift.found:
        yield Alert(AlertKind.SHIFTED, (entry,), tuple(shift_remarks(changes.shift)), changes.time)
    elif changes.moved_coefficients and not changes.shift:
        # Where the new rows were tested, this looser rule would only add false alarms.
        moved = first_few([remark("moved_estimate", pair, changes.level) for pair in changes.moved_coefficients])
        yield Alert(AlertKind.MOVED, (entry,), tuple(moved), changes.time)


def _verdict_alert(entry: Entry, changes: Changes) -> Alert | None:
    """The alert for another verdict, or for a new warning or problem under the same one."""
    assert entry.verdict
    raised = (*changes.new_findings, *(change.now for change in changes.regraded_findings if change.before == "note"))
    concern = next((finding for finding in raised if finding.is_concern), None)
    earlier = changes.earlier_verdict
    if earlier is None:
        return Alert(AlertKind.WORSE, (entry,), (remark("new_concern", concern),), changes.time) if concern else None
    turn = remark("verdict_turned", verdict_name(entry.verdict), verdict_name(earlier))
    if verdict_rank(entry.verdict) < verdict_rank(earlier):
        return Alert(AlertKind.BETTER, (entry,), (turn,), changes.time)
    reasons = [remark("headline", finding) for finding in (entry.leading_concern,) if finding]
    return Alert(AlertKind.WORSE, (entry,), (turn, *reasons), changes.time)


def _attendance_alerts(cohort: Cohort, members: list[Entry], delivery: Delivery, opening_run: int) -> Iterator[Alert]:
    """The alerts for reports that look like another, that got no rows, or that are new."""
    newcomers = [
        entry
        for entry in members
        if entry.first_run and entry.first_run > opening_run and delivery.is_news(entry.arrivals[-1])
    ]
    unproven = [*newcomers, *(entry for entry in members if entry.first_run is None)]
    strays = dict(_lookalikes(members, unproven)) if cohort.by else {}
    for entry in members:
        if usual := strays.get(entry.slot.name):
            yield Alert(AlertKind.LOOKALIKE, (entry,), (remark("lookalike", usual.slot.key.group, cohort.by),))

    sound = [entry for entry in members if entry.verdict and entry.slot.name not in strays]
    grown = [entry for entry in sound if delivery.reached(entry) and len(entry.arrivals) > 1]
    silent = tuple(entry for entry in sound if not delivery.reached(entry))
    # Of a pattern's files, one that grows alone is most likely the current month's.
    if silent and delivery.first_run and (cohort.by or len(grown) > 1):
        yield Alert(AlertKind.SILENT, silent, (remark("silent"),))
    if not cohort.by:
        latest = max((entry.first_run or 0 for entry in newcomers), default=0)
        newcomers = [entry for entry in newcomers if entry.first_run == latest]
    if new := tuple(entry for entry in newcomers if entry.slot.name not in strays):
        yield Alert(AlertKind.NEW, new, (remark("new", len(new)),), max(entry.arrivals[-1].time for entry in new))


def _lookalikes(groups: list[Entry], unproven: list[Entry]) -> Iterator[tuple[str, Entry]]:
    """The name of each group that is another's but for capitals and spaces, or, if it is new, for one letter."""
    spellings = defaultdict(list)
    for entry in sorted(groups, key=_seniority):
        spellings[_spelling(entry)].append(entry)
    for usual, *others in spellings.values():
        yield from ((entry.slot.name, usual) for entry in others)
    names = {entry.slot.name for entry in unproven}
    established = {key: usual for key, (usual, *_) in spellings.items() if usual.slot.name not in names}
    for entry in unproven:
        typed = _spelling(entry)
        if typed not in established and (meant := next((key for key in established if is_slip(typed, key)), None)):
            yield entry.slot.name, established[meant]


def _spelling(entry: Entry) -> str:
    return level_key(entry.slot.key.group or "")


def _seniority(entry: Entry) -> tuple[float, int]:
    """Sorts the oldest group first, and then the largest."""
    return inf if entry.first_run is None else entry.first_run, -(entry.rows_used or 0)


def _was_misspelling(gone: Entry, present: Entry) -> bool:
    """Whether a group that has gone was only a later, stray spelling of one that remains."""
    one, other = gone.slot.key, present.slot.key
    if (one.spec, one.file) != (other.spec, other.file) or _seniority(present) > _seniority(gone):
        return False
    typed, meant = _spelling(gone), _spelling(present)
    return typed == meant or (gone.first_run != present.first_run and is_slip(typed, meant))


def _vanished(
    entries: Sequence[Entry], absent: Sequence[Entry], deliveries: dict[Cohort, Delivery], now: str
) -> Iterator[Alert]:
    """The alert for reports that went missing with the latest delivery. A stray spelling that was mended is not one."""
    latest = {entry.slot.key.spec: deliveries[entry.slot.cohort] for entry in entries if entry.slot.cohort}
    missed = []
    for entry in absent:
        since, delivery = entry.absent_since, latest.get(entry.slot.key.spec, Delivery(0, now))
        if since and delivery.is_news(since) and not any(_was_misspelling(entry, other) for other in entries):
            missed.append((since.time, entry))
    if missed:
        reports = tuple(entry for _, entry in missed)
        yield Alert(AlertKind.VANISHED, reports, (remark("vanished", len(missed)),), max(time for time, _ in missed))

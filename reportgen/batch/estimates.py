"""The index's tables: each report's verdict, and its estimates beside last time's."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from reportgen.batch.alerts import Alert, AlertKind
from reportgen.batch.change_note import ChangeRemark, remark
from reportgen.batch.deliveries import Delivery
from reportgen.batch.entry import Cohort, Entry, by_cohort, verdict_name
from reportgen.batch.history import Changes
from reportgen.formula.design import INTERCEPT

# A choice: as many columns as fit the page beside the verdict, and two lines of a phone's card.
MOST_COLUMNS = 4

# These matter more than a verdict on the rows that were fitted, and so take its place.
_OVERRIDING = {
    AlertKind.SHIFTED: "New rows differ",
    AlertKind.UNUSABLE_ROWS: "New rows unusable",
    AlertKind.LOOKALIKE: "Misspelt?",
    AlertKind.SILENT: "No new rows",
}


@dataclass(frozen=True)
class EstimateCell:
    term: str
    now: float | None
    was: float | None = None
    in_new_rows: float | None = None
    emphasis: str = ""


@dataclass(frozen=True)
class ReportRow:
    """One report's line. `tone` is the class that colours its `state`."""

    entry: Entry
    state: str
    tone: str
    notes: Sequence[ChangeRemark]
    dated: Sequence[ChangeRemark]
    new_cases: int
    estimates: Sequence[EstimateCell]


@dataclass(frozen=True)
class EstimateTable:
    """One cohort's reports. `heading` is None where the page's title already says which they are."""

    heading: str | None
    corner: str
    terms: Sequence[str]
    rows: Sequence[ReportRow]
    terms_left_out: int


def estimate_tables(
    entries: Sequence[Entry], alerts: Sequence[Alert], deliveries: dict[Cohort, Delivery]
) -> list[EstimateTable]:
    """A table for each cohort. Reports with an alert lead, in the alerts' order, and the rest keep theirs."""
    accidents = {
        entry.slot.name: _OVERRIDING[alert.kind]
        for alert in alerts
        if alert.kind in _OVERRIDING
        for entry in alert.reports
    }
    ranks: dict[str, int] = {}
    for entry in (entry for alert in alerts if alert.needs_a_look for entry in alert.reports):
        ranks.setdefault(entry.slot.name, len(ranks))
    cohorts = by_cohort(sorted(entries, key=lambda entry: ranks.get(entry.slot.name, len(ranks))))
    titles = Counter(cohort.title for cohort in cohorts)
    tables = []
    for cohort, members in cohorts.items():
        changed = [(entry, deliveries[cohort].changes_of(entry)) for entry in members]
        every = list(dict.fromkeys(row.term for entry in members for row in entry.coefficients))
        terms = _leading_terms(every, [changes for _, changes in changed if changes])
        rows = [
            _row(entry, changes, terms, accidents.get(entry.slot.name), deliveries[cohort].now)
            for entry, changes in changed
        ]
        heading = cohort.title if cohort.title and titles[cohort.title] == 1 else cohort.name
        corner = cohort.by or "Report"
        tables.append(
            EstimateTable(heading if len(cohorts) > 1 else None, corner, terms, rows, len(every) - len(terms))
        )
    return tables


def _moved_terms(changes: Changes | None) -> list[str]:
    if changes is None:
        return []
    if changes.shift:
        return [moved.term for moved in changes.shift.terms]
    return [pair.now.term for pair in changes.moved_coefficients]


def _leading_terms(terms: list[str], changes: list[Changes]) -> list[str]:
    """The terms that get a column, in the model's order: those that moved come first, and the intercept last."""
    moved = {term for own in changes for term in _moved_terms(own)}
    chosen = sorted(terms, key=lambda term: (term not in moved, term == INTERCEPT))[:MOST_COLUMNS]
    return [term for term in terms if term in chosen]


def _row(entry: Entry, changes: Changes | None, terms: list[str], accident: str | None, now: str) -> ReportRow:
    notes = [remark("headline", entry.leading_concern)] if entry.leading_concern else []
    if entry.failure or entry.verdict is None:
        state, tone = "Failed", "unusable"
        notes += [remark("kept_report")] if entry.path and entry.verdict is None else []
    elif accident:
        state, tone = accident, "unusable" if entry.verdict.status == "unusable" else "caution"
    else:
        state, tone = verdict_name(entry.verdict), entry.verdict.status
    estimates = {row.term: row.estimate for row in entry.coefficients}
    cells = [_cell(term, estimates.get(term), changes) for term in terms]
    return ReportRow(
        entry, state, tone, notes, _dated(entry, changes, now), changes.rows.usable if changes else 0, cells
    )


def _dated(entry: Entry, changes: Changes | None, now: str) -> list[ChangeRemark]:
    """The day of a report's results, unless they came with the latest delivery and on the day of this run."""
    last = entry.last_changes
    time = last.time if last and last.is_news else entry.arrivals[0].time if entry.arrivals else entry.time
    is_fresh = time is None or (time[:10] == now[:10] and (changes is not None or last is None))
    return [] if is_fresh else [remark("as_of", time)]


def _cell(term: str, estimate: float | None, changes: Changes | None) -> EstimateCell:
    if changes is None:
        return EstimateCell(term, estimate)
    shifted = changes.shift.terms if changes.shift and not changes.rows.were_replaced else ()
    in_new_rows = next((moved.new for moved in shifted if moved.term == term), None)
    emphasis = "moved" if term in _moved_terms(changes) else ""
    return EstimateCell(term, estimate, changes.earlier_estimates.get(term), in_new_rows, emphasis)

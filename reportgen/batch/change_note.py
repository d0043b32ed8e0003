"""What there is to say of a report's changes. Each case here is named for its macro in templates/batch/wording.html."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from reportgen.batch.history import CaseList, Changes, Headline, NewRowsShift, RowChanges, changes_to_keep

# These are choices, so that the note stays a paragraph and a short list. history.json has the rest.
MOST_CASES_NAMED = 8
MOST_FINDINGS_NAMED = 6
MOST_TERMS_NAMED = 2

CAUSE_NAMES = {
    "data": "its data",
    "spec": "the spec",
    "thresholds": "the thresholds",
    "templates": "the templates",
    "branding": "the logo or style sheet",
    "validation": "the validation file",
    "formats": "the formats",
    "version": "the version of reportgen",
}


@dataclass(frozen=True)
class ChangeRemark:
    """One sentence: the macro that words it, and what that is given."""

    macro: str
    arguments: tuple[object, ...]


def remark(macro: str, *arguments: object) -> ChangeRemark:
    return ChangeRemark(macro, arguments)


@dataclass(frozen=True)
class ChangeNote:
    """A report's section on what changed. When this build has no news, `earlier` is the note of the last that had."""

    changes: Changes
    earlier: "ChangeNote | None" = None

    @classmethod
    def for_report(cls, changes: Changes, last_changes: Changes | None) -> Self:
        kept = changes_to_keep(last_changes, changes)
        return cls(changes, cls(kept) if kept and kept is not changes else None)

    @property
    def cause(self) -> ChangeRemark:
        names = [CAUSE_NAMES.get(cause, cause) for cause in self.changes.causes]
        return remark("inputs_changed", names) if names else remark("same_inputs")

    @property
    def alarms(self) -> list[ChangeRemark]:
        """What the reader must not miss: new rows that went unused, or that do not follow the model."""
        shift = self.changes.shift
        return [*unusable_rows(self.changes.rows), *(shift_remarks(shift) if shift and shift.found else ())]

    @property
    def rows(self) -> list[ChangeRemark]:
        remarks = list(_row_remarks(self.changes)) or [remark("same_rows")]
        rows, shift = self.changes.rows, self.changes.shift
        if shift and not shift.found:
            remarks += shift_remarks(shift)
        elif not shift and rows.usable:
            remarks.append(remark("shift_untested"))
        if verdict := self.changes.earlier_verdict:
            remarks.append(remark("earlier_verdict", verdict))
        return remarks

    @property
    def findings(self) -> list[ChangeRemark]:
        """The warnings and problems that came, went or changed their severity. Notes are only counted."""
        changes, renumbered = self.changes, self.changes.rows.renumbered
        was_renumbered = bool(renumbered and renumbered.count)
        remarks = [remark("new_finding", finding) for finding in _concerns(changes.new_findings)]
        remarks += [remark("regraded_finding", change) for change in changes.regraded_findings]
        for finding in _concerns(changes.gone_findings):
            remarks.append(
                remark("renumbered_gone_finding" if was_renumbered and finding.cases else "gone_finding", finding)
            )
        if rest := remarks[MOST_FINDINGS_NAMED:]:
            remarks[MOST_FINDINGS_NAMED:] = [remark("more_findings", len(rest))]
        return remarks

    @property
    def results(self) -> list[ChangeRemark]:
        changes = self.changes
        remarks = [] if self.findings else [remark("same_concerns")]
        for macro, findings in (("new_notes", changes.new_findings), ("gone_notes", changes.gone_findings)):
            if count := len(findings) - len(_concerns(findings)):
                remarks.append(remark(macro, count))
        if changes.moved_coefficients:
            remarks.append(remark("left_intervals", len(changes.moved_coefficients)))
        elif changes.compared_coefficients:
            remarks.append(remark("within_intervals", changes.level))
        terms = (("new_terms", changes.new_terms), ("gone_terms", changes.gone_terms))
        remarks += [remark(macro, names) for macro, names in terms if names]
        if changes.moved_coefficients and "spec" in changes.causes:
            remarks.append(remark("model_may_differ"))
        return remarks


def _concerns(findings: tuple[Headline, ...]) -> list[Headline]:
    return [finding for finding in findings if finding.is_concern]


def unusable_rows(rows: RowChanges) -> list[ChangeRemark]:
    """The remarks on new rows that the model could not use, if at least half of them were lost."""
    count = rows.unusable.count if rows.unusable else 0
    if not count or count < rows.usable:
        return []
    lost = remark("most_unusable", count, count + rows.usable) if rows.usable else remark("all_unusable", count)
    return [lost, remark("blank_columns", rows.blank_columns) if rows.blank_columns else remark("no_weight")]


def shift_remarks(shift: NewRowsShift) -> list[ChangeRemark]:
    evidence = remark("adjusted_p" if shift.reports > 1 else "plain_p", shift)
    if not shift.found:
        return [remark("no_shift", shift, evidence)]
    moved = first_few([remark("shifted_term", term) for term in shift.terms])
    moved += [remark("shifted_level", shift.level)] if shift.level else []
    return [remark("shift", shift, evidence), *(moved or [remark("shift_unplaced")])]


def first_few(moved: list[ChangeRemark]) -> list[ChangeRemark]:
    """The first remarks on coefficients that moved, and a count of the others."""
    rest = len(moved[MOST_TERMS_NAMED:])
    return [*moved[:MOST_TERMS_NAMED], remark("more_shifted", rest)] if rest else moved


def _row_remarks(changes: Changes) -> Iterator[ChangeRemark]:
    rows = changes.rows
    if rows.before != rows.now:
        yield remark("row_count", rows)
    for macro, columns in (("new_columns", rows.new_columns), ("gone_columns", rows.gone_columns)):
        if columns:
            yield remark(macro, columns)
    if rows.added is None and "data" in changes.causes:
        yield remark("rows_unmatched")
    if rows.were_replaced:
        yield remark("rows_replaced")
        return
    for macro, cases in (("rows_added", rows.added), ("rows_edited", rows.edited), ("rows_removed", rows.removed)):
        if cases and cases.count:
            yield remark(macro, cases.count, _case_numbers(cases))
    if rows.renumbered and rows.renumbered.count:
        yield remark("rows_renumbered", rows.renumbered.count)
    if rows.unusable and rows.unusable.count and not unusable_rows(rows):
        yield remark("some_unusable", rows.unusable.count, _case_numbers(rows.unusable))


def _case_numbers(cases: CaseList) -> ChangeRemark:
    return (
        remark("these_cases", cases.cases) if cases.count <= MOST_CASES_NAMED else remark("first_case", cases.cases[0])
    )

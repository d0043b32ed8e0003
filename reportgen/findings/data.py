"""How the data were read, and which cases were left out."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from reportgen.data.notes import NoteKind, ReadingNote
from reportgen.data.table import Table
from reportgen.findings.finding import Finding, Severity
from reportgen.formula.syntax import column_names
from reportgen.model.frame import Dropped, Frame
from reportgen.model.model import Model
from reportgen.stages.eda.gaps import GroupDifference, dropped_differences

# Past this share, the complete cases may well differ from the rest.
LARGE_MISSING_SHARE = 0.2
# More would crowd the sentence.
MOST_QUOTED = 2
# With these the numbers may be wrong, and only the analyst can tell.
DOUBTS: tuple[NoteKind, ...] = ("likely_code", "total_kept", "odd_row", "swallowed_lines")


@dataclass(frozen=True)
class ReadingNotes:
    """The notes by kind, in the order in which they arose. With a `doubt`, that note's kind is the only one."""

    source: str
    notes: Mapping[NoteKind, tuple[ReadingNote, ...]]
    doubt: ReadingNote | None = None


@dataclass(frozen=True)
class RowsDropped:
    """The cases left out. `gaps` counts each column's missing values, the most first."""

    dropped: Dropped
    rows_read: int
    rows_used: int
    missing_share: float
    gaps: tuple[tuple[str, int], ...]
    known_to_differ: bool

    @property
    def gaps_in(self) -> Literal["no_column", "one_column", "several_columns"]:
        if not len(self.dropped.missing):
            return "no_column"
        return "one_column" if len(self.gaps) == 1 else "several_columns"

    @property
    def is_costly(self) -> bool:
        """Whether much is lost, and no other finding says so."""
        return self.missing_share > LARGE_MISSING_SHARE and not self.known_to_differ


@dataclass(frozen=True)
class DroppedDiffer:
    """How the cases dropped for missing values differ. `lacking` is the column with the most gaps."""

    differences: tuple[GroupDifference, ...]
    count: int
    missing_share: float
    lacking: str
    has_one_gap: bool
    risk: Literal["response_differs", "response_missing", "predictors_differ"]

    @property
    def quoted(self) -> tuple[GroupDifference, ...]:
        return self.differences[:MOST_QUOTED]

    @property
    def unquoted(self) -> list[str]:
        return [each.name for each in self.differences[MOST_QUOTED:]]


@dataclass(frozen=True)
class FewCases:
    """What the data are short of. `count` is of the rarer outcome, or else of residual degrees of freedom."""

    shortage: Literal["outcomes_for_the_model", "outcomes", "cases"]
    count: int
    slopes: int


def few_cases(model: Model, rarer_outcomes: int | None, *, too_few_for_the_model: bool) -> Finding:
    slopes = model.fit.rank - model.formula.intercept
    if rarer_outcomes is None:
        evidence = FewCases("cases", model.fit.df_residual, slopes)
    else:
        evidence = FewCases("outcomes_for_the_model" if too_few_for_the_model else "outcomes", rarer_outcomes, slopes)
    return Finding("data.few_cases", Severity.WARNING if too_few_for_the_model else Severity.NOTE, evidence=evidence)


def data_findings(table: Table, model: Model, alpha: float) -> Iterator[Finding]:
    yield from _read_as(table, model)
    differing = _dropped_differ(table, model, alpha)
    yield from filter(None, [differing])
    yield from _rows_dropped(table, model.frame, known_to_differ=differing is not None)


def _dropped_differ(table: Table, model: Model, alpha: float) -> Finding | None:
    """It takes over the warning that much is lost."""
    frame = model.frame
    if not (differences := dropped_differences(table, frame, alpha)):
        return None
    gaps, count = frame.dropped.missing_by_column, len(frame.dropped.missing)
    names, lacking = tuple(each.name for each in differences), max(gaps, key=gaps.__getitem__)
    response = set(column_names(model.formula.response))
    evidence = DroppedDiffer(
        differences,
        count,
        count / (len(frame) + count),
        lacking,
        len(gaps) == 1,
        "response_differs"
        if response & set(names)
        else "response_missing"
        if lacking in response
        else "predictors_differ",
    )
    severity = Severity.WARNING if evidence.missing_share > LARGE_MISSING_SHARE else Severity.NOTE
    return Finding("data.dropped_differ", severity, terms=names, evidence=evidence)


def _read_as(table: Table, model: Model) -> Iterator[Finding]:
    frame = model.frame
    names = dict.fromkeys(filter(None, (*frame.columns, model.options.weights, frame.order_name)))
    notes = [*table.notes, *(note for name in names if name in table.columns for note in table.columns[name].notes)]
    for kind in DOUBTS:
        if doubts := [kept for note in notes if note.kind == kind and (kept := _among_used(note, frame))]:
            cases = tuple(sorted({case for note in doubts for case in note.cases}))
            terms = tuple(note.column for note in doubts if note.column)
            evidence = replace(_reading(table, doubts), doubt=doubts[0])
            yield Finding("data.read_as", Severity.WARNING, cases, terms, evidence)
    if settled := [note for note in notes if note.kind not in DOUBTS]:
        yield Finding("data.read_as", Severity.NOTE, evidence=_reading(table, settled))


def _among_used(note: ReadingNote, frame: Frame) -> ReadingNote | None:
    """The note, narrowed to the cases that the model uses; None if it was only about others."""
    cases = frame.cases_at(frame.rows_of(note.cases))
    return replace(note, cases=cases) if cases or not note.cases else None


def _reading(table: Table, notes: list[ReadingNote]) -> ReadingNotes:
    kinds = dict.fromkeys(note.kind for note in notes)
    return ReadingNotes(table.source.name, {kind: tuple(note for note in notes if note.kind == kind) for kind in kinds})


def _rows_dropped(table: Table, frame: Frame, *, known_to_differ: bool) -> Iterator[Finding]:
    dropped = frame.dropped
    if not len(cases := dropped.cases):
        return
    share = len(dropped.missing) / (len(frame) + len(dropped.missing))
    gaps = tuple(sorted(dropped.missing_by_column.items(), key=lambda gap: -gap[1]))
    evidence = RowsDropped(dropped, len(table), len(frame), share, gaps, known_to_differ)
    severity = Severity.WARNING if evidence.is_costly else Severity.NOTE
    yield Finding("data.rows_dropped", severity, tuple(cases.tolist()), evidence=evidence)

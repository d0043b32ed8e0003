"""The class list: a plain table, or a learning platform's own export. An id is text: 007 is not 7."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from pathlib import Path

from reportgen.data.read import TextTable, read_text_table
from reportgen.errors import InputError, excerpt, listed, suggestion
from reportgen.marking.id_columns import LIKELY_HEADINGS, IdKind, StudentColumn, fittest, id_columns, position_of
from reportgen.marking.matching import Directory, column_matches, students_by_row
from reportgen.marking.spec import MarkingSpec
from reportgen.render.numbers import plural

# The headings are those of Moodle's mod/assign/feedback/offline and Canvas's lib/gradebook_importer.rb.
CANVAS_HEADINGS = ("SIS User ID", "SIS Login ID", "Integration ID", "Root Account", "Section")
POINTS_POSSIBLE = "Points Possible"
MOODLE_ITEM = re.compile(r"(.+) \((Real|Percentage|Letter|Feedback)\)")
_CANVAS_TEST_STUDENT = ("Student, Test", "Test Student")


class RosterFormat(StrEnum):
    PLAIN = "plain"
    MOODLE_WORKSHEET = "moodle_worksheet"
    MOODLE_GRADEBOOK = "moodle_gradebook"
    CANVAS_GRADEBOOK = "canvas_gradebook"


@dataclass(frozen=True)
class Roster:
    """A roster as it was read. `source` names it in messages."""

    table: TextTable
    source: str

    @cached_property
    def format(self) -> RosterFormat:
        names = self.table.names
        if "Identifier" in names and "Grade" in names:
            return RosterFormat.MOODLE_WORKSHEET
        if names[:1] in (("Student",), ("LastName",)) and "ID" in names[1:3] and set(CANVAS_HEADINGS) & set(names):
            return RosterFormat.CANVAS_GRADEBOOK
        return RosterFormat.MOODLE_GRADEBOOK if any(map(MOODLE_ITEM.fullmatch, names)) else RosterFormat.PLAIN

    @cached_property
    def people(self) -> TextTable:
        """The rows that are students. Canvas adds rows about the assignments, and a student to test a course with."""
        table = self.table
        if self.format is not RosterFormat.CANVAS_GRADEBOOK:
            return table
        kept = [
            (row, line)
            for row, line in zip(table.rows, table.lines, strict=True)
            if row[0] and row[0] not in (POINTS_POSSIBLE, *_CANVAS_TEST_STUDENT) and row[:2] != ("Student", "Test")
        ]
        return TextTable(table.names, tuple(row for row, _ in kept), tuple(line for _, line in kept))

    def id_columns(self, spec: MarkingSpec) -> list[StudentColumn]:
        """The columns that could name a student. Canvas's Student is a name, unless the lecturer chooses it."""
        is_canvas = self.format is RosterFormat.CANVAS_GRADEBOOK
        is_asked = spec.names_student_column or not is_canvas
        try:
            chosen = position_of(self.people, spec.student_column) if is_asked else None
        except InputError as error:
            raise InputError(error.message, file=self.source) from None
        names = [0] if is_canvas and self.table.names[0] == "Student" else []
        columns = id_columns(self.people, chosen, names=names)
        return [each for each in columns if self.format is RosterFormat.PLAIN or each.kind is not IdKind.UNKNOWN]

    def ids(self, spec: MarkingSpec, others: Sequence[Directory] = ()) -> tuple[str, ...]:
        """The id in each row of `people`: from the chosen column, the one that `others` know, or the fittest."""
        columns = self.id_columns(spec)
        column = fittest(columns)
        if not (column and column.kind is IdKind.CHOSEN) and (matches := column_matches(columns, others)):
            known = matches[0].column
            if column is None or known.kind is not IdKind.NAME or matches[0].directory.column.kind is IdKind.CHOSEN:
                spare = column.values if column else known.values
                return tuple(value or other for value, other in zip(known.values, spare, strict=True))
        if column is None:
            raise no_id_column(spec, self.table, self.source)
        return column.values

    def students(self, spec: MarkingSpec, known: Sequence[Directory]) -> list[str | None]:
        """The student of each row of `people`, among those who are already `known`."""
        return students_by_row(column_matches(self.id_columns(spec), known), len(self.people.rows))

    def directories(self, spec: MarkingSpec, students: Sequence[str | None]) -> list[Directory]:
        """Each way in which this roster names the `students` of its rows."""
        return [Directory(column, students) for column in self.id_columns(spec)]


def read_roster(path: Path, spec: MarkingSpec) -> Roster:
    return Roster(read_text_table(path, likely=(spec.student_column, *LIKELY_HEADINGS)), str(path))


def no_id_column(spec: MarkingSpec, table: TextTable, source: str) -> InputError:
    advice = (
        f"{suggestion(spec.student_column, table.names, 'columns')} Rename the column of ids, or set student_column."
    )
    return InputError(f"There is no column {excerpt(spec.student_column)}. {advice}", file=source)


def on_lines(lines: Sequence[int]) -> str:
    return f"{plural(lines, 'line')} {listed(lines)}"


def class_of(roster: Roster, ids: Sequence[str]) -> tuple[list[str], list[str]]:
    """Each student once, in the file's order, and what the lecturer should know about the list."""
    lines, spellings = defaultdict(list), defaultdict(list)
    for student, line in zip(ids, roster.people.lines, strict=True):
        lines[student].append(line)
    notices = []
    if unnamed := lines.pop("", None):
        notices.append(f"{roster.source} has no student id on {on_lines(unnamed)}.")
    if not lines:
        raise InputError("The roster lists no students. Put one id on each line, under a heading.", file=roster.source)
    for student, found in lines.items():
        spellings[student.casefold()].append(student)
        if len(found) > 1:
            notices.append(f"{excerpt(student)} is repeated in {roster.source}, on {on_lines(found)}, and counts once.")
    for twins in spellings.values():
        if len(twins) > 1:
            notices.append(f"The ids {listed(twins)} differ only in capitals. They count as different students.")
    return list(lines), notices

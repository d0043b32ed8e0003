"""Which student each row of a table belongs to, when two files need not name students in the same way."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from reportgen.marking.id_columns import IdKind, StudentColumn


class Directory:
    """One way to name the students: each one's value in a column."""

    def __init__(self, column: StudentColumn, students: Iterable[str | None]) -> None:
        self.column = column
        self._exact, self._folded = defaultdict(set), defaultdict(set)
        for value, student in zip(column.values, students, strict=True):
            if value and student:
                self._exact[value].add(student)
                self._folded[column.key(value)].add(student)

    def student(self, value: str) -> str | None:
        """The one student who has this value, or who has it but for capitals."""
        found = self._exact.get(value) or self._folded.get(self.column.key(value), set())
        return next(iter(found)) if len(found) == 1 else None


def own_ids(students: Sequence[str]) -> Directory:
    return Directory(StudentColumn("", IdKind.CHOSEN, tuple(students)), students)


@dataclass(frozen=True)
class ColumnMatch:
    """A table's column, read by one directory. `students` has each row's student, where there is one."""

    column: StudentColumn
    directory: Directory
    students: tuple[str | None, ...]

    @property
    def count(self) -> int:
        return sum(student is not None for student in self.students)

    @property
    def kinds(self) -> tuple[IdKind, IdKind]:
        return self.column.kind, self.directory.column.kind

    @property
    def is_credible(self) -> bool:
        """Whether the match is more than chance. Where a heading says nothing, most rows must match."""
        if self.kinds == (IdKind.EMAIL_STEM, IdKind.EMAIL_STEM):
            return False
        return 2 * self.count > len(self.students) if IdKind.UNKNOWN in self.kinds else self.count > 0


def column_matches(columns: Sequence[StudentColumn], directories: Sequence[Directory]) -> list[ColumnMatch]:
    """The ways in which the table names the students, the best first.

    The lecturer's chosen column leads, and then whichever finds the most. Two students may share a name, so names serve
    only when nothing else does.
    """
    matches = [
        ColumnMatch(column, directory, tuple(map(directory.student, column.values)))
        for column in columns
        for directory in directories
    ]
    ranked = sorted(
        (match for match in matches if match.is_credible),
        key=lambda match: (
            match.column.kind is not IdKind.CHOSEN,
            IdKind.NAME in match.kinds,
            -match.count,
            IdKind.EMAIL_STEM in match.kinds,
        ),
    )
    return ranked[:1] + [match for match in ranked[1:] if max(match.kinds) < IdKind.UNKNOWN]


def students_by_row(matches: Sequence[ColumnMatch], rows: int) -> list[str | None]:
    """Each row's student, by the best match that finds one."""
    return [next(filter(None, (match.students[row] for match in matches)), None) for row in range(rows)]

"""Who is in the class, and every way in which an answer sheet may name them."""

from collections.abc import Sequence
from dataclasses import dataclass

from reportgen.errors import InputError, listed
from reportgen.marking.assignment import Assignment, directories_of
from reportgen.marking.id_columns import StudentColumn
from reportgen.marking.matching import Directory, own_ids
from reportgen.marking.roster import Roster, class_of, on_lines
from reportgen.marking.spec import MarkingSpec


@dataclass(frozen=True)
class ClassList:
    """The students, with the latest `roster` and the student of each of its `rows`."""

    students: list[str]
    directories: list[Directory]
    roster: Roster | None
    rows: Sequence[str | None]
    notices: list[str]


def class_on_roster(roster: Roster, spec: MarkingSpec, answers: Sequence[StudentColumn]) -> ClassList:
    """The class of a roster, whose ids are those that the `answers` use unless `student_column` says otherwise."""
    ids = roster.ids(spec, [Directory(column, column.values) for column in answers])
    students, notices = class_of(roster, ids)
    return ClassList(students, [own_ids(students), *roster.directories(spec, ids)], roster, ids, notices)


def class_assigned(assignment: Assignment, later: Roster | None, spec: MarkingSpec) -> ClassList:
    """The students who have data. The roster that they were assigned from, and a `later` one, give them more names."""
    students, directories = [each.student for each in assignment.students], directories_of(assignment, spec)
    roster, notices = later or assignment.stored_roster, []
    rows = roster.students(spec, directories) if roster else []
    if later:
        if not any(rows):
            message = f"No column names the students who were assigned data, such as {listed(students[:2])}."
            raise InputError(f"{message} Add a column that does.", file=later.source)
        if new := [line for line, student in zip(later.people.lines, rows, strict=True) if student is None]:
            notices.append(f"{later.source} has students who were assigned no data, on {on_lines(new)}.")
        directories += later.directories(spec, rows)
    return ClassList(students, directories, roster, rows, notices)

"""The attempts on an answer sheet, matched to the class, and those of each student's that are to be marked."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from reportgen.errors import InputError, excerpt, listed
from reportgen.marking.grading.class_list import ClassList
from reportgen.marking.grading.marks import Unmarked
from reportgen.marking.grading.sheets.answer_sheet import AnswerSheet
from reportgen.marking.grading.sheets.attempts import Attempt, in_order
from reportgen.marking.grading.typed_numbers import BLANKS
from reportgen.marking.id_columns import IdKind, StudentColumn, fittest
from reportgen.marking.matching import ColumnMatch, column_matches, students_by_row
from reportgen.marking.roster import no_id_column, on_lines
from reportgen.marking.spec import MarkingSpec
from reportgen.render.exports.csv_text import unguard_cell


@dataclass(frozen=True)
class Submission:
    """One student's `attempts` that are to be marked, out of `every` one that the file has under their id."""

    student: str
    attempts: tuple[Attempt, ...]
    every: tuple[Attempt, ...]
    remarks: tuple[str, ...]


@dataclass(frozen=True)
class Submissions:
    """Who is to be marked and who is not. `students` has the student of each row of the sheet."""

    handed_in: list[Submission]
    unmarked: list[Unmarked]
    students: list[str | None]
    notices: list[str]


def match_submissions(sheet: AnswerSheet, spec: MarkingSpec, enrolled: ClassList | None) -> Submissions:
    """Each student's answers. With no list of the `enrolled`, nobody is unknown or missing."""
    matches = _matches(sheet, enrolled) if enrolled else []
    column = _id_column(sheet, spec, matches, enrolled)
    students = students_by_row(matches, len(sheet.attempts)) if enrolled else [value or None for value in column.values]
    attempts, remarks, unmarked = defaultdict(list), defaultdict[str, list[str]](list), []
    for row, (student, attempt) in enumerate(zip(students, sheet.attempts, strict=True)):
        if student is None:
            unmarked.append(_stranger(column.values[row], attempt.line, enrolled.students if enrolled else ()))
        else:
            attempts[student].append(attempt)
            remarks[student] += _id_remarks(student, row, attempt.line, column, matches)
    handed_in = []
    for student, every in attempts.items():
        if submitted := [attempt for attempt in every if attempt.unsubmitted is None]:
            chosen, why = _chosen(submitted, spec.repeats)
            said = (*remarks[student], *_passed_over(every), *why)
            handed_in.append(Submission(student, tuple(chosen), tuple(every), said))
        else:
            unmarked.append(_unsubmitted(student, every))
    missing = [student for student in (enrolled.students if enrolled else ()) if student not in attempts]
    unmarked += [Unmarked(student, "missing", "Missing from the answers file.") for student in missing]
    notices = (
        []
        if column.kind is IdKind.CHOSEN
        else [f"The students are known by “{excerpt(column.heading)}” in the answers."]
    )
    return Submissions(handed_in, unmarked, students, notices)


def _matches(sheet: AnswerSheet, enrolled: ClassList) -> list[ColumnMatch]:
    """How the sheet names the class. On a tie the email leads: a form records it, where a number is typed."""
    columns = sorted(sheet.id_columns, key=lambda column: column.kind is not IdKind.EMAIL)
    return column_matches(columns, enrolled.directories)


def _id_column(
    sheet: AnswerSheet, spec: MarkingSpec, matches: Sequence[ColumnMatch], enrolled: ClassList | None
) -> StudentColumn:
    if matches:
        return matches[0].column
    column = fittest(sheet.id_columns)
    if column and column.kind is IdKind.CHOSEN:
        return column
    if column is None or (enrolled is None and spec.names_student_column):
        raise no_id_column(spec, sheet.table, sheet.source)
    if enrolled:
        raise InputError(
            f"No column names the students as the class list does: it has ids such as {listed(enrolled.students[:2])}, "
            f"and {excerpt(column.heading)} has {listed(list(filter(None, column.values))[:2])}. "
            "Give --roster a table that has both.",
            file=sheet.source,
        )
    return column


def _id_remarks(
    student: str, row: int, line: int, column: StudentColumn, matches: Sequence[ColumnMatch]
) -> Iterator[str]:
    """What is odd about how the row names its student."""
    if not matches:
        return
    typed, used = column.values[row], next(match for match in matches if match.students[row])
    if used.column is not column:
        what = f"{excerpt(typed)} is not in the class" if typed else f"{excerpt(column.heading)} is empty"
        yield f"On line {line}, {what}, so the student was found by {excerpt(used.column.heading)}."
    elif typed != student and typed.casefold() == student.casefold():
        yield f"The id on line {line} is typed as {excerpt(typed)}."
    if other := next((match for match in matches if match.students[row] not in (None, student)), None):
        yield f"On line {line}, {excerpt(other.column.heading)} is that of {excerpt(other.students[row])}. Check it."


def _stranger(typed: str, line: int, enrolled: Sequence[str]) -> Unmarked:
    if not typed:
        return Unmarked("", "unnamed", f"Line {line} of the answers has no student id.")
    alike = [student for student in enrolled if student.casefold().lstrip("0") == typed.casefold().lstrip("0")]
    guess = f" Is it {' or '.join(map(excerpt, alike))}? If so, correct the id there." if alike else ""
    return Unmarked(typed, "unknown", f"Unknown: on line {line} of the answers, but not in the class.{guess}")


def _is_blank(attempt: Attempt) -> bool:
    return all(unguard_cell(text) in BLANKS for text in attempt.answers.values())


def _unsubmitted(student: str, attempts: Sequence[Attempt]) -> Unmarked:
    begun = [attempt for attempt in attempts if attempt.unsubmitted != "-"]
    if not begun:
        return Unmarked(student, "missing", "Listed in the answers file, with no attempt.")
    saved = [attempt for attempt in begun if not _is_blank(attempt)]
    last = (saved or begun)[-1]
    advice = " It has answers in it: to mark them, change its state to Finished." if saved else ""
    return Unmarked(student, "unsubmitted", f"Nothing was submitted: line {last.line} is “{last.unsubmitted}”.{advice}")


def _passed_over(attempts: Sequence[Attempt]) -> Iterator[str]:
    for attempt in attempts:
        if attempt.unsubmitted not in (None, "-"):
            yield f"Line {attempt.line} of the answers is “{attempt.unsubmitted}”, and is not marked."


def _chosen(attempts: Sequence[Attempt], repeats: str) -> tuple[Sequence[Attempt], list[str]]:
    """The submitted attempts to mark, and what to say of the choice. An empty one never displaces another."""
    filled = [attempt for attempt in attempts if not _is_blank(attempt)] or attempts[:1]
    kept, outcome = filled, "with different answers: those go to review"
    if all(attempt.answers == filled[0].answers for attempt in filled):
        kept = filled[:1]
        outcome = (
            "with the same answers"
            if len(filled) == len(attempts)
            else f"and line {kept[0].line} is marked, as the rest are empty or the same"
        )
    elif repeats != "review" and (ordered := in_order(filled)):
        kept = ordered[:1] if repeats == "first" else ordered[-1:]
        outcome = f"and line {kept[0].line} is marked, as the {repeats}"
    elif repeats != "review":
        outcome = "with dates that may put the day or the month first: the answers that differ go to review"
    remarks = (
        [f"Repeated on {on_lines([each.line for each in attempts])} of the answers, {outcome}."]
        if len(attempts) > 1
        else []
    )
    return kept, remarks + (["Every answer is blank."] if _is_blank(kept[0]) else [])

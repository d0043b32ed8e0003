"""The answers file, matched to the questions and to the class."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from reportgen.data.read import read_text_table
from reportgen.errors import InputError, excerpt, listed, suggestion
from reportgen.marking.grading.marks import Unmarked
from reportgen.marking.roster import by_folded_id, on_lines, student_ids
from reportgen.marking.scheme import Question, Scheme


@dataclass
class Submission:
    """One student's answers. `attempts` holds those on each line that is to be marked, by question id."""

    student: str
    attempts: dict[int, dict[str, str]] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)


def read_submissions(
    path: Path, scheme: Scheme, enrolled: Sequence[str] | None
) -> tuple[list[Submission], list[Unmarked]]:
    """Each student's answers, and who gets no mark. With no list of the `enrolled`, nobody is unknown or missing."""
    wanted = [scheme.spec.student_column, *(question.spec.column or question.id for question in scheme.questions)]
    table = read_text_table(path, wanted)
    typed_ids = student_ids(table, scheme.spec.student_column, path)
    positions = {question.id: _position(question, table.names, path) for question in scheme.questions}
    known, spellings = set(enrolled or ()), by_folded_id(enrolled or ())
    submissions: dict[str, Submission] = {}
    unmarked = []
    for typed, row, line in zip(typed_ids, table.rows, table.lines, strict=True):
        matches = [typed] if enrolled is None or typed in known else spellings.get(typed.casefold(), [])
        if not typed or len(matches) != 1:
            unmarked.append(_stranger(typed, line, enrolled or ()))
            continue
        submission = submissions.setdefault(matches[0], Submission(matches[0]))
        submission.attempts[line] = {name: row[position] for name, position in positions.items()}
        if typed != matches[0]:
            submission.remarks.append(f"The id on line {line} is typed as {excerpt(typed)}.")
    for submission in submissions.values():
        _choose_attempts(submission, scheme.spec.repeats)
    missing = [student for student in enrolled or () if student not in submissions]
    unmarked += [Unmarked(student, "missing", "Missing from the answers file.") for student in missing]
    return list(submissions.values()), unmarked


def _position(question: Question, names: Sequence[str], path: Path) -> int:
    """The column of a question. A form heads it with the question's words, often after its id."""
    wanted = question.spec.column or question.id
    heading = re.compile(rf"[\[(]?{re.escape(wanted)}(?:[\]):.]| [-–])(?:\s.*)?", re.IGNORECASE | re.DOTALL)
    words = (question.spec.ask or "").casefold().split()
    for found in (
        [name == wanted for name in names],
        [bool(heading.fullmatch(name)) or (bool(words) and name.casefold().split() == words) for name in names],
    ):
        if sum(found) == 1:
            return found.index(True)
        if any(found):
            rivals = listed([name for name, matches in zip(names, found, strict=True) if matches])
            message = f"Several columns could hold {excerpt(question.id)}: {rivals}. Give the question a column."
            raise InputError(message, file=str(path))
    advice = f"{suggestion(wanted, names, 'columns')} Rename the column, or give the question a column in marking.yaml."
    raise InputError(f"There is no column {excerpt(wanted)}. {advice}", file=str(path))


def _stranger(typed: str, line: int, enrolled: Sequence[str]) -> Unmarked:
    if not typed:
        return Unmarked("", "unnamed", f"Line {line} of the answers has no student id.")
    alike = [student for student in enrolled if student.casefold().lstrip("0") == typed.casefold().lstrip("0")]
    guess = f" Is it {' or '.join(map(excerpt, alike))}? If so, correct the id there." if alike else ""
    return Unmarked(typed, "unknown", f"Unknown: on line {line} of the answers, but not in the class.{guess}")


def _choose_attempts(submission: Submission, repeats: str) -> None:
    attempts: Mapping[int, dict[str, str]] = submission.attempts
    lines = list(attempts)
    if len(lines) > 1:
        if all(answers == attempts[lines[0]] for answers in attempts.values()):
            kept, outcome = lines[:1], "with the same answers"
        elif repeats == "review":
            kept, outcome = lines, "with different answers: those go to review"
        else:
            kept = lines[:1] if repeats == "first" else lines[-1:]
            outcome = f"and line {kept[0]} is marked"
        submission.attempts = {line: attempts[line] for line in kept}
        submission.remarks.append(f"Repeated on {on_lines(lines)} of the answers, {outcome}.")
    if not any(text for answers in submission.attempts.values() for text in answers.values()):
        submission.remarks.append("Every answer is blank.")

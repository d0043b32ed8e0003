"""Which columns of an answer sheet hold answers, in a plain table and in each platform's export."""

import html
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from reportgen.data.read import TextTable
from reportgen.marking.id_columns import names_a_student

LIKELY_HEADINGS = ("Response 1", "Timestamp", "Completion time", "submitted", "n correct", "EarnedPoints")


@dataclass(frozen=True)
class AnswerColumn:
    """A column that may hold answers.

    `words` are the question's, as far as the heading gives them. Moodle gives them in each row instead, in the column
    `words_at`, and gives the question's `number`.
    """

    position: int
    words: str
    words_at: int | None = None
    number: str | None = None


@dataclass(frozen=True)
class SheetLayout:
    """The columns of answers, and those that are the platform's `own` and name no student.

    A `platform` lists its questions in order. `tidy` turns one of its cells into the text that the student typed.
    """

    platform: str | None
    columns: tuple[AnswerColumn, ...]
    own: frozenset[int] = frozenset()
    tidy: Callable[[str], str] = str


def layout_of(table: TextTable) -> SheetLayout:
    for recognize in (_moodle, _canvas_classic, _canvas_new, _microsoft, _google):
        if layout := recognize(table):
            return layout
    return SheetLayout(None, tuple(AnswerColumn(*column) for column in enumerate(table.names)))


def _unnamed(table: TextTable) -> frozenset[int]:
    return frozenset(position for position, name in enumerate(table.names) if not names_a_student(name))


def _moodle(table: TextTable) -> SheetLayout | None:
    """The Responses report (mod/quiz/report/responses): Response 1, after Question 1 if the question text is shown."""
    columns = []
    for position, name in enumerate(table.names):
        if found := re.fullmatch(r"Response (\S+)", name):
            question = f"Question {found[1]}"
            words_at = table.names.index(question) if question in table.names else None
            columns.append(AnswerColumn(position, "", words_at, found[1]))
    return (
        SheetLayout("Moodle", tuple(columns), _unnamed(table)) if any(each.number == "1" for each in columns) else None
    )


def _canvas_classic(table: TextTable) -> SheetLayout | None:
    """The Student Analysis (quiz_statistics/student_analysis.rb): "2968: the question", and then its points."""
    if {"n correct", "section_id", "sis_id"}.isdisjoint(table.names):
        return None
    headings = ((position, re.fullmatch(r"[0-9]+: ?(.*)", name)) for position, name in enumerate(table.names))
    columns = tuple(AnswerColumn(position, found[1]) for position, found in headings if found)
    return SheetLayout("Canvas", columns, _unnamed(table), _canvas_text) if columns else None


def _canvas_new(table: TextTable) -> SheetLayout | None:
    """The Student Analysis of New Quizzes: ItemID, ItemType, the question, EarnedPoints and Status."""
    names = table.names
    columns = tuple(AnswerColumn(at, names[at]) for at, after in enumerate(names[1:]) if after == "EarnedPoints")
    return SheetLayout("Canvas", columns, _unnamed(table), _canvas_text) if columns else None


def _canvas_text(cell: str) -> str:
    """Canvas escapes a comma within one of several choices, and may keep an essay's markup."""
    if re.match(r"<(?:p|div)[ >]", cell):
        lines = re.sub(r"</(?:p|div|li)>|<br ?/?>", "\n", cell)
        cell = html.unescape(re.sub(r"</?[a-zA-Z][^<>]*>", "", lines)).strip()
    return cell.replace("\\,", ",")


def _microsoft(table: TextTable) -> SheetLayout | None:
    """Microsoft Forms. Its ID counts the responses, and a quiz has "Points - " and "Feedback - " for each question."""
    if not {"Start time", "Completion time"} <= set(table.names):
        return None
    own = r"I[Dd]|(Start|Completion|Last modified|Grade posted) time|Total points|Quiz feedback|(Points|Feedback) - .*"
    return _form("Microsoft Forms", table, [bool(re.fullmatch(own, name)) for name in table.names])


def _google(table: TextTable) -> SheetLayout | None:
    """Google Forms. A quiz has a Score such as "3 / 5", and its download has [Score] and [Feedback] columns."""
    if table.names[:1] != ("Timestamp",):
        return None
    is_own = [
        bool(re.fullmatch(r"Timestamp|Total score|.* \[(?:Score|Feedback)\]", name))
        or (name == "Score" and position < 3)
        for position, name in enumerate(table.names)
    ]
    return _form("Google Forms", table, is_own)


def _form(platform: str, table: TextTable, is_own: Sequence[bool]) -> SheetLayout:
    columns = tuple(AnswerColumn(position, name) for position, name in enumerate(table.names) if not is_own[position])
    return SheetLayout(platform, columns, frozenset(position for position, own in enumerate(is_own) if own))

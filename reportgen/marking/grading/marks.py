"""The mark for one answer, and one student's marks together."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from reportgen.marking.right_answer import RightAnswer
from reportgen.marking.wording import worded


class MarkStatus(StrEnum):
    CORRECT = "correct"
    FOLLOW_THROUGH = "follow_through"
    SLIP = "slip"
    PARTIAL = "partial"
    WRONG = "wrong"
    BLANK = "blank"
    REVIEW = "review"
    DECIDED = "decided"


@dataclass(frozen=True)
class StatusWords:
    """A status as a heading on the class page, and as a student is told it."""

    heading: str
    to_student: str


STATUS_WORDS = {
    MarkStatus.CORRECT: StatusWords("Correct", "correct"),
    MarkStatus.FOLLOW_THROUGH: StatusWords("Followed through", "right, given your earlier answers"),
    MarkStatus.SLIP: StatusWords("Slip", "a slip"),
    MarkStatus.PARTIAL: StatusWords("Partial", "partly right"),
    MarkStatus.WRONG: StatusWords("Wrong", "not right"),
    MarkStatus.BLANK: StatusWords("Blank", "not answered"),
    MarkStatus.DECIDED: StatusWords("Decided", "marked by the marker"),
    MarkStatus.REVIEW: StatusWords("To review", "with the marker"),
}


@dataclass(frozen=True)
class Ruling:
    """What was decided of an answer, and why.

    `reason` names the macro in templates/marking/notes.txt that gave the `note`. `evidence` is for a review.
    """

    status: MarkStatus
    reason: str | None = None
    note: str = ""
    evidence: tuple[str, ...] = ()


def note(macro: str, /, **details: Any) -> str:
    """A sentence of templates/marking/notes.txt."""
    return worded("notes", macro, **details)


def explained(status: MarkStatus, reason: str, /, **details: Any) -> Ruling:
    return Ruling(status, reason, note(reason, **details))


@dataclass(frozen=True)
class MarkedAnswer:
    """One answer with its marks.

    `right_answer` is None when the data leave it undefined, and `right_text` words it. `comment` is the marker's. A
    stored decision may be about the answer as it was `once_shown`.
    """

    id: str
    given: str
    ruling: Ruling
    marks: float
    right_answer: RightAnswer | None
    right_text: str
    comment: str = ""
    once_shown: tuple[str, ...] = ()

    @property
    def status(self) -> MarkStatus:
        return self.ruling.status


@dataclass(frozen=True)
class Script:
    """One student's marked answers."""

    student: str
    answers: tuple[MarkedAnswer, ...]
    remarks: tuple[str, ...] = ()

    @property
    def to_review(self) -> int:
        return sum(mark.status is MarkStatus.REVIEW for mark in self.answers)

    @property
    def total(self) -> float | None:
        """The sum of the marks. None until the marker has chosen between the student's repeated answers."""
        if any(mark.status is MarkStatus.REVIEW and mark.ruling.reason == "repeated" for mark in self.answers):
            return None
        return round(sum(mark.marks for mark in self.answers), 9)


@dataclass(frozen=True)
class Unmarked:
    """A student with no marks, and a `remark` that says why.

    `reason` is missing, unsubmitted, unknown, unnamed or failed.
    """

    student: str
    reason: str
    remark: str

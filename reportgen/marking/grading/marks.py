"""The mark for one answer, and one student's marks together."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from reportgen.marking.right_answer import RightAnswer
from reportgen.render.environment import built_in_environment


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
class Ruling:
    """`reason` names the macro in templates/marking/notes.txt that gave the `note`. `evidence` is for a review."""

    status: MarkStatus
    reason: str | None = None
    note: str = ""
    evidence: tuple[str, ...] = ()


def worded(reason: str, /, **details: Any) -> str:
    notes = built_in_environment().get_template("marking/notes.txt").module
    return " ".join(filter(None, getattr(notes, reason)(**details).replace("\n", " ").split(" ")))


def explained(status: MarkStatus, reason: str, /, **details: Any) -> Ruling:
    return Ruling(status, reason, worded(reason, **details))


@dataclass(frozen=True)
class MarkedAnswer:
    """`truth` is None when the data leave it undefined; `right_answer` words it. `comment` is the marker's."""

    id: str
    given: str
    ruling: Ruling
    marks: float
    right_answer: RightAnswer | None
    right_text: str
    comment: str = ""

    @property
    def status(self) -> MarkStatus:
        return self.ruling.status


@dataclass(frozen=True)
class Script:
    student: str
    answers: tuple[MarkedAnswer, ...]
    remarks: tuple[str, ...] = ()

    @property
    def to_review(self) -> int:
        return sum(mark.status is MarkStatus.REVIEW for mark in self.answers)

    @property
    def total(self) -> float | None:
        """None until the marker has chosen between the student's repeated answers."""
        if any(mark.status is MarkStatus.REVIEW and mark.ruling.reason == "repeated" for mark in self.answers):
            return None
        return round(sum(mark.marks for mark in self.answers), 9)


@dataclass(frozen=True)
class Unmarked:
    """`reason` is missing, unknown, unnamed or failed. `remark` says it in words."""

    student: str
    reason: str
    remark: str

"""The class as a whole: the spread of marks, each question's difficulty, the common slips and the review queue."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reportgen.marking.grading.likeness import Likeness
from reportgen.marking.grading.marks import MarkedAnswer, MarkStatus, Script, Unmarked
from reportgen.marking.scheme import Question, Scheme

# Wrong answers whose note is the same for everyone who made the mistake.
NAMED_MISTAKES = ("wrong_sign", "too_few_figures")


@dataclass(frozen=True)
class QuestionSummary:
    """How one question went. `share` is of the marks on offer, over the answers that no longer await review."""

    question: Question
    counts: Counter[str]
    share: float | None
    queue: tuple[tuple[str, MarkedAnswer], ...]


@dataclass(frozen=True)
class CommonSlip:
    question: str
    note: str
    students: int


@dataclass(frozen=True, eq=False)
class MarkedClass:
    scheme: Scheme
    scripts: Sequence[Script]
    unmarked: Sequence[Unmarked]
    likenesses: Sequence[Likeness]
    folders: dict[str, str]
    own_data: bool

    @property
    def totals(self) -> list[float]:
        return [script.total for script in self.scripts if script.total is not None]

    @property
    def spread(self) -> dict[str, float]:
        names = ("lowest", "lower_quartile", "median", "upper_quartile", "highest")
        quantiles = np.quantile(self.totals, [0, 0.25, 0.5, 0.75, 1]).tolist()
        return dict(zip(names, quantiles, strict=True)) | {"mean": math.fsum(self.totals) / len(self.totals)}

    @property
    def to_review(self) -> int:
        return sum(script.to_review for script in self.scripts)

    @property
    def questions(self) -> list[QuestionSummary]:
        return [self._summary(position, question) for position, question in enumerate(self.scheme.questions)]

    def _summary(self, position: int, question: Question) -> QuestionSummary:
        marks = [(script.student, script.answers[position]) for script in self.scripts]
        settled = [mark.marks for _, mark in marks if mark.status is not MarkStatus.REVIEW]
        queue = tuple((student, mark) for student, mark in marks if mark.status is MarkStatus.REVIEW)
        # The blanks alone would make a question that is still being marked look impossible.
        is_known = settled and question.marks and len(queue) <= len(settled)
        share = sum(settled) / (len(settled) * question.marks) if is_known else None
        return QuestionSummary(question, Counter(mark.status.value for _, mark in marks), share, queue)

    @property
    def slips(self) -> list[CommonSlip]:
        counts = Counter(
            (mark.id, mark.ruling.note)
            for script in self.scripts
            for mark in script.answers
            if mark.status is MarkStatus.SLIP or mark.ruling.reason in NAMED_MISTAKES
        )
        return [CommonSlip(*slip, count) for slip, count in counts.most_common()]

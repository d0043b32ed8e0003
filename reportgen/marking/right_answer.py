"""A right answer, and what kind of answer it calls for."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from reportgen.errors import InputError, listed
from reportgen.formula.design import INTERCEPT
from reportgen.marking.key import AnswerKey
from reportgen.marking.lookup import look_up
from reportgen.marking.paths import AnswerPath
from reportgen.render import numbers

# A choice: about two lines of case numbers.
MOST_LISTED = 40
RECOMMENDED = "selection.recommended.formula"
CASE_FIELDS = ("case", "cases", "dropped", "dropped_cases", "outliers", "influential")


class AnswerKind(StrEnum):
    NUMBER = "number"
    CASES = "cases"
    TERMS = "terms"
    YES_NO = "yes_no"
    TEXT = "text"
    MODEL = "model"


@dataclass(frozen=True)
class RightAnswer:
    """A right answer. `value` is a number (an int for a count), a tuple of cases or of terms, a bool, or text."""

    kind: AnswerKind
    value: Any

    def text(self, figures: int) -> str:
        """The answer as a reader is shown it: a number to this many significant figures."""
        if self.value is None or isinstance(self.value, str):
            return self.value or ""
        if self.kind is AnswerKind.NUMBER:
            return numbers.significant(self.value, figures)
        if self.kind is AnswerKind.YES_NO:
            return "yes" if self.value else "no"
        noun = numbers.plural(self.value, "case") + " " if self.kind is AnswerKind.CASES else ""
        return noun + numbers.listed(self.value, most=MOST_LISTED) if self.value else "none"


def right_answer_at(path: AnswerPath, key: AnswerKey) -> RightAnswer:
    value = look_up(path, key)
    if value is None:
        raise InputError(f"{path} is undefined for these data.")
    if isinstance(value, bool):
        return RightAnswer(AnswerKind.YES_NO, value)
    if isinstance(value, int | float):
        return (
            RightAnswer(AnswerKind.CASES, (value,)) if path.field == "case" else RightAnswer(AnswerKind.NUMBER, value)
        )
    if isinstance(value, str):
        return RightAnswer(AnswerKind.MODEL if str(path) == RECOMMENDED else AnswerKind.TEXT, value)
    if isinstance(value, dict):
        raise InputError(f"{path} holds several values. Add one of {listed(list(value))}.")
    if path.root == "cases" or path.field in CASE_FIELDS:
        return RightAnswer(AnswerKind.CASES, tuple(sorted(value)))
    if not all(isinstance(item, str) for item in value):
        raise InputError(f"{path} is a table. Choose a row in brackets, then a column.")
    return RightAnswer(AnswerKind.TERMS, tuple(term for term in value if term != INTERCEPT))

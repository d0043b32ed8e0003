"""Answers that fit another student's data and not the student's own.

In a large class any wrong number fits somebody, so a likeness is noted only when chance is a poor explanation.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from reportgen.arrays import Mask, Vector
from reportgen.formula.syntax import column_names
from reportgen.marking.grading.marks import MarkedAnswer, MarkStatus, Script
from reportgen.marking.grading.typed_numbers import read_number
from reportgen.marking.right_answer import AnswerKind
from reportgen.marking.scheme import Question
from reportgen.marking.tolerance import USUAL_TOLERANCE, QuantityScale

# The number of students, in the whole class, whom chance alone may be expected to put on the list.
# A choice: one innocent student in fifty classes.
EXPECTED_BY_CHANCE = 0.02


@dataclass(frozen=True)
class Likeness:
    student: str
    fits: str
    questions: tuple[str, ...]


def find_likenesses(
    scripts: Sequence[Script], questions: Sequence[Question], right_answers: Mapping[str, Mapping[str, float]]
) -> Iterator[Likeness]:
    """Each student whose wrong numbers fit a classmate's data.

    `right_answers` holds the numeric ones of everyone who was assigned data, whether or not they answered.
    """
    students = list(right_answers)
    numeric = {question.id: question for question in questions if question.kind is AnswerKind.NUMBER}
    columns = {name: np.array([right_answers[student].get(name, np.nan) for student in students]) for name in numeric}
    for script in scripts:
        astray = [mark for mark in script.answers if mark.id in numeric and mark.status is not MarkStatus.CORRECT]
        fits = {
            mark.id: found for mark in astray if (found := _fits(mark, numeric[mark.id], columns[mark.id])) is not None
        }
        if not fits or len(students) < 2:
            continue
        # Chance has this many tries: any student, any classmate, and any choice among the answers.
        chances = np.full(len(students), float(len(scripts) * (len(students) - 1)))
        counts = np.zeros(len(students), dtype=int)
        for name, (fitting, chance) in fits.items():
            evidence = fitting & ~_follows_from_fitting(numeric[name], fits, len(students))
            chances *= np.where(evidence, chance, 1)
            counts += evidence
        chances *= special.comb(len(fits), counts)
        chances[(counts == 0) | (np.array(students) == script.student)] = np.inf
        if chances[other := int(np.argmin(chances))] < EXPECTED_BY_CHANCE:
            yield Likeness(script.student, students[other], tuple(name for name in fits if fits[name][0][other]))


def _fits(mark: MarkedAnswer, question: Question, right_answers: Vector) -> tuple[Mask, Vector] | None:
    """Whose right answer this is, to the figures typed; and the chance of coming as close to each by accident."""
    readings, known = (
        read_number(mark.given, field=question.path.field if question.path else ""),
        right_answers[np.isfinite(right_answers)],
    )
    if not readings.fair or len(known) < 2 or not (spread := float(known.std(ddof=1))):
        return None
    given = min(readings.fair, key=lambda value: float(np.abs(known - value).min()))
    half_unit = readings.unit * abs(given / readings.fair[0] if readings.fair[0] else 1) / 2
    distances = np.abs(right_answers - given)
    share = 0 if question.scale is QuantityScale.LIKELIHOOD else USUAL_TOLERANCE
    fitting = distances <= max(half_unit * (1 + 1e-9), share * abs(given))
    reach = np.maximum(np.where(fitting, distances, 0), max(half_unit, 1e-12 * spread))
    # The peak of a normal density; but where right answers crowd, as p-values do near zero, their own share.
    ordered = np.sort(known)
    others = np.searchsorted(ordered, given + reach, side="right") - np.searchsorted(ordered, given - reach) - 1
    return fitting, np.minimum(1, np.maximum(2 * reach / (spread * math.sqrt(2 * math.pi)), others / len(known)))


def _follows_from_fitting(question: Question, fits: Mapping[str, tuple[Mask, Vector]], size: int) -> Mask:
    """For whom this answer follows from others that fit, as t from a slope and its error: no further evidence."""
    names = column_names(question.follows) if question.follows else ()
    if not names or not all(name in fits for name in names):
        return np.zeros(size, dtype=bool)
    return np.asarray(np.logical_and.reduce([fits[name][0] for name in names]))

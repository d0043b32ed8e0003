import numpy as np

from reportgen.marking.grading.likeness import Likeness, find_likenesses
from reportgen.marking.grading.marks import MarkedAnswer, MarkStatus, Ruling, Script
from reportgen.marking.prompts import Prompt
from reportgen.marking.right_answer import AnswerKind
from reportgen.marking.scheme import Question
from reportgen.marking.spec import QuestionSpec
from reportgen.marking.tolerance import QuantityScale

CENTRES, SPREADS = np.array([-35, 13, 0.6, 70, 4.5, 377]), np.array([13, 1.4, 0.06, 7, 0.3, 180])
QUESTIONS = [
    Question(QuestionSpec(id=name, answer=""), AnswerKind.NUMBER, None, None, QuantityScale.MEASURE, Prompt(""))
    for name in "abcdef"
]


def likenesses(true, given):
    def script(row):
        statuses = np.where(given[row] == true[row], MarkStatus.CORRECT, MarkStatus.WRONG)
        answers = zip("abcdef", given[row], statuses, strict=True)
        return Script(
            str(row), tuple(MarkedAnswer(q, f"{x:.4g}", Ruling(MarkStatus(s)), 0, None, "") for q, x, s in answers)
        )

    right_answers = {str(row): dict(zip("abcdef", values, strict=True)) for row, values in enumerate(true)}
    return list(find_likenesses([script(row) for row in range(len(given))], QUESTIONS, right_answers))


def test_in_a_large_class_honest_mistakes_are_not_noted_and_a_copy_is():
    rng = np.random.default_rng(0)
    true, plausible = rng.normal(CENTRES, SPREADS, (2, 300, 6))
    given = np.where(rng.random(true.shape) < 0.4, plausible, true)
    given[5] = true[200]
    assert likenesses(true, given) == [Likeness("5", "200", tuple("abcdef"))]


def test_a_copy_of_someone_who_did_not_answer():
    true = np.random.default_rng(1).normal(CENTRES, SPREADS, (3, 6))
    given = true[:2].copy()
    given[0, 0] = true[2, 0]
    assert likenesses(true, given) == [Likeness("0", "2", ("a",))]

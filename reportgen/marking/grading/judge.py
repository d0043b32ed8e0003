"""One student's answers, marked in order against their own key."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from reportgen.errors import InputError
from reportgen.marking.grading.judge_model import judge_model
from reportgen.marking.grading.judge_number import Followed, followed, judge_number
from reportgen.marking.grading.judge_set import judge_cases, judge_terms
from reportgen.marking.grading.marks import MarkedAnswer, MarkStatus, Ruling, explained, note
from reportgen.marking.grading.student_work import StudentWork
from reportgen.marking.grading.typed_numbers import BLANKS, Readings
from reportgen.marking.grading.typed_verdicts import read_yes_no
from reportgen.marking.key import AnswerKey
from reportgen.marking.lookup import look_up
from reportgen.marking.paths import AnswerPath
from reportgen.marking.right_answer import AnswerKind, RightAnswer
from reportgen.marking.scheme import Question
from reportgen.render.exports.csv_text import unguard_cell
from reportgen.workers.failure import failure_from


def judge_answers(
    questions: Sequence[Question], answers: Mapping[str, str], work: StudentWork
) -> tuple[MarkedAnswer, ...]:
    earlier: dict[str, Readings] = {}
    marks = []
    for question in questions:
        text, right_answer = answers[question.id], None
        try:
            right_answer = work.right_answer(question)
            ruling = _judge(question, text, right_answer, work, earlier)
        except InputError as error:
            ruling = (
                explained(MarkStatus.REVIEW, "no_answer", cause=error.message) if text else Ruling(MarkStatus.BLANK)
            )
        except Exception as error:  # One odd answer must not cost the class its marks.
            ruling = explained(MarkStatus.REVIEW, "no_answer", cause=failure_from(error).reason)
        right = question.shown(right_answer) if right_answer else ""
        marks.append(MarkedAnswer(question.id, text, ruling, _marks_for(question, ruling.status), right_answer, right))
    return tuple(marks)


def _marks_for(question: Question, status: MarkStatus) -> float:
    if status in (MarkStatus.CORRECT, MarkStatus.FOLLOW_THROUGH):
        return question.marks
    return question.part_marks if status in (MarkStatus.SLIP, MarkStatus.PARTIAL) else 0


def _judge(
    question: Question, text: str, right_answer: RightAnswer, work: StudentWork, earlier: dict[str, Readings]
) -> Ruling:
    """The ruling on one answer. A numeric one is added to `earlier`."""
    text = unguard_cell(text)
    if text in BLANKS:
        # Some platforms export an unanswered question as a dash, and some students write one for "none".
        return explained(MarkStatus.REVIEW, "dash") if text and right_answer.value == () else Ruling(MarkStatus.BLANK)
    match right_answer.kind:
        case AnswerKind.NUMBER:
            ruling, earlier[question.id] = judge_number(
                question, text, right_answer.value, work, followed(question, earlier)
            )
            return ruling
        case AnswerKind.YES_NO:
            return _judge_yes_no(question, text, right_answer.value, work.key, followed(question, earlier))
        case AnswerKind.CASES:
            return judge_cases(question, text, right_answer.value, work.key)
        case AnswerKind.TERMS:
            return judge_terms(question, text, right_answer.value, work)
        case AnswerKind.MODEL:
            return judge_model(text, right_answer.value, work)
    is_same = right_answer.value is not None and text.casefold() == right_answer.value.casefold()
    return Ruling(MarkStatus.CORRECT) if is_same else explained(MarkStatus.REVIEW, "free_text")


def _judge_yes_no(question: Question, text: str, true: bool, key: AnswerKey, follow: Followed) -> Ruling:
    assert question.path is not None
    given = read_yes_no(text, question.path)
    if given is None:
        return explained(MarkStatus.REVIEW, "unreadable", expected="yes or no")
    if given == true:
        return Ruling(MarkStatus.CORRECT)
    if given in follow.fair:
        return explained(MarkStatus.FOLLOW_THROUGH, "verdict_follows", rule=str(question.follows))
    if given in follow.doubtful:
        return explained(MarkStatus.REVIEW, "may_follow", rule=str(question.follows))
    return _wrong_verdict(question.path, key)


def _wrong_verdict(path: AnswerPath, key: AnswerKey) -> Ruling:
    """The ruling on a wrong yes or no, with what settles the matter where the results hold it."""
    if path.field == "significant":
        reason = "below_alpha" if look_up(path, key) else "not_below_alpha"
        return explained(MarkStatus.WRONG, reason, p_value=look_up(path.with_field("p_value"), key), alpha=key.alpha)
    findings = key.results["findings"] if path.root == "findings" else ()
    texts = [finding["text"] for finding in findings if finding["code"] == path.row]
    return explained(MarkStatus.WRONG, "by_finding", texts=texts) if texts else Ruling(MarkStatus.WRONG)


def merged_marks(attempts: Mapping[int, Sequence[MarkedAnswer]]) -> tuple[MarkedAnswer, ...]:
    """One set of marks from a student's attempts, by line. Where they differ, the choice is the marker's."""
    merged = []
    for versions in zip(*attempts.values(), strict=True):
        last = versions[-1]
        if len({(mark.given, mark.status) for mark in versions}) > 1:
            lines = zip(attempts, versions, strict=True)
            evidence = tuple(
                note("attempt" if mark.given else "blank_attempt", line=line, mark=mark) for line, mark in lines
            )
            ruling = replace(explained(MarkStatus.REVIEW, "repeated"), evidence=evidence)
            last = replace(last, given=" | ".join(mark.given for mark in versions), ruling=ruling, marks=0)
        merged.append(last)
    return tuple(merged)

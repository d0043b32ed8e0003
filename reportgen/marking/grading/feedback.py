"""What one student is told of their marks."""

from dataclasses import dataclass

from reportgen.marking.grading.marks import STATUS_WORDS, MarkedAnswer, MarkStatus, Script, note
from reportgen.marking.right_answer import AnswerKind
from reportgen.marking.scheme import Question, Scheme
from reportgen.render.environment import built_in_environment
from reportgen.render.numbers import trimmed
from reportgen.render.page import render_page


@dataclass(frozen=True)
class AnswerFeedback:
    """One answer as it is shown. A written answer has what the `report_says` in place of a `right` one."""

    question: Question
    status: MarkStatus
    outcome: str
    earned: str
    given: str
    right: str
    report_says: str
    explanation: str
    comment: str

    @property
    def correction(self) -> str:
        """The right answer, unless the student gave it."""
        return "" if self.status is MarkStatus.CORRECT else self.right


@dataclass(frozen=True)
class Feedback:
    """One student's page. It holds nothing of anyone else's."""

    student: str
    standing: str
    waiting: str
    answers: tuple[AnswerFeedback, ...]


def answer_feedback(question: Question, mark: MarkedAnswer) -> AnswerFeedback:
    """The answer as its student and the marker see it. Why it went to review is dropped once it is decided."""
    ruling, kind = mark.ruling, question.kind
    is_explained = ruling.reason != "free_text" and (mark.status is not MarkStatus.DECIDED or kind is AnswerKind.MODEL)
    return AnswerFeedback(
        question=question,
        status=mark.status,
        outcome=STATUS_WORDS[mark.status].to_student,
        earned="up to" if mark.status is MarkStatus.REVIEW else f"{trimmed(mark.marks)} of",
        given=mark.given,
        right="" if kind in (AnswerKind.MODEL, AnswerKind.TEXT) else mark.right_text,
        report_says=mark.right_text if kind is AnswerKind.TEXT else "",
        explanation=" ".join((ruling.note, *ruling.evidence)).strip() if is_explained else "",
        comment=mark.comment,
    )


def feedback_for(scheme: Scheme, script: Script) -> Feedback:
    if script.total is None:
        standing = note("no_total")
    else:
        standing = note("total_so_far" if script.to_review else "total", total=script.total, out_of=scheme.out_of)
    waiting = note("waiting", answers=script.to_review) if script.to_review else ""
    return Feedback(script.student, standing, waiting, tuple(map(answer_feedback, scheme.questions, script.answers)))


def feedback_comment(scheme: Scheme, script: Script) -> str:
    """The feedback as one line of HTML. It has no backslash, which PHP's reader of CSV would take for an escape."""
    markup = built_in_environment().get_template("marking/comment.html").render(feedback=feedback_for(scheme, script))
    return " ".join(markup.split()).replace("\\", "&#92;")


def feedback_page(scheme: Scheme, script: Script) -> str:
    return render_page(
        "marking/feedback.html",
        title=f"{scheme.title}: feedback for {script.student}",
        heading=scheme.title,
        feedback=feedback_for(scheme, script),
        paper=scheme.analysis.report.paper,
    )

"""`reportgen check marking.yaml`: the questions as students will read them, each with its answer."""

from dataclasses import dataclass
from pathlib import Path

from reportgen.marking.right_answer import AnswerKind
from reportgen.marking.scheme import Question, Scheme, load_scheme, scheme_notices
from reportgen.marking.setting.recipe import recipe_for
from reportgen.marking.wording import worded


@dataclass(frozen=True)
class QuestionPreview:
    heading: str
    ask: str
    answer: str


@dataclass(frozen=True)
class SchemePreview:
    summary: str
    questions: tuple[QuestionPreview, ...]
    notices: tuple[str, ...]


def preview(marking: Path) -> SchemePreview:
    """Checks all that `assign` would before drawing any data. The answers are those of the lecturer's own data."""
    scheme = load_scheme(marking)
    if scheme.spec.datasets is not None:
        recipe_for(scheme)
    summary = worded("prompts", "preview", scheme=scheme, own_data=scheme.spec.datasets is not None)
    questions = tuple(_previewed(question, scheme) for question in scheme.questions)
    return SchemePreview(summary, questions, tuple(scheme_notices(scheme)))


def _previewed(question: Question, scheme: Scheme) -> QuestionPreview:
    shown = question.shown(question.right_answer(scheme.key))
    if question.kind is AnswerKind.TEXT:
        shown = question.spec.model_answer or shown
    by_marker = question.kind in (AnswerKind.TEXT, AnswerKind.MODEL)
    answer = worded("prompts", f"preview_{question.kind}", answer=shown) if by_marker and shown else shown
    heading = worded("prompts", "preview_heading", question=question)
    return QuestionPreview(
        heading, f"{question.ask} [{question.answer_form}]", answer or worded("prompts", "by_marker")
    )

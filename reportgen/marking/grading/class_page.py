"""class.html: the class as the marker sees it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reportgen.marking.grading.exports import FEEDBACK
from reportgen.marking.grading.feedback import AnswerFeedback, answer_feedback
from reportgen.marking.grading.marks import STATUS_WORDS
from reportgen.marking.grading.overview import MarkedClass, QuestionSummary
from reportgen.marking.scheme import Question
from reportgen.render.drawing import Axis, Bars, Figure, Panel
from reportgen.render.environment import built_in_environment
from reportgen.render.page import Page
from reportgen.render.screen import inline_artwork
from reportgen.sections.column import Column

# Both are choices: as many bars as can be told apart at the page's width, and a few screens of answers to a question.
MOST_BARS = 30
MOST_QUEUED = 30


@dataclass(frozen=True)
class ReviewQueue:
    """The answers to one question that await review: the first few, each with its student, of `length`."""

    question: Question
    shown: tuple[tuple[str, AnswerFeedback], ...]
    length: int

    @property
    def is_cut_short(self) -> bool:
        return self.length > len(self.shown)


@dataclass(frozen=True)
class HardestQuestions:
    """The questions on which the class earned the smallest `share` of the marks."""

    ids: tuple[str, ...]
    share: float


def class_page(marked: MarkedClass, overrides: str, notices: Sequence[str]) -> str:
    page = Page(built_in_environment(), chart=lambda name: _spread_of_marks(marked.totals, marked.scheme.out_of))
    summaries = marked.questions
    remarked = [(script.student, " ".join(script.remarks)) for script in marked.scripts if script.remarks]
    names = {
        "title": f"{marked.scheme.title}: the class",
        "paper": marked.scheme.analysis.report.paper,
        "marked": marked,
        "overrides": overrides,
        "notices": notices,
        "remarked": remarked,
        "needs_attention": bool(notices or marked.unmarked or remarked),
        "summaries": summaries,
        "hardest": _hardest(summaries),
        "status_columns": _status_columns(summaries),
        "queues": [_queue(summary) for summary in summaries if summary.queue],
        "links": _links(marked),
    }
    return page.render("marking/class.html", names).filled(inline_artwork)


def _hardest(summaries: Sequence[QuestionSummary]) -> HardestQuestions | None:
    shares = {each.question.id: each.share for each in summaries if each.share is not None}
    if len(set(shares.values())) < 2:
        return None
    lowest = min(shares.values())
    return HardestQuestions(tuple(name for name, share in shares.items() if share == lowest), lowest)


def _status_columns(summaries: Sequence[QuestionSummary]) -> list[Column]:
    """A column of counts for each status that some answer has."""
    counts = {words.heading: [each.counts[status] for each in summaries] for status, words in STATUS_WORDS.items()}
    return [Column(heading, column, group="Students") for heading, column in counts.items() if any(column)]


def _queue(summary: QuestionSummary) -> ReviewQueue:
    shown = tuple((student, answer_feedback(summary.question, mark)) for student, mark in summary.queue[:MOST_QUEUED])
    return ReviewQueue(summary.question, shown, len(summary.queue))


def _links(marked: MarkedClass) -> list[str]:
    link = built_in_environment().get_template("marking/_parts.html").module.feedback_link  # type: ignore[attr-defined]
    return [link(f"{FEEDBACK}/{marked.folders[script.student]}.html", script.student) for script in marked.scripts]


def _spread_of_marks(totals: Sequence[float], out_of: float) -> Figure:
    width = max(math.ceil(out_of / MOST_BARS), 1)
    counts = np.bincount(np.floor(np.array(totals) / width + 0.5).astype(int))
    bars = Bars(width * np.arange(len(counts)), counts, width=0.85 * width)
    x = Axis(f"Total, out of {out_of:g}", include=(0, out_of), integer=True)
    return Figure([Panel([bars], x=x, y=Axis("Students", integer=True))], height=190)

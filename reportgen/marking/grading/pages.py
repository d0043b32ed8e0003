"""The feedback pages and the class page."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from reportgen.marking.grading.marks import Script
from reportgen.marking.scheme import Scheme
from reportgen.render.drawing import Axis, Bars, Figure, Panel
from reportgen.render.environment import built_in_environment
from reportgen.render.page import Page, render_page
from reportgen.render.screen import inline_artwork

if TYPE_CHECKING:
    from reportgen.marking.grading.overview import MarkedClass

MOST_BARS = 30


def feedback_page(scheme: Scheme, script: Script) -> str:
    """It is given one student's marks and nothing of anyone else's."""
    return render_page(
        "marking/feedback.html",
        title=f"{scheme.title}: feedback for {script.student}",
        heading=scheme.title,
        script=script,
        rows=list(zip(scheme.questions, script.answers, strict=True)),
        out_of=scheme.out_of,
        words=scheme.analysis.report.words,
        paper=scheme.analysis.report.paper,
    )


def class_page(marked: "MarkedClass", overrides: str, notices: Sequence[str]) -> str:
    page = Page(built_in_environment(), chart=lambda name: _spread_of_marks(marked.totals, marked.scheme.out_of))
    names = {"title": f"{marked.scheme.title}: the class", "marked": marked, "overrides": overrides, "notices": notices}
    report = marked.scheme.analysis.report
    return page.render("marking/class.html", names | {"words": report.words, "paper": report.paper}).filled(
        inline_artwork
    )


def _spread_of_marks(totals: Sequence[float], out_of: float) -> Figure:
    width = max(math.ceil(out_of / MOST_BARS), 1)
    counts = np.bincount(np.floor(np.array(totals) / width + 0.5).astype(int))
    bars = Bars(width * np.arange(len(counts)), counts, width=0.85 * width)
    x = Axis(f"Total, out of {out_of:g}", include=(0, out_of), integer=True)
    return Figure([Panel([bars], x=x, y=Axis("Students", integer=True))], height=190)

"""One analysis in each of the forms that a reader can ask for."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any

from reportgen.errors import InputError, excerpt
from reportgen.render.branding import logo_address, user_css
from reportgen.render.drawing import Figure
from reportgen.render.environment import analysis_names, environment_for, user_template
from reportgen.render.exports.results import results_document
from reportgen.render.names import shortened, variable_label
from reportgen.render.page import Document, Page, ShownTable
from reportgen.render.paper import pdf_job
from reportgen.render.pdf import Pdf, submit
from reportgen.render.screen import inline_artwork, notebook_fragment
from reportgen.render.sentences import WordedFinding, Wording
from reportgen.sections.sections import Sections
from reportgen.spec.analysis import STAGES

if TYPE_CHECKING:
    from matplotlib.figure import Figure as MatplotlibFigure

    from reportgen.pipeline import Analysis


class Rendering:
    """An analysis, ready to be given as HTML, PDF, Word or JSON.

    Nothing is worded or drawn until it is asked for, and then only once.

    `changes` says what changed since the last run, for templates/sections/changes.html.
    """

    def __init__(self, analysis: "Analysis", changes: object = None) -> None:
        self.analysis = analysis
        self._changes = changes
        self._environment = environment_for(analysis.spec)
        self._wording = Wording(analysis, self._environment)

    @property
    def title(self) -> str:
        response = variable_label(self.analysis, str(self.analysis.model.formula.response))
        return self.analysis.spec.title or f"Regression analysis of {shortened(response, 80)}"

    @cached_property
    def findings(self) -> tuple[WordedFinding, ...]:
        return tuple(map(self._wording, self.analysis.findings))

    @cached_property
    def verdict(self) -> str:
        return self._wording(self.analysis.verdict.statement).text

    def results(self) -> dict[str, Any]:
        return results_document(self.analysis, self.findings, self.verdict)

    @cached_property
    def document(self) -> Document:
        own = user_template(self.analysis.spec)
        return self._render(own.name if own else f"{self.analysis.spec.report.template.lower()}.html")

    def html(self) -> str:
        return self.document.filled(inline_artwork)

    def section(self, name: str) -> str:
        """One section alone, as a whole page."""
        return self._render("section.html", name=name).filled(inline_artwork)

    def tables(self) -> list[ShownTable]:
        """The report's numbered tables. The paper's table is number 0 if the report does not show it."""
        shown = list(self.document.tables)
        if any(table.name == "paper" for table in shown):
            return shown
        return [replace(table, number=0) for table in self._render("sections/_paper_tables.html").tables] + shown

    def notebook_html(self) -> str:
        return notebook_fragment(self.html(), self.title)

    def pdf(self) -> bytes:
        return self.start_pdf()().content

    def start_pdf(self) -> Callable[[], Pdf]:
        """Returns a function that waits for the PDF, which a worker may be making meanwhile."""
        return submit(pdf_job(self.document))

    def docx(self) -> bytes:
        from reportgen.render.word import document_to_docx

        return document_to_docx(self.document, self.analysis.spec.report)

    def matplotlib_figure(self, name: str) -> "MatplotlibFigure":
        """The figure of this name: as the report has it, or else as the full layout would."""
        from reportgen.render.plotting import matplotlib_figure

        artworks = list(self.document.artworks)
        if all(artwork.name != name for artwork in artworks):
            artworks += self._render("full.html").artworks
        for artwork in artworks:
            if artwork.name == name:
                return matplotlib_figure(artwork.figure, artwork.drawing)
        names = list(dict.fromkeys(artwork.name for artwork in artworks))
        raise InputError(f"This report has no figure {excerpt(name)}. Its figures are: {', '.join(names) or 'none'}.")

    def _chart(self, name: str, /, **options: Any) -> Figure | None:
        """The figure of this name.

        "influence.cooks_by_case" is the function `cooks_by_case` in figures/influence.py.
        """
        stage, _, function = name.partition(".")
        module = import_module(f"reportgen.render.figures.{stage}") if stage in STAGES else None
        build: Callable[..., Figure | None] | None = getattr(module, function, None)
        if build is None or function.startswith("_") or ".figures." not in getattr(build, "__module__", ""):
            raise LookupError(f"there is no figure {name}")
        return build(self.analysis, **options)

    def _render(self, template: str, **extra: Any) -> Document:
        spec = self.analysis.spec
        names = analysis_names(self.analysis) | {
            "findings": self.findings,
            "results": cache(self.results),
            "sections": Sections(self.analysis),
            "word": self._wording,
            "changes": self._changes,
            "layout": "full",
            "title": self.title,
            "author": spec.report.author,
            "paper": spec.report.paper,
            "logo": logo_address(spec),
            "css": user_css(spec),
        }
        return Page(self._environment, self._chart, self.findings).render(template, names | extra)

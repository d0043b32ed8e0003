"""One HTML page: its numbered tables and figures, and the links between its parts."""

import re
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from jinja2 import Environment
from jinja2.environment import TemplateModule
from markupsafe import Markup

from reportgen.render.appendix import software_versions
from reportgen.render.drawing import Figure
from reportgen.render.drawing.layout import Drawing, draw
from reportgen.render.environment import blaming_user_templates, built_in_environment
from reportgen.render.filters import coded
from reportgen.render.sentences import WordedFinding
from reportgen.render.tables import MOST_ROWS, TablePart, set_table
from reportgen.sections.column import Column
from reportgen.version import __version__

# Text from data is escaped, so it can never pass for one of these comments.
_REFERENCE = re.compile(r"<!--ref:([\w.-]+)-->")
_EVIDENCE = re.compile(r"<!--evidence:([\w-]+)-->")
_ARTWORK = re.compile(r"<!--artwork:(\d+)-->")
_CONTENTS = "<!--contents-->"
_HEADING = re.compile(r'<h2 id="([^"]+)"[^>]*>(.*?)</h2>', re.DOTALL)


@dataclass(frozen=True)
class Artwork:
    number: int
    name: str
    alt: str
    figure: Figure
    drawing: Drawing


@dataclass(frozen=True)
class ShownTable:
    """A table as it was set, out of `total` rows."""

    number: int
    name: str
    caption: str
    parts: Sequence[TablePart]
    note: str
    total: int


@dataclass(frozen=True)
class Document:
    """HTML whose figures are still to be put in, since a browser, a PDF and a Word file each want their own form."""

    skeleton: str
    artworks: Sequence[Artwork]
    tables: Sequence[ShownTable] = ()

    def filled(self, form: Callable[[Artwork], str]) -> str:
        return _ARTWORK.sub(lambda match: form(self.artworks[int(match[1]) - 1]), self.skeleton)


def _slug(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9_]+", "-", name)


def said(module: TemplateModule, remarks: Iterable[str]) -> Markup:
    """The named remarks in words, each from the macro of that name in an imported template."""
    return Markup(" ").join(getattr(module, remark)() for remark in remarks)


class Page:
    """The functions that a template calls while it is rendered. templates/macros.html holds their markup."""

    def __init__(
        self,
        environment: Environment,
        chart: Callable[..., Figure | None] = lambda name: None,
        findings: Sequence[WordedFinding] = (),
    ) -> None:
        self._environment = environment
        self._macros: Any = environment.get_template("macros.html").module
        self._chart = chart
        self._findings = findings
        self._artworks: list[Artwork] = []
        self._tables: list[ShownTable] = []
        self._labels: dict[str, str] = {}
        self._shown: set[WordedFinding] = set()

    def render(self, template: str, names: dict[str, Any]) -> Document:
        calls = (self.figure, self.tabulate, self.ref, self.show_findings, self.other_findings, self.evidence_link)
        shared = {call.__name__: call for call in calls} | {
            "col": Column,
            "said": said,
            "left_out": self._macros.left_out,
            "contents": Markup(_CONTENTS),
            "version": __version__,
            "software": software_versions,
        }
        with blaming_user_templates():
            html = self._environment.get_template(template).render(shared | names)
        return Document(self._linked(html), self._artworks, self._tables)

    def _anchor(self, name: str, label: str) -> str:
        """The id of a table or figure, whose label it records. A name used twice keeps pointing at its first use."""
        anchor = _slug(name)
        if anchor in self._labels:
            anchor += "-" + _slug(label)
        self._labels[anchor] = label
        return f"ref-{anchor}"

    def figure(self, name: str, /, caption: str, alt: str | None = None, **options: Any) -> Markup:
        chart = self._chart(name, **options)
        if not chart or not chart.panels:
            return Markup()
        number, drawing = len(self._artworks) + 1, draw(chart)
        description = alt or caption
        plain = description.striptags() if isinstance(description, Markup) else " ".join(description.split())
        self._artworks.append(Artwork(number, name, plain, chart, drawing))
        anchor, artwork = self._anchor(name, f"Figure {number}"), Markup(f"<!--artwork:{number}-->")
        return Markup(
            self._macros.figure(anchor, number, artwork, caption, drawing.shows_density, drawing.has_own_scales)
        )

    def tabulate(
        self,
        name: str,
        caption: str,
        rows: Iterable[Any] | None,
        columns: Iterable[Column | None],
        note: str | None = None,
        limit: int = MOST_ROWS,
        rest: str | None = "results.json",
        sortable: bool = False,
        marked: Container[int] = (),
    ) -> Markup:
        parts, total = set_table(rows, columns, limit, self._field)
        if not total:
            return Markup()
        number = len(self._tables) + 1
        self._tables.append(ShownTable(number, name, caption, parts, note or "", total))
        anchor = self._anchor(name, f"Table {number}")
        shown = min(total, limit)
        table = self._macros.table(anchor, number, caption, parts, note, shown, total, rest, sortable, marked)
        return Markup(table)

    def _field(self, row: Any, path: str) -> Any:
        for name in path.split("."):
            if row is not None:
                row = self._environment.getitem(row, int(name) if name.isdigit() else name)
        return row

    def ref(self, name: str) -> Markup:
        return Markup(f"<!--ref:{_slug(name)}-->")

    def show_findings(self, *prefixes: str) -> Markup:
        """The findings whose codes start with these prefixes, as HTML.

        Each finding appears in full once, in the first section that asks for it.
        """
        fresh = [finding for finding in coded(self._findings, *prefixes) if finding not in self._shown]
        self._shown.update(fresh)
        return Markup(self._macros.findings(fresh))

    def other_findings(self) -> list[WordedFinding]:
        return [finding for finding in self._findings if finding not in self._shown]

    def evidence_link(self, finding: WordedFinding) -> Markup:
        return Markup(f"<!--evidence:{finding.anchor}-->")

    def _linked(self, html: str) -> str:
        def reference(match: re.Match[str]) -> str:
            label = self._labels.get(match[1])
            return f'<a href="#ref-{match[1]}">{label}</a>' if label else "the full report"

        def evidence(match: re.Match[str]) -> str:
            position = html.find(f' id="{match[1]}"')
            section = [heading for heading in headings if heading.start() < position][-1:]
            return str(self._macros.evidence_link(match[1], Markup(section[0][2]).striptags())) if section else ""

        headings = list(_HEADING.finditer(html))
        entries = [(heading[1], Markup(heading[2])) for heading in headings]
        linked = _REFERENCE.sub(reference, _EVIDENCE.sub(evidence, html))
        return linked.replace(_CONTENTS, str(self._macros.contents(entries)))


def render_page(template: str, /, **names: Any) -> str:
    """A page of tables and text that is not a report, such as a student's feedback. It should extend base.html."""
    return Page(built_in_environment()).render(template, names).skeleton

"""Headings, paragraphs, lists and pictures."""

import io
from xml.etree.ElementTree import Element

import tinyhtml5
from docx.document import Document as WordDocument
from docx.shared import Emu, Mm

from reportgen.render.drawing.layout import PAGE_WIDTH
from reportgen.render.figure_files import figure_file
from reportgen.render.page import Artwork, Document
from reportgen.render.word.images import as_png
from reportgen.render.word.runs import RunWriter, classes, clean
from reportgen.render.word.styles import (
    MARGIN_MM,
    PAPER_MM,
    new_document,
    new_numbering,
    saved,
    update_fields_on_opening,
)
from reportgen.render.word.tables import add_table
from reportgen.spec.analysis import ReportSpec

# As the style sheet bounds it: its height, and its share of the page's width.
LOGO_HEIGHT = Mm(15)
LOGO_SHARE = 0.28
_TAG_STYLES = {"h1": "Title", "h2": "Heading 1", "h3": "Heading 2", "h4": "Heading 3", "figcaption": "Caption"}
_CLASS_STYLES = {"caption": "Caption", "note": "Note", "equation": "Equation", "finding": "Finding"}
_LIST_STYLES = {"ul": "List Bullet", "ol": "List Number"}
_CONTAINERS = "main header footer section article aside div figure blockquote details summary p li dl dt dd h5 h6"
_BLOCKS = {*_TAG_STYLES, *_LIST_STYLES, *_CONTAINERS.split(), "table", "pre", "img", "nav"}


class _Converter:
    def __init__(self, target: WordDocument, width: int, charts: dict[str, Artwork]) -> None:
        self._target, self._width, self._charts = target, width, charts
        self._anchors: list[str] = []
        self._bookmark_count = 0
        self._starts_page = False
        self._numbering = 0

    def _paragraph(self, style: str) -> RunWriter:
        """Starts a paragraph. It takes the bookmarks of the elements that have opened since the last paragraph."""
        writer = RunWriter(self._target.add_paragraph(style=style))
        if self._starts_page:
            writer.paragraph.paragraph_format.page_break_before, self._starts_page = True, False
        if style == _LIST_STYLES["ol"]:
            writer.paragraph._p.get_or_add_pPr().get_or_add_numPr().get_or_add_numId().val = self._numbering
        while self._anchors:
            self._bookmark_count += 1
            writer.bookmark(self._anchors.pop(), self._bookmark_count)
        return writer

    def block(self, element: Element, style: str = "Normal") -> None:
        if anchor := element.get("id"):
            self._anchors.append(anchor)
        if element.tag == "ol":
            self._numbering = new_numbering(self._target)
        if element.tag == "table":
            add_table(self._target, element, self._width)
        elif element.tag == "pre":
            self._paragraph("Code").paragraph.add_run(clean("".join(element.itertext())).strip("\n"))
        elif element.tag == "img":
            self._picture(element)
        elif element.tag == "nav":
            self._table_of_contents(element)
        else:
            by_class = next((_CLASS_STYLES[name] for name in classes(element) if name in _CLASS_STYLES), style)
            self._contents(element, _TAG_STYLES.get(element.tag) or _LIST_STYLES.get(element.tag) or by_class)

    def _contents(self, element: Element, style: str) -> None:
        """Converts an element's children. Each stretch of inline content between blocks becomes a paragraph."""
        writer: RunWriter | None = None
        for node in (element.text, *(part for child in element for part in (child, child.tail))):
            if isinstance(node, Element) and node.tag in _BLOCKS:
                writer = None
                self.block(node, style)
                continue
            if writer is None and not _says_something(node):
                continue
            if writer is None:
                writer = self._paragraph(style)
                if "caption" in classes(element):
                    writer.paragraph.paragraph_format.keep_with_next = True
            if isinstance(node, Element):
                writer.element(node)
            else:
                writer.text(node)

    def _table_of_contents(self, element: Element) -> None:
        """A page of its own with a link to each section, and a field for its page.

        Inside a TOC field, LibreOffice would leave those numbers blank.
        """
        links = [link for link in element.iter("a") if link.get("href", "").startswith("#")]
        if not links:
            return
        self._paragraph("Contents Heading").text("Contents")
        for link in links:
            writer = self._paragraph("toc 1")
            writer.element(link)
            writer.page_of(link.attrib["href"][1:])
        self._starts_page = True
        update_fields_on_opening(self._target)

    def _picture(self, element: Element) -> None:
        address = element.get("src", "")
        if artwork := self._charts.get(address):
            width = self._width * artwork.drawing.whole().width / PAGE_WIDTH
            self._add_image(figure_file(artwork, "png"), width, "Figure", artwork.alt)
        elif address.startswith("data:image/") and ";base64," in address and (image := as_png(address)):
            content, aspect = image
            self._add_image(content, min(LOGO_HEIGHT * aspect, LOGO_SHARE * self._width), "Normal", element.get("alt"))

    def _add_image(self, content: bytes, width: float, style: str, alt: str | None) -> None:
        shape = self._paragraph(style).paragraph.add_run().add_picture(io.BytesIO(content), width=Emu(int(width)))
        shape._inline.docPr.set("descr", clean(alt or ""))


def _says_something(node: Element | str | None) -> bool:
    if isinstance(node, Element):
        return isinstance(node.tag, str) and node.tag not in ("script", "style")
    return bool(node and node.strip())


def document_to_docx(document: Document, report: ReportSpec) -> bytes:
    charts = {f"chart:{artwork.number}": artwork for artwork in document.artworks}
    html = document.filled(lambda artwork: f'<img src="chart:{artwork.number}">')
    root = tinyhtml5.parse(html, namespace_html_elements=False)
    target = new_document(report.paper, clean(root.findtext("head/title") or ""), clean(report.author or ""))
    _Converter(target, Mm(PAPER_MM[report.paper][0] - 2 * MARGIN_MM), charts).block(root.find("body"))
    return saved(target)

"""Headings, paragraphs, lists and pictures."""

import base64
import io
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from xml.etree.ElementTree import Element, tostring

import tinyhtml5
from docx.document import Document as WordDocument
from docx.image.exceptions import InvalidImageStreamError, UnexpectedEndOfFileError, UnrecognizedImageError
from docx.shared import Emu, Mm

from reportgen.render.drawing.layout import PAGE_WIDTH
from reportgen.render.figure_files import png_bytes
from reportgen.render.page import Artwork, Document
from reportgen.render.word.runs import RunWriter, classes, clean
from reportgen.render.word.styles import MARGIN_MM, PAPER_MM, new_document, saved
from reportgen.render.word.tables import add_table
from reportgen.spec.analysis import ReportSpec

LOGO_HEIGHT = Mm(15)
_TAG_STYLES = {"h1": "Title", "h2": "Heading 1", "h3": "Heading 2", "h4": "Heading 3", "figcaption": "Caption"}
_CLASS_STYLES = {"caption": "Caption", "note": "Note", "equation": "Equation", "finding": "Finding"}
_LIST_STYLES = {"ul": "List Bullet", "ol": "List Number"}
_CONTAINERS = "main header footer section article aside div figure blockquote details summary p li dl dt dd h5 h6"
_BLOCKS = {*_TAG_STYLES, *_LIST_STYLES, *_CONTAINERS.split(), "table", "pre", "img", "nav"}


class _Converter:
    def __init__(self, target: WordDocument, width: int, charts: dict[str, tuple[Artwork, bytes]]) -> None:
        self._target, self._width, self._charts = target, width, charts
        self._anchors: list[str] = []
        self._bookmark_count = 0

    def _paragraph(self, style: str) -> RunWriter:
        """Starts a paragraph. It takes the bookmarks of the elements that have opened since the last paragraph."""
        writer = RunWriter(self._target.add_paragraph(style=style))
        while self._anchors:
            self._bookmark_count += 1
            writer.bookmark(self._anchors.pop(), self._bookmark_count)
        return writer

    def block(self, element: Element, style: str = "Normal") -> None:
        if anchor := element.get("id"):
            self._anchors.append(anchor)
        if element.tag == "table":
            add_table(self._target, element, self._width)
        elif element.tag == "pre":
            self._paragraph("Code").paragraph.add_run(clean("".join(element.itertext())).strip("\n"))
        elif element.tag == "img":
            self._picture(element)
        elif element.tag != "nav":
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

    def _picture(self, element: Element) -> None:
        address = element.get("src", "")
        if address in self._charts:
            artwork, content = self._charts[address]
            width = Emu(int(self._width * artwork.drawing.whole().width / PAGE_WIDTH))
            shape = self._paragraph("Figure").paragraph.add_run().add_picture(io.BytesIO(content), width=width)
            shape._inline.docPr.set("descr", clean(artwork.alt))
        elif address.startswith("data:image/") and ";base64," in address:
            # A damaged image is passed over, as a browser would pass over it.
            with suppress(ValueError, InvalidImageStreamError, UnexpectedEndOfFileError, UnrecognizedImageError):
                run = self._paragraph("Normal").paragraph.add_run()
                shape = run.add_picture(io.BytesIO(_image_bytes(address)), height=LOGO_HEIGHT)
                shape._inline.docPr.set("descr", clean(element.get("alt", "")))


def _says_something(node: Element | str | None) -> bool:
    if isinstance(node, Element):
        return isinstance(node.tag, str) and node.tag not in ("script", "style")
    return bool(node and node.strip())


def _image_bytes(address: str) -> bytes:
    if not address.startswith("data:image/svg"):
        return base64.b64decode(address.partition(",")[2])
    import resvg_py

    # As an image inside another, an SVG file cannot make resvg read the files that it names.
    image = Element("image", href=address, width="900", height="300", preserveAspectRatio="xMinYMid")
    frame = Element("svg", xmlns="http://www.w3.org/2000/svg", width="900", height="300")
    frame.append(image)
    return bytes(resvg_py.svg_to_bytes(svg_string=tostring(frame, "unicode")))


def document_to_docx(document: Document, report: ReportSpec) -> bytes:
    with ThreadPoolExecutor(2) as pool:
        images = pool.map(png_bytes, [artwork.drawing.whole() for artwork in document.artworks])
        charts = {f"chart:{art.number}": (art, image) for art, image in zip(document.artworks, images, strict=True)}
    html = document.filled(lambda artwork: f'<img src="chart:{artwork.number}">')
    root = tinyhtml5.parse(html, namespace_html_elements=False)
    target = new_document(report.paper, clean(root.findtext("head/title") or ""), clean(report.author or ""))
    _Converter(target, Mm(PAPER_MM[report.paper][0] - 2 * MARGIN_MM), charts).block(root.find("body"))
    return saved(target)

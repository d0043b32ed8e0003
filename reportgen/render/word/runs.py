"""The text inside a paragraph, with its emphasis and links."""

import re
import zlib
from xml.etree.ElementTree import Element

from docx.text.paragraph import Paragraph

from reportgen.render.word.styles import NAVY, field, word_element

_SPACES = re.compile(r"[ \t\r\n]+")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_CAPTION_LABEL = re.compile(r"(Figure|Table) (\d+)\.")
_UNSEEN = ("script", "style", "svg")


def clean(text: str) -> str:
    return _NOT_XML.sub("", text)


def classes(element: Element) -> list[str]:
    return element.get("class", "").split()


def _bookmark_name(anchor: str) -> str:
    """The name of an anchor's bookmark.

    Word allows 40 letters, digits and underscores, and hides names that start with an underscore.
    """
    return f"_{zlib.crc32(anchor.encode()):08x}"


class RunWriter:
    """Adds HTML's inline content to one paragraph, folding white space as a browser would."""

    def __init__(self, paragraph: Paragraph, bold: bool = False) -> None:
        self.paragraph = paragraph
        self._base = frozenset({"b"} if bold else ())
        self._is_started = self._space_is_due = False

    def bookmark(self, anchor: str, number: int) -> None:
        self.paragraph._p.append(word_element("bookmarkStart", id=number, name=_bookmark_name(anchor)))
        self.paragraph._p.append(word_element("bookmarkEnd", id=number))

    def page_of(self, anchor: str) -> None:
        """A tab, and the number of the anchor's page, which Word fills in."""
        self.paragraph.add_run("\t")
        field(self.paragraph, f"PAGEREF {_bookmark_name(anchor)} \\h", "")

    def text(self, text: str | None, tags: frozenset[str] = frozenset(), link: str = "") -> None:
        folded = _SPACES.sub(" ", clean(text or ""))
        words = folded.strip(" ")
        self._space_is_due |= folded.startswith(" ")
        if not words:
            return
        run = self.paragraph.add_run(" " * (self._space_is_due and self._is_started) + words)
        self._is_started, self._space_is_due = True, folded.endswith(" ")
        tags |= self._base
        if tags & {"b", "strong"}:
            run.bold = True
        if tags & {"i", "em", "var"}:
            run.italic = True
        if "sub" in tags:
            run.font.subscript = True
        if "sup" in tags:
            run.font.superscript = True
        if "code" in tags:
            run.font.name = "Consolas"
        if link.startswith("#"):
            run.font.color.rgb = NAVY
            self.paragraph._p.append(word_element("hyperlink", run._r, anchor=_bookmark_name(link[1:])))

    def element(self, element: Element, tags: frozenset[str] = frozenset(), link: str = "") -> None:
        """The element and its children, but not the text that follows it."""
        if not isinstance(element.tag, str) or element.tag.endswith(_UNSEEN):
            return
        if element.tag == "br":
            self.paragraph.add_run().add_break()
        elif element.tag == "b" and not self._is_started and (label := _CAPTION_LABEL.fullmatch(element.text or "")):
            self.paragraph.add_run(f"{label[1]} ").bold = True
            field(self.paragraph, f"SEQ {label[1]}", label[2], bold=True)
            self.text(".", frozenset({"b"}))
        else:
            tags, link = tags | {"b" if "severity" in classes(element) else element.tag}, element.get("href", link)
            self.text(element.text, tags, link)
            if "severity" in classes(element):
                self.text(":", tags)
            for child in element:
                self.element(child, tags, link)
                self.text(child.tail, tags, link)

"""A report as WeasyPrint should receive it."""

import re
from html import escape

from reportgen.render.drawing.layout import PAGE_WIDTH, Drawing, Picture
from reportgen.render.page import Artwork, Document
from reportgen.render.pdf import PdfJob

TALLEST_UNBROKEN = 390
_SCREEN_ONLY = re.compile(r'<script>.*?</script>|<style media="screen">.*?</style>', re.DOTALL)
_LAST_SPACE = re.compile(r"(?<=[^>\s])[ \t\n]+(?=</(?:p|li|dd|dt|div|figcaption|h\d)>|<br\b)")
_SPACE_BEFORE_INLINE = re.compile(r"(?<=[^>\s])[ \t\n]+(?=</?(?:a|b|i|em|strong|code|span|sub|sup|var)\b)")


def _without_closing_spaces(html: str) -> str:
    """The same page, with no run of text that ends in a space.

    When only that space overhangs the margin, WeasyPrint 70 breaks the line after its first word.
    """
    head, opening, body = html.partition("<body")
    return head + opening + _SPACE_BEFORE_INLINE.sub(r"<word-space>\g<0></word-space>", _LAST_SPACE.sub("", body))


def _strips(drawing: Drawing) -> list[Picture]:
    """A figure as one picture, or as several.

    A tall figure comes row by row, so that it can run over a page's end instead of leaving a gap.
    """
    whole = drawing.whole()
    return drawing.rows() if whole.height > TALLEST_UNBROKEN else [whole]


def pdf_job(document: Document) -> PdfJob:
    pictures: dict[str, str] = {}

    def images(artwork: Artwork) -> str:
        tags = []
        for strip in _strips(artwork.drawing):
            address = f"chart:{len(pictures)}"
            pictures[address] = strip.svg
            share = 100 * strip.width / PAGE_WIDTH
            tags.append(f'<img class="chart" src="{address}" alt="{escape(artwork.alt)}" style="width:{share:.1f}%">')
        return "".join(tags)

    return PdfJob(_without_closing_spaces(_SCREEN_ONLY.sub("", document.filled(images))), pictures)

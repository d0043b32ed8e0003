"""What goes into the making of a PDF, and what comes out."""

from collections.abc import Mapping
from typing import NamedTuple


class PdfUnavailable(Exception):
    """WeasyPrint cannot load the system's libraries. The message says what to install."""


class PdfJob(NamedTuple):
    """A page to be made into a PDF.

    `pictures` holds the SVG of our own charts, under the addresses that the page's images give for them.
    """

    html: str
    pictures: Mapping[str, str]


class Pdf(NamedTuple):
    content: bytes
    missing_characters: str

    @property
    def notices(self) -> tuple[str, ...]:
        if not self.missing_characters:
            return ()
        shown = ", ".join(map(_named, self.missing_characters[:3]))
        others = len(self.missing_characters) - 3
        more = f" and {others} more" if others > 0 else ""
        return (
            f"No installed font has {shown}{more}, so the PDF shows a box for each. Install a font that covers them "
            "(on Debian, fonts-noto, fonts-noto-cjk or fonts-noto-color-emoji) and run again. "
            "The HTML report uses its reader's fonts.",
        )


def _named(char: str) -> str:
    code = f"U+{ord(char):04X}"
    return f"{char} ({code})" if char.isprintable() else code

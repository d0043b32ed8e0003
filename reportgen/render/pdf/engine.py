"""The call to WeasyPrint."""

import gc
import io
import logging
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from functools import cache
from typing import Any

from reportgen.render.pdf.job import Pdf, PdfJob, PdfUnavailable

_PANGO_ADVICE = {
    "darwin": (
        "brew install pango. If Python is not Homebrew's, also run "
        'export DYLD_FALLBACK_LIBRARY_PATH="$(brew --prefix)/lib"'
    ),
    "win32": (
        "install MSYS2, then pacman -S mingw-w64-x86_64-pango, "
        "and set WEASYPRINT_DLL_DIRECTORIES to its mingw64\\bin folder"
    ),
}
_DEBIAN_ADVICE = "on Debian or Ubuntu, apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0"
# Pango's font map is not safe to share between threads.
_ONE_AT_A_TIME = threading.Lock()


def _weasyprint() -> Any:
    try:
        # Without Pango it prints advice of its own before it raises.
        with redirect_stdout(io.StringIO()):
            import weasyprint
    except OSError as error:
        advice = _PANGO_ADVICE.get(sys.platform, _DEBIAN_ADVICE)
        raise PdfUnavailable(f"No PDF was written, because it needs the Pango library. To get it: {advice}.") from error
    return weasyprint


@cache
def _system_fonts() -> Any:
    from weasyprint.text.fonts import FontConfiguration

    return FontConfiguration()


class _MissingGlyphs(logging.Handler):
    """Collects the characters that could not be set. WeasyPrint logs each character that no font has."""

    def __init__(self) -> None:
        super().__init__()
        self.characters: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if match := re.match(r"\.notdef glyph.*\(U\+([0-9A-F]+)\)$", record.getMessage(), re.DOTALL):
            self.characters.add(chr(int(match[1], 16)))


@contextmanager
def _typesetting() -> Iterator[_MissingGlyphs]:
    """Pauses garbage collection during layout.

    Layout makes many objects and frees few, so the cycle collector would only cost time.
    """
    logger, handler = logging.getLogger("weasyprint"), _MissingGlyphs()
    with _ONE_AT_A_TIME:
        was_collecting = gc.isenabled()
        gc.disable()
        logger.addHandler(handler)
        try:
            yield handler
        finally:
            logger.removeHandler(handler)
            if was_collecting:
                gc.enable()


def typeset(job: PdfJob) -> Pdf:
    with _typesetting() as missing:
        weasyprint = _weasyprint()
        from reportgen.render.pdf.vector import Lettering, VectorImage

        # A font that one page embeds must not be there for the next.
        fonts = type(_system_fonts())() if "@font-face" in job.html else _system_fonts()
        lettering = Lettering(fonts)
        images = {address: VectorImage(svg, lettering) for address, svg in job.pictures.items()}
        page = weasyprint.HTML(string=job.html, url_fetcher=weasyprint.URLFetcher(allowed_protocols={"data"}))
        content = page.write_pdf(font_config=fonts, cache=images)
    return Pdf(content, "".join(sorted(missing.characters)))

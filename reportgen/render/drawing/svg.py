"""SVG elements, and how wide their text will be."""

import re
import unicodedata
from functools import lru_cache
from html import escape

import numpy as np
from numpy.typing import ArrayLike

from reportgen.render.drawing.palette import DOT, INK, Pen
from reportgen.render.names import shortened

FONT = "Helvetica Neue,Arial,Liberation Sans,DejaVu Sans,sans-serif"
MARKER = 4.4
CROWD = 150
SMALL = 9.5
NORMAL = 10.5
_NOT_XML = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_NARROW = frozenset(" .,:;'|!()[]-ijlftrI/\u00a0")
_WIDE = frozenset("mwMW%@…—")


def _em_width(char: str) -> float:
    if char in _NARROW:
        return 0.35
    if char in _WIDE or unicodedata.east_asian_width(char) in "WF":
        return 1.0
    return 0.72 if char.isupper() or char in "−=+×<>" else 0.63


@lru_cache(maxsize=4096)
def text_width(text: str, size: float = SMALL) -> float:
    """The text's width, estimated for DejaVu Sans, the widest font that a reader is likely to have."""
    return size * sum(map(_em_width, text))


def fitted(text: str, width: float, size: float = SMALL) -> str:
    length = min(len(text), int(width / size / 0.35))
    while length > 3 and text_width(shortened(text, length), size) > width:
        length -= 1
    return shortened(text, max(length, 3))


def wrapped(text: str, width: float, size: float = SMALL) -> list[str]:
    """The text as one line if it fits, and otherwise two."""
    if text_width(text, size) <= width:
        return [text] if text else []
    breaks = [match.end() for match in re.finditer(r"[ _:.]", text[:200])]
    cut = max((end for end in breaks if text_width(text[:end].rstrip(), size) <= width), default=0)
    if not cut:
        return [fitted(text, width, size)]
    return [text[:cut].rstrip(), fitted(text[cut:], width, size)]


def printable(content: str) -> str:
    return _NOT_XML.sub(" ", content)


def escaped(content: str) -> str:
    return escape(printable(content))


def text(
    content: str,
    x: float,
    y: float,
    anchor: str = "middle",
    size: float = SMALL,
    colour: str = INK,
    bold: bool = False,
    angle: int = 0,
) -> str:
    """A text element. The root element sets the usual anchor, size and colour."""
    place = f'transform="translate({x:.1f} {y:.1f}) rotate({angle})"' if angle else f'x="{x:.1f}" y="{y:.1f}"'
    settings = (
        (f' text-anchor="{anchor}"' if anchor != "middle" else "")
        + (f' font-size="{size:g}"' if size != SMALL else "")
        + (f' fill="{colour}"' if colour != INK else "")
        + (' font-weight="bold"' if bold else "")
    )
    return content and f"<text {place}{settings}>{escaped(content)}</text>"


def repeated(pattern: str, *columns: ArrayLike) -> str:
    """The %-pattern once for each row of the columns."""
    rows = np.column_stack(np.broadcast_arrays(*columns))
    return (pattern * len(rows)) % tuple(rows.ravel().tolist())


def stroke(outline: str, colour: str, width: float = 1, dash: str = "", extra: str = "") -> str:
    dashes = f' stroke-dasharray="{dash}"' if dash else ""
    return outline and f'<path d="{outline}" fill="none" stroke="{colour}" stroke-width="{width:g}"{dashes}{extra}/>'


def fill(outline: str, colour: str, extra: str = "") -> str:
    return outline and f'<path d="{outline}" fill="{colour}"{extra}/>'


def markers(x: ArrayLike, y: ArrayLike, pen: Pen, diameter: float = MARKER) -> str:
    """A marker at each point. A crowd of them is placed to the nearest pixel, which keeps the file small."""
    move = "M%.0f %.0f" if np.size(x) > CROWD else "M%.1f %.1f"
    if pen.shape == DOT:
        return stroke(repeated(move + DOT, x, y), pen.colour, diameter, extra=' stroke-linecap="round"')
    scale = diameter / MARKER
    shape = re.sub(r"[\d.]+", lambda size: f"{float(size[0]) * scale:.3g}", pen.shape)
    return stroke(repeated(move + shape, x, y), pen.colour, round(max(1.1 * scale, 0.6), 1))


def document(body: str, width: float, height: float) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0f} {height:.0f}" width="{width:.0f}" '
        f'height="{height:.0f}" font-family="{FONT}" font-size="{SMALL}" text-anchor="middle" fill="{INK}">{body}</svg>'
    )

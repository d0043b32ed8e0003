"""Our pens and pixels in matplotlib's terms."""

from typing import Any

from reportgen.render.drawing import palette
from reportgen.render.drawing.palette import Pen
from reportgen.render.drawing.svg import MARKER

# A pixel of the layout is CSS's: 96 to the inch, where there are 72 points.
PIXELS_PER_INCH = 96
POINT = 72 / PIXELS_PER_INCH
_MARKERS: dict[str, str | tuple[int, int, int]] = {
    palette.SQUARE: "s",
    palette.TRIANGLE: "^",
    palette.DIAMOND: "D",
    palette.CROSS: "x",
    palette.PLUS: "+",
    palette.WEDGE: "v",
    palette.STAR: (6, 2, 0),
}


def line_style(colour: str, width: float, dash: str = "") -> dict[str, Any]:
    # matplotlib measures dashes in widths of the line.
    dashes = (0, [float(length) / width for length in dash.split()]) if dash else "solid"
    return {"color": colour, "linewidth": width * POINT, "linestyle": dashes}


def marker_style(pen: Pen, diameter: float = MARKER) -> dict[str, Any]:
    """A filled dot, or an outline of any other shape."""
    plain = {"linestyle": "none", "color": pen.colour, "markersize": diameter * POINT}
    if pen.shape == palette.DOT:
        return plain | {"marker": "o", "markeredgewidth": 0}
    edge = max(1.1 * diameter / MARKER, 0.6) * POINT
    return plain | {"marker": _MARKERS[pen.shape], "markerfacecolor": "none", "markeredgewidth": edge}

"""Charts described as data, laid out in pixels and written as compact SVG. render/plotting draws the same layout."""

from reportgen.render.drawing.areas import Band, Bars, Boxes, PanelText, Tiles, histogram
from reportgen.render.drawing.axis import Axis
from reportgen.render.drawing.chart import Figure, Mark, Panel
from reportgen.render.drawing.lines import Intervals, Line, Rule, Stems
from reportgen.render.drawing.palette import Style
from reportgen.render.drawing.points import Cases, Points

__all__ = [
    "Axis",
    "Band",
    "Bars",
    "Boxes",
    "Cases",
    "Figure",
    "Intervals",
    "Line",
    "Mark",
    "Panel",
    "PanelText",
    "Points",
    "Rule",
    "Stems",
    "Style",
    "Tiles",
    "histogram",
]

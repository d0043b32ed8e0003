"""Our charts as PDF drawing operators.

WeasyPrint's own SVG support lays text out letter by letter, which takes longer than the rest of a report. These images
go into its image cache instead. They read only the SVG that render/drawing writes, and use WeasyPrint's internals for
text, which is why pyproject.toml holds it to one major version.
"""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple
from xml.etree import ElementTree

from weasyprint.css.properties import INITIAL_VALUES
from weasyprint.draw.text import draw_emojis, draw_first_line
from weasyprint.matrix import Matrix
from weasyprint.svg.text import Style, TextBox
from weasyprint.text.line_break import split_first_line

from reportgen.render.pdf.paths import path_operators

_NUMBER = re.compile(r"-?[\d.]+")
_ANCHOR_SHARES = {"start": 0.0, "middle": 0.5, "end": 1.0}


def _colour(code: str) -> str:
    digits = code[1:] if len(code) == 7 else "".join(2 * digit for digit in code[1:])
    return " ".join(f"{channel / 255:.3f}" for channel in bytes.fromhex(digits))


def _draw_path(stream: Any, settings: Mapping[str, str]) -> None:
    is_filled, is_stroked = settings["fill"] != "none", "stroke" in settings
    operators = [f"{_colour(settings['fill'])} rg"] if is_filled else []
    if is_stroked:
        operators += [
            f"{_colour(settings['stroke'])} RG {settings['stroke-width']} w",
            f"[{settings.get('stroke-dasharray', '')}] 0 d",
            f"{'stroke-linecap' in settings:d} J {'stroke-linejoin' in settings:d} j",
        ]
    operators += [*path_operators(settings["d"]), "B" if is_filled and is_stroked else "f" if is_filled else "S"]
    stream.set_alpha(float(settings.get("fill-opacity", 1)))
    stream.stream.append(" ".join(operators).encode())


class _ShapedText(NamedTuple):
    """`emojis` are the pictures that a colour font has in place of outlines."""

    operators: list[bytes]
    width: float
    emojis: list[Any]
    style: Any


class Lettering:
    """Shapes each distinct label once for a whole document."""

    def __init__(self, fonts: Any) -> None:
        self._fonts = fonts
        self._shaped: dict[tuple[str, ...], _ShapedText] = {}

    def _shape(self, stream: Any, text: str, family: str, size: str, weight: str) -> _ShapedText:
        style = Style(INITIAL_VALUES, font_family=family.split(","), font_size=float(size))
        style["font_weight"], style.font_config = 700 if weight == "bold" else 400, self._fonts
        layout, _, _, width, _, baseline = split_first_line(text, style, None, math.inf, 0)
        layout.reactivate(style)
        box, scratch = TextBox(layout, style), stream.clone()
        box.baseline = baseline
        emojis = draw_first_line(scratch, box, "clip", "none", Matrix(d=-1))
        return _ShapedText(scratch.stream, width, emojis, style)

    def draw(self, stream: Any, text: str, settings: Mapping[str, str]) -> None:
        key = text, settings["font-family"], settings["font-size"], settings.get("font-weight", "")
        if key not in self._shaped:
            self._shaped[key] = self._shape(stream, *key)
        operators, width, emojis, style = self._shaped[key]
        placed = (
            _NUMBER.findall(settings["transform"]) if "transform" in settings else (settings["x"], settings["y"], 0)
        )
        x, y, degrees = map(float, placed)
        cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
        back = width * _ANCHOR_SHARES[settings["text-anchor"]]
        matrix = f"{cos:.3f} {sin:.3f} {-sin:.3f} {cos:.3f} {x - back * cos:.2f} {y - back * sin:.2f}"
        stream.set_alpha(1)
        stream.stream += [f"q {_colour(settings['fill'])} rg {matrix} cm BT".encode(), *operators, b"ET Q"]
        if emojis:
            with stream.stacked():
                stream.transform(*map(float, matrix.split()))
                draw_emojis(stream, style, 0, 0, emojis)


class VectorImage:
    def __init__(self, svg: str, lettering: Lettering) -> None:
        self._root = ElementTree.fromstring(svg)
        self._width, self._height = float(self._root.attrib["width"]), float(self._root.attrib["height"])
        self._lettering = lettering

    def get_intrinsic_size(self, resolution: float, font_size: float) -> tuple[float, float, float]:
        return self._width, self._height, self._width / self._height

    def draw(self, stream: Any, width: float, height: float, style: object) -> None:
        stream.transform(a=width / self._width, d=height / self._height)
        self._draw_children(stream, self._root)

    def _draw_children(self, stream: Any, parent: ElementTree.Element) -> None:
        for element in parent:
            match element.tag.rpartition("}")[2]:
                case "path":
                    _draw_path(stream, element.attrib)
                case "text" if element.text and element.text.strip():
                    self._lettering.draw(stream, element.text, self._root.attrib | element.attrib)
                case "g":
                    x, y = map(float, _NUMBER.findall(element.attrib["transform"]))
                    with stream.stacked():
                        stream.transform(e=x, f=y)
                        self._draw_children(stream, element)

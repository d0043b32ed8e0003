"""The plotting area of one panel, on which marks draw."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from reportgen.arrays import Mask, Vector
from reportgen.render.drawing.axis import Axis
from reportgen.render.drawing.palette import Pen
from reportgen.render.drawing.scales import PixelScale, Ticks


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float


class LegendKey(NamedTuple):
    """An entry in the legend."""

    kind: Literal["marker", "line", "area"]
    pen: Pen


class Tag(NamedTuple):
    """Text to be set near a point, or near whichever of several points has room."""

    text: str
    anchors: tuple[tuple[float, float], ...]
    colour: str
    is_case: bool = False


class PlacedTag(NamedTuple):
    """A tag that has found room: its text, the point that it names, and where the text is aligned, in pixels."""

    text: str
    colour: str
    anchor: tuple[float, float]
    place: tuple[float, float]
    alignment: str
    leader_end: tuple[float, float] | None


class Title(NamedTuple):
    """The lines of a panel's or an axis's title, and the pixel along the axis on which they are centred."""

    lines: list[str]
    centre: float


@dataclass
class Canvas:
    """One panel as it is laid out: its scales, the labels that were chosen, and its SVG `elements`.

    `titles` are the panel's, the x axis's and the y axis's; a cell of a matrix has none.
    `occupied` and `flagged` hold the pixels of what has been drawn, which tags try to avoid.
    """

    x: PixelScale
    y: PixelScale
    axes: tuple[Axis, Axis]
    elements: list[str] = field(default_factory=list)
    tags: list[Tag] = field(default_factory=list)
    occupied: list[tuple[Vector, Vector]] = field(default_factory=list)
    flagged: list[tuple[Vector, Vector]] = field(default_factory=list)
    keys: dict[str, list[LegendKey]] = field(default_factory=dict)
    shows_density: bool = False
    x_ticks: Ticks = field(default_factory=list)
    y_ticks: Ticks = field(default_factory=list)
    x_slant: int = 0
    titles: tuple[Title, Title, Title] | None = None
    placed: list[PlacedTag] = field(default_factory=list)

    @property
    def box(self) -> Box:
        top, bottom = sorted((self.y.start, self.y.end))
        return Box(self.x.start, top, self.x.end, bottom)

    def add(self, *elements: str) -> None:
        self.elements += elements

    def add_key(self, label: str | None, key: LegendKey) -> None:
        if label:
            self.keys.setdefault(label, []).append(key)

    def holds(self, x: Vector, y: Vector) -> Mask:
        left, top, right, bottom = self.box
        return (x >= left - 0.01) & (x <= right + 0.01) & (y >= top - 0.01) & (y <= bottom + 0.01)

    def visible(self, x: ArrayLike, y: ArrayLike) -> tuple[Vector, Vector]:
        """The pixels of the points that are finite and inside the panel."""
        across, down = np.broadcast_arrays(self.x(x), self.y(y))
        inside = self.holds(across, down)
        return (across, down) if inside.all() else (across[inside], down[inside])

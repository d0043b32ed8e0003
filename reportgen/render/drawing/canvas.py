"""The plotting area of one panel, on which marks draw."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from reportgen.arrays import Mask, Vector
from reportgen.render.drawing.axis import Axis
from reportgen.render.drawing.palette import Pen
from reportgen.render.drawing.scales import PixelScale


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


@dataclass
class Canvas:
    """`occupied` and `flagged` hold the pixels of what has been drawn, which tags try to avoid."""

    x: PixelScale
    y: PixelScale
    axes: tuple[Axis, Axis]
    elements: list[str] = field(default_factory=list)
    tags: list[Tag] = field(default_factory=list)
    occupied: list[tuple[Vector, Vector]] = field(default_factory=list)
    flagged: list[tuple[Vector, Vector]] = field(default_factory=list)
    keys: dict[str, list[LegendKey]] = field(default_factory=dict)
    shows_density: bool = False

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

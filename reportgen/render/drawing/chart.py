"""What a figure is made of."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias

from numpy.typing import ArrayLike

from reportgen.render.drawing.axis import Axis
from reportgen.render.drawing.canvas import Canvas

Extent: TypeAlias = tuple[ArrayLike, ArrayLike]


class Mark(Protocol):
    """Something drawn in a panel: points, a line, a band."""

    def extent(self) -> Extent:
        """The x values and the y values that the axes must reach."""

    def draw(self, canvas: Canvas) -> None: ...


@dataclass(frozen=True)
class Panel:
    marks: Sequence[Mark]
    x: Axis | str = ""
    y: Axis | str = ""
    title: str = ""

    @property
    def axes(self) -> tuple[Axis, Axis]:
        x, y = (Axis(axis) if isinstance(axis, str) else axis for axis in (self.x, self.y))
        return x, y


@dataclass(frozen=True)
class Figure:
    """A grid of panels, each `height` pixels high. The cells of a `matrix` touch, and only its rim has ticks."""

    panels: Sequence[Panel]
    columns: int | None = None
    height: float | None = None
    share_x: bool = False
    share_y: bool = False
    matrix: bool = False

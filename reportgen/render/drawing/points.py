"""Clouds of points, and the flagged cases among them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reportgen.arrays import Vector
from reportgen.render.drawing import svg
from reportgen.render.drawing.axis import Axis
from reportgen.render.drawing.canvas import Canvas, LegendKey, Tag
from reportgen.render.drawing.chart import Extent
from reportgen.render.drawing.palette import DENSITY, FLAG, MOST_SERIES, Pen, Style, pen_for
from reportgen.render.drawing.scales import floats
from reportgen.render.numbers import capital_first, significant

MOST_POINTS = 1500
PIXELS_FOR_EACH_POINT = 16
CELL = 4
FLAG_SHAPE = "m0 -3.8l3.8 3.8l-3.8 3.8l-3.8 -3.8z"
SIZE_CLASSES = 6


def _draw_density(canvas: Canvas, x: Vector, y: Vector) -> None:
    """Counts in square cells, shaded on a log scale. Every occupied cell shows, so no stray point is lost."""
    left, top, right, bottom = canvas.box
    columns, rows = int((right - left) / CELL) + 2, int((bottom - top) / CELL) + 1
    cells = ((y - top) * (1 / CELL)).astype(np.int32) * columns + ((x - left) * (1 / CELL)).astype(np.int32)
    counts = np.bincount(cells, minlength=rows * columns)
    shades = np.ceil(len(DENSITY) * np.log1p(counts) / np.log1p(max(counts.max(), 2)) - 1e-9)
    for shade, colour in enumerate(DENSITY, 1):
        # Darker shades lie over lighter ones, which keeps runs long. The spare last column ends each row's run.
        starts, ends = np.flatnonzero(np.diff(shades >= shade, prepend=False, append=False)).reshape(-1, 2).T
        across, down = left + starts % columns * CELL, top + (starts // columns + 0.5) * CELL
        canvas.add(svg.stroke(svg.repeated("M%d %dh%d", across, down, (ends - starts) * CELL), colour, CELL + 0.3))
    filled = np.flatnonzero(counts)
    canvas.occupied.append((left + (filled % columns + 0.5) * CELL, top + (filled // columns + 0.5) * CELL))
    canvas.shows_density = True


def _distinct(x: Vector, y: Vector, cell: float) -> tuple[Vector, Vector]:
    """One point from each cell of this many pixels."""
    _, first = np.unique(np.round(x / cell) * 4096 + np.round(y / cell), return_index=True)
    return x[first], y[first]


@dataclass(frozen=True, eq=False)
class Points:
    """`groups` index `names`. A marker's area follows `sizes`."""

    x: ArrayLike
    y: ArrayLike
    style: Style = "main"
    label: str | None = None
    groups: ArrayLike | None = None
    names: Sequence[str] = ()
    sizes: ArrayLike | None = None

    def extent(self) -> Extent:
        return self.x, self.y

    def draw(self, canvas: Canvas) -> None:
        x, y = np.broadcast_arrays(floats(self.x), floats(self.y))
        left, top, right, bottom = canvas.box
        if len(x) > min(MOST_POINTS, max((right - left) * (bottom - top) / PIXELS_FOR_EACH_POINT, MOST_POINTS / 5)):
            _draw_density(canvas, *canvas.visible(x, y))
            return
        diameter = (svg.MARKER if len(x) <= svg.CROWD else 3.4 if len(x) <= 500 else 2.4) * (
            1 if right - left > 140 else 0.75
        )
        if self.groups is not None and 0 < len(self.names) <= MOST_SERIES:
            for code, name in enumerate(self.names):
                members = np.asarray(self.groups) == code
                self._draw_series(canvas, x[members], y[members], pen_for(code), diameter, name)
        elif self.sizes is not None:
            sizes = np.nan_to_num(floats(self.sizes), posinf=0).clip(min=0)
            classes = np.round((SIZE_CLASSES - 1) * np.sqrt(sizes / (sizes.max(initial=0) or 1)))
            for size in range(SIZE_CLASSES):
                members = classes == size
                self._draw_series(canvas, x[members], y[members], pen_for(self.style), 2.5 + 1.5 * size, self.label)
        else:
            self._draw_series(canvas, x, y, pen_for(self.style), diameter, self.label)

    @staticmethod
    def _draw_series(canvas: Canvas, x: Vector, y: Vector, pen: Pen, diameter: float, label: str | None) -> None:
        across, down = canvas.visible(x, y)
        if len(across) > svg.CROWD:
            across, down = _distinct(across, down, max(diameter / 2, 1))
        canvas.add(svg.markers(across, down, pen, diameter))
        canvas.occupied.append((across, down))
        canvas.add_key(label, LegendKey("marker", pen))


def _reading(axis: Axis, value: float, fallback: str) -> str:
    if axis.categories is not None:
        shown = axis.categories[min(max(round(value), 0), len(axis.categories) - 1)]
    elif axis.dates:
        shown = str(np.datetime64(int(value), "D"))
    else:
        shown = significant(int(value) if value.is_integer() else value)
    return f"{axis.title or fallback}: {shown}"


@dataclass(frozen=True, eq=False)
class Cases:
    """Flagged cases, worst first. The first few have `tags` beside them and `names` on hovering; all are drawn."""

    x: ArrayLike
    y: ArrayLike
    tags: Sequence[str] = ()
    names: Sequence[str] = ()

    def extent(self) -> Extent:
        return self.x, self.y

    def draw(self, canvas: Canvas) -> None:
        x, y = floats(self.x), floats(self.y)
        across, down = canvas.x(x), canvas.y(y)
        inside = canvas.holds(across, down)
        shown = _distinct(across[inside], down[inside], 1 if len(x) < 200 else CELL)
        outline = svg.repeated("M%.1f %.1f" + FLAG_SHAPE, *shown)
        canvas.add(svg.fill(outline, FLAG))
        canvas.flagged.append(shown)
        for index in np.flatnonzero(inside[: len(self.tags)]).tolist():
            canvas.tags.append(Tag(self.tags[index], ((across[index], down[index]),), FLAG, is_case=True))
        for index in np.flatnonzero(inside[: len(self.names)]).tolist()[::-1]:
            readings = _reading(canvas.axes[0], float(x[index]), "x"), _reading(canvas.axes[1], float(y[index]), "y")
            hover = svg.escaped("; ".join((capital_first(self.names[index]), *readings)))
            place = f'cx="{across[index]:.1f}" cy="{down[index]:.1f}"'
            canvas.add(f'<circle {place} r="7" fill-opacity="0"><title>{hover}</title></circle>')

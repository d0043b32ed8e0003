"""Clouds of points, and the flagged cases among them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from reportgen.arrays import Matrix, Vector
from reportgen.render.drawing import svg
from reportgen.render.drawing.axis import Axis
from reportgen.render.drawing.canvas import Canvas, LegendKey, Tag
from reportgen.render.drawing.chart import Extent
from reportgen.render.drawing.palette import DENSITY, FLAG, MOST_SERIES, Pen, Style, pen_for
from reportgen.render.drawing.scales import floats
from reportgen.render.numbers import capital_first, significant

# Choices, by eye. Past this many points, or with fewer pixels than this for each, a cloud is shaded by density.
MOST_POINTS = 1500
PIXELS_FOR_EACH_POINT = 6
CELL = 3
NARROW_PANEL = 140
FLAG_SHAPE = "m0 -3.8l3.8 3.8l-3.8 3.8l-3.8 -3.8z"
SIZE_CLASSES = 6


class MarkerSeries(NamedTuple):
    """Points that are drawn alike. The diameter is in pixels."""

    x: Vector
    y: Vector
    pen: Pen
    diameter: float
    label: str | None


def density_shades(canvas: Canvas, x: ArrayLike, y: ArrayLike) -> Matrix:
    """The shade of each square cell, in rows from the top left: 0 if it is empty, then by the log of its count.

    Every occupied cell shows, so no stray point is lost. The last column is spare, and always empty.
    """
    (left, top, right, bottom), (across, down) = canvas.box, canvas.visible(x, y)
    columns, rows = int((right - left) / CELL) + 2, int((bottom - top) / CELL) + 1
    cells = ((down - top) * (1 / CELL)).astype(np.int32) * columns + ((across - left) * (1 / CELL)).astype(np.int32)
    counts = np.bincount(cells, minlength=rows * columns)[: rows * columns].reshape(rows, columns)
    return np.asarray(np.ceil(len(DENSITY) * np.log1p(counts) / np.log1p(max(counts.max(), 2)) - 1e-9))


def _draw_density(canvas: Canvas, shades: Matrix) -> None:
    left, top, columns = canvas.box.left, canvas.box.top, shades.shape[1]
    for shade, colour in enumerate(DENSITY, 1):
        # Darker shades lie over lighter ones, which keeps runs long. The spare last column ends each row's run.
        starts, ends = np.flatnonzero(np.diff(shades.ravel() >= shade, prepend=False, append=False)).reshape(-1, 2).T
        across, down = left + starts % columns * CELL, top + (starts // columns + 0.5) * CELL
        canvas.add(svg.stroke(svg.repeated("M%d %dh%d", across, down, (ends - starts) * CELL), colour, CELL + 0.3))
    filled = np.flatnonzero(shades)
    canvas.occupied.append((left + (filled % columns + 0.5) * CELL, top + (filled // columns + 0.5) * CELL))
    canvas.shows_density = True


def _distinct(x: Vector, y: Vector, cell: float) -> tuple[Vector, Vector]:
    """One point from each cell of this many pixels."""
    _, first = np.unique(np.round(x / cell) * 4096 + np.round(y / cell), return_index=True)
    return x[first], y[first]


@dataclass(frozen=True, eq=False)
class Points:
    """A scatter of points. `groups` index `names`. A marker's area follows `sizes`."""

    x: ArrayLike
    y: ArrayLike
    style: Style = "main"
    label: str | None = None
    groups: ArrayLike | None = None
    names: Sequence[str] = ()
    sizes: ArrayLike | None = None

    def extent(self) -> Extent:
        return self.x, self.y

    @cached_property
    def _count(self) -> int:
        """How many points have a place. A figure leaves a case out by giving it none."""
        return int(np.count_nonzero(np.isfinite(floats(self.x))))

    def is_dense(self, canvas: Canvas) -> bool:
        left, top, right, bottom = canvas.box
        return self._count > min(MOST_POINTS, (right - left) * (bottom - top) / PIXELS_FOR_EACH_POINT)

    def series(self, canvas: Canvas) -> Iterator[MarkerSeries]:
        """The points by group or by size, with markers that shrink as they grow many."""
        x, y = np.broadcast_arrays(floats(self.x), floats(self.y))
        diameter = svg.MARKER if self._count <= svg.CROWD else 3.4 if self._count <= 500 else 2.4
        diameter *= 1 if canvas.box.right - canvas.box.left > NARROW_PANEL else 0.75
        if self.groups is not None and 0 < len(self.names) <= MOST_SERIES:
            for code, name in enumerate(self.names):
                members = np.asarray(self.groups) == code
                yield MarkerSeries(x[members], y[members], pen_for(code), diameter, name)
        elif self.sizes is not None:
            sizes = np.nan_to_num(floats(self.sizes), posinf=0).clip(min=0)
            classes = np.round((SIZE_CLASSES - 1) * np.sqrt(sizes / (sizes.max(initial=0) or 1)))
            for size in range(SIZE_CLASSES):
                members = classes == size
                yield MarkerSeries(x[members], y[members], pen_for(self.style), 2.5 + 1.5 * size, self.label)
        else:
            yield MarkerSeries(x, y, pen_for(self.style), diameter, self.label)

    def draw(self, canvas: Canvas) -> None:
        if self.is_dense(canvas):
            _draw_density(canvas, density_shades(canvas, self.x, self.y))
            return
        for x, y, pen, diameter, label in self.series(canvas):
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
        shown = _distinct(across[inside], down[inside], 1 if len(x) < 200 else CELL + 1)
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

"""Curves, reference rules, stems and intervals."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reportgen.arrays import Indices, Vector
from reportgen.render.drawing import svg
from reportgen.render.drawing.canvas import Canvas, LegendKey, Tag
from reportgen.render.drawing.chart import Extent
from reportgen.render.drawing.palette import AXIS, DASHED, Pen, Style, pen_for
from reportgen.render.drawing.scales import FAR_OUTSIDE, floats

MOST_VERTICES = 600


def thinned(values: Vector) -> Indices:
    """The positions that keep a long series' outline: its ends, and the extremes of each stretch."""
    if len(values) <= MOST_VERTICES:
        return np.arange(len(values))
    length = math.ceil(2 * len(values) / MOST_VERTICES)
    stretches = np.pad(values, (0, -len(values) % length), mode="edge").reshape(-1, length)
    starts = np.arange(len(stretches)) * length
    kept = np.concatenate([[0, len(values) - 1], starts + stretches.argmin(1), starts + stretches.argmax(1)])
    return np.unique(kept.clip(max=len(values) - 1))


def _clipped(canvas: Canvas, x: Vector, y: Vector) -> tuple[str, Vector, Vector]:
    """The outline of what lies inside the panel (Liang and Barsky, 1984), and its vertices."""
    if canvas.holds(x, y).all():
        return svg.repeated("L%.1f %.1f", x, y).replace("L", "M", 1), x, y
    points = np.column_stack([x, y])
    points = np.where(np.isfinite(points), points, np.nan).clip(-FAR_OUTSIDE, FAR_OUTSIDE)
    starts, steps = points[:-1], np.diff(points, axis=0)
    box = np.reshape(canvas.box, (2, 1, 2))
    crossings = (box - starts) / np.where(steps == 0, 1e-12, steps)
    enter, leave = crossings.min(0).max(1).clip(min=0), crossings.max(0).min(1).clip(max=1)
    kept = np.flatnonzero(enter < leave)
    first, last = (starts[kept] + share[kept, None] * steps[kept] for share in (enter, leave))
    detached = (np.diff(kept, prepend=-2) > 1) | (enter[kept] > 0)
    outline = "".join(
        (f"M{start[0]:.1f} {start[1]:.1f}" if is_detached else "") + f"L{end[0]:.1f} {end[1]:.1f}"
        for start, end, is_detached in zip(first.tolist(), last.tolist(), detached.tolist(), strict=True)
    )
    return outline, last[:, 0], last[:, 1]


@dataclass(frozen=True, eq=False)
class Line:
    """A line through points, broken at any that is NaN.

    `label` is for the legend, and `tag` is set at the line's end. Unless `fit`, the axes do not stretch for it.
    """

    x: ArrayLike
    y: ArrayLike
    style: Style = "main"
    label: str | None = None
    dashed: bool = False
    tag: str | None = None
    fit: bool = True

    def extent(self) -> Extent:
        return (self.x, self.y) if self.fit else ((), ())

    @property
    def pen(self) -> Pen:
        return pen_for(self.style)._replace(dash=DASHED) if self.dashed else pen_for(self.style)

    @property
    def width(self) -> float:
        return 0.9 if self.style == "muted" else 1.5

    def draw(self, canvas: Canvas) -> None:
        x, y = floats(self.x), floats(self.y)
        kept = thinned(y)
        outline, across, down = _clipped(canvas, canvas.x(x[kept]), canvas.y(y[kept]))
        pen, is_muted = self.pen, self.style == "muted"
        canvas.add(svg.stroke(outline, pen.colour, self.width, pen.dash, ' stroke-linejoin="round"'))
        canvas.add_key(self.label, LegendKey("line", pen))
        stride = len(across) // 30 + 1
        canvas.occupied.append((across[::stride], down[::stride]))
        if self.tag and len(across):
            canvas.tags.append(Tag(self.tag, ((across[-1], down[-1]),), AXIS if is_muted else pen.colour))


@dataclass(frozen=True)
class Rule:
    """A reference line: upright at `x`, level at `y`, or with a `slope` and the intercept `y`."""

    x: float | None = None
    y: float | None = None
    label: str | None = None
    slope: float | None = None
    fit: bool = True

    def extent(self) -> Extent:
        if not self.fit or self.slope is not None:
            return (), ()
        return () if self.x is None else self.x, () if self.y is None else self.y

    @property
    def dash(self) -> str:
        """No dash for a plain line at zero."""
        return "4 3" if self.x or self.y or self.slope or self.label else ""

    def draw(self, canvas: Canvas) -> None:
        if self.x is not None:
            x, y = np.full(25, self.x), np.linspace(*canvas.y.span[::-1], 25)
        else:
            x = np.linspace(*canvas.x.span[::-1], 25)
            y = (self.y or 0) + (self.slope or 0) * x
        outline, _, _ = _clipped(canvas, canvas.x(x[[0, -1]]), canvas.y(y[[0, -1]]))
        canvas.add(svg.stroke(outline, AXIS, 0.8, self.dash))
        across, down = canvas.visible(x, y)
        canvas.occupied.append((across, down))
        if self.label and len(across):
            spots = [0, -1, len(across) // 4, len(across) // 2, 3 * len(across) // 4]
            canvas.tags.append(Tag(self.label, tuple(zip(across[spots], down[spots], strict=True)), AXIS))


@dataclass(frozen=True, eq=False)
class Stems:
    """An upright line from zero to each value."""

    x: ArrayLike
    y: ArrayLike
    style: Style = "main"

    def extent(self) -> Extent:
        return self.x, np.append(floats(self.y), 0)

    def strokes(self, canvas: Canvas) -> tuple[Vector, Vector, Vector, float]:
        """Each stroke's place, root and tip, and their width, in pixels. Stems that share a pixel share a stroke."""
        x, y = floats(self.x), floats(self.y)
        known = np.isfinite(x) & np.isfinite(y)
        across, tips = canvas.x.clamped(x[known]), canvas.y.clamped(y[known])
        base, room = canvas.y.clamped(0)[0], canvas.box.right - canvas.box.left
        if len(across) <= room:
            return across, np.full(len(tips), base), tips, min(max(0.4 * room / max(len(x), 1), 0.7), 1.6)
        columns = across.astype(np.intp)
        highest, roots = np.full((2, int(canvas.box.right) + 2), base)
        np.minimum.at(highest, columns, tips)
        np.maximum.at(roots, columns, tips)
        used = np.flatnonzero(highest < roots)
        return used + 0.5, roots[used], highest[used], 1

    def draw(self, canvas: Canvas) -> None:
        across, roots, tips, width = self.strokes(canvas)
        canvas.add(svg.stroke(svg.repeated("M%.1f %.1fV%.1f", across, roots, tips), pen_for(self.style).colour, width))
        canvas.occupied += [(across, tips), (across, (tips + roots) / 2)]


@dataclass(frozen=True, eq=False)
class Intervals:
    """Estimates with their intervals. An infinite end runs to the panel's edge."""

    positions: ArrayLike
    estimates: ArrayLike
    lows: ArrayLike
    highs: ArrayLike
    horizontal: bool = True
    style: Style = "main"
    label: str | None = None

    def extent(self) -> Extent:
        values = np.concatenate([floats(self.estimates), floats(self.lows), floats(self.highs)])
        return (values, self.positions) if self.horizontal else (self.positions, values)

    def draw(self, canvas: Canvas) -> None:
        pen = pen_for(self.style)
        along, beside = (canvas.x, canvas.y) if self.horizontal else (canvas.y, canvas.x)
        places, lows, highs = beside(self.positions), along.clamped(self.lows), along.clamped(self.highs)
        known = np.isfinite(places + lows + highs)
        if self.horizontal:
            outline = svg.repeated("M%.1f %.1fH%.1f", lows[known], places[known], highs[known])
            centres = canvas.visible(self.estimates, self.positions)
        else:
            outline = svg.repeated("M%.1f %.1fV%.1f", places[known], lows[known], highs[known])
            centres = canvas.visible(self.positions, self.estimates)
        canvas.add(svg.stroke(outline, pen.colour, 1.3), svg.markers(*centres, pen, 5.5))
        canvas.occupied.append(centres)
        canvas.add_key(self.label, LegendKey("marker", pen))

"""Shares that add up to one, stacked in their order."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reportgen.arrays import Vector
from reportgen.render.drawing import svg
from reportgen.render.drawing.canvas import Canvas, LegendKey
from reportgen.render.drawing.chart import Extent
from reportgen.render.drawing.palette import AXIS, DOT, Pen

# The shades run evenly from the first to the last, so their order survives greyscale.
LIGHTEST, DARKEST = (234, 241, 247), (23, 63, 102)
HALF_BAR = 0.36


@dataclass(frozen=True, eq=False)
class Stack:
    """`shares` has a row for each x, and a column for each label. With `as_bars` the rows stand apart."""

    x: ArrayLike
    shares: ArrayLike
    labels: Sequence[str]
    as_bars: bool = False

    def extent(self) -> Extent:
        x = np.asarray(self.x, dtype=float)
        return np.append(x - HALF_BAR, x + HALF_BAR) if self.as_bars else x, (0, 1)

    def layers(self) -> Iterator[tuple[str, str, list[tuple[Vector, Vector]]]]:
        """Each label with its colour, and the x and y of each of its polygons."""
        x, tops = np.asarray(self.x, dtype=float), np.cumsum(self.shares, axis=1)
        known = np.flatnonzero(np.isfinite(tops).all(axis=1))
        edges = np.pad(tops, ((0, 0), (1, 0)))
        pieces = [(x[row] + np.array([-HALF_BAR, HALF_BAR]), edges[[row, row]]) for row in known if self.as_bars]
        pieces = pieces or ([(x[known], edges[known])] if known.size else [])
        shades = np.linspace(LIGHTEST, DARKEST, len(self.labels)).round().astype(int)
        for layer, (label, shade) in enumerate(zip(self.labels, shades.tolist(), strict=True)):
            rims = [(np.append(at, at[::-1]), np.append(ends[:, layer], ends[::-1, layer + 1])) for at, ends in pieces]
            yield label, "#{:02x}{:02x}{:02x}".format(*shade), rims

    def draw(self, canvas: Canvas) -> None:
        for label, colour, rims in self.layers():
            for x, y in rims:
                outline = svg.repeated("L%.1f %.1f", canvas.x.clamped(x), canvas.y.clamped(y))
                canvas.add(svg.fill(outline.replace("L", "M", 1) + "z", colour, f' stroke="{AXIS}" stroke-width=".5"'))
            canvas.add_key(label, LegendKey("area", Pen(AXIS, colour, DOT, "")))

"""Bands, bars, box plots, tiles and free text."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.render.drawing import svg
from reportgen.render.drawing.canvas import Canvas, LegendKey
from reportgen.render.drawing.chart import Extent
from reportgen.render.drawing.lines import thinned
from reportgen.render.drawing.palette import INK, Style, pen_for
from reportgen.render.drawing.scales import floats

MOST_BINS = 40
WHISKER_REACH = 1.5
HALF_TILE = 0.475
_RECTANGLE = "M%.1f %.1fH%.1fV%.1fH%.1fz"
_POSITIVE_TILES = ("#f1f4f7", "#d3e1ee", "#a9c4dd", "#7ba3c7", "#2f5f8c")
_NEGATIVE_TILES = ("#f8f3f0", "#f7e0d1", "#efbf9f", "#e09a6c", "#a8450f")
_DARKEST = len(_POSITIVE_TILES) - 1


def _rectangles(canvas: Canvas, x: tuple[ArrayLike, ArrayLike], y: tuple[ArrayLike, ArrayLike]) -> str:
    (left, right), (bottom, top) = map(canvas.x.clamped, x), map(canvas.y.clamped, y)
    return svg.repeated(_RECTANGLE, left, top, right, bottom, left)


@dataclass(frozen=True, eq=False)
class Band:
    """The area between two curves."""

    x: ArrayLike
    low: ArrayLike
    high: ArrayLike
    style: Style = "main"
    label: str | None = None
    fit: bool = True

    def extent(self) -> Extent:
        return (self.x, np.append(floats(self.low), floats(self.high))) if self.fit else ((), ())

    def draw(self, canvas: Canvas) -> None:
        x, low, high = np.broadcast_arrays(floats(self.x), floats(self.low), floats(self.high))
        known = np.flatnonzero(np.isfinite(x) & ~np.isnan(low) & ~np.isnan(high))
        lower, upper = known[thinned(low[known])], known[thinned(high[known])][::-1]
        across = canvas.x.clamped(np.append(x[lower], x[upper]))
        down = canvas.y.clamped(np.append(low[lower], high[upper]))
        pen = pen_for(self.style)
        outline = svg.repeated("L%.1f %.1f", across, down).replace("L", "M", 1)
        canvas.add(svg.fill(outline, pen.tint, ' fill-opacity=".75"'))
        canvas.add_key(self.label, LegendKey("area", pen))


@dataclass(frozen=True, eq=False)
class Bars:
    """Bars from zero. `x` holds their positions, on the vertical axis when they are `horizontal`."""

    x: ArrayLike
    heights: ArrayLike
    width: float = 0.8
    horizontal: bool = False
    style: Style = "main"
    label: str | None = None

    def extent(self) -> Extent:
        edges = np.append(floats(self.x) - self.width / 2, floats(self.x) + self.width / 2)
        heights = np.append(floats(self.heights), 0)
        return (heights, edges) if self.horizontal else (edges, heights)

    def draw(self, canvas: Canvas) -> None:
        x, heights = floats(self.x), floats(self.heights)
        shown = np.isfinite(x) & np.isfinite(heights) & (heights != 0)
        sides, ends = (x[shown] - self.width / 2, x[shown] + self.width / 2), (0, heights[shown])
        outline = _rectangles(canvas, ends, sides) if self.horizontal else _rectangles(canvas, sides, ends)
        pen = pen_for(self.style)
        canvas.add(svg.fill(outline, pen.tint, f' stroke="{pen.colour}" stroke-width=".7"'))
        canvas.add_key(self.label, LegendKey("area", pen))


def histogram(values: ArrayLike, style: Style = "main", density: bool = False) -> Bars:
    """Counts in equal bins, as many as the Rice rule gives. Whole numbers never straddle an edge."""
    data = floats(values)
    data = data[np.isfinite(data)]
    if not len(data):
        return Bars((), ())
    low, spread = data.min(), np.ptp(data)
    bins = min(math.ceil(2 * len(data) ** (1 / 3)), MOST_BINS)
    width = spread / bins or abs(low) / 10 or 1.0
    if spread < 1e9 and (data == np.round(data)).all():
        low, width = low - 0.5, math.ceil((spread + 1) / bins)
    counts = np.bincount(((data - low) / width).astype(np.intp).clip(max=bins - 1))
    heights = counts / (len(data) * width) if density else counts
    return Bars(low + width * (np.arange(len(counts)) + 0.5), heights, float(width), style=style)


class BoxSummary(NamedTuple):
    """One box's place, the ends of its whiskers and its quartiles in rising order, and the values beyond them."""

    place: int
    five_numbers: tuple[float, float, float, float, float]
    strays: Vector


@dataclass(frozen=True, eq=False)
class Boxes:
    """Tukey's box plot of the values in each group; group i sits at position i."""

    values: ArrayLike
    groups: ArrayLike | None = None
    horizontal: bool = False
    style: Style = "main"

    def extent(self) -> Extent:
        places = (-0.5, 0.5 + (0 if self.groups is None else floats(self.groups).max(initial=0)))
        return (self.values, places) if self.horizontal else (places, self.values)

    def summaries(self) -> Iterator[BoxSummary]:
        values = floats(self.values)
        groups = np.zeros(len(values), dtype=int) if self.groups is None else np.asarray(self.groups, dtype=int)
        known = np.isfinite(values) & (groups >= 0)
        ordered = values[known][np.argsort(groups[known], kind="stable")]
        samples = np.split(ordered, np.cumsum(np.bincount(groups[known]))[:-1])
        for place, sample in enumerate(samples):
            if len(sample):
                q1, median, q3 = np.quantile(sample, (0.25, 0.5, 0.75))
                within = (sample >= q1 - WHISKER_REACH * (q3 - q1)) & (sample <= q3 + WHISKER_REACH * (q3 - q1))
                low, high = sample[within].min(initial=q1), sample[within].max(initial=q3)
                yield BoxSummary(place, (low, q1, median, q3, high), sample[~within])

    def half_width(self, canvas: Canvas) -> float:
        """Half a box's width, in pixels."""
        return min(0.3 * abs((canvas.y if self.horizontal else canvas.x).pixels_per_unit), 22)

    def draw(self, canvas: Canvas) -> None:
        along, beside = (canvas.x, canvas.y) if self.horizontal else (canvas.y, canvas.x)
        half = self.half_width(canvas)

        def outline(*corners: tuple[float, float]) -> str:
            ordered = corners if self.horizontal else [corner[::-1] for corner in corners]
            return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in ordered)

        boxes = whiskers = medians = ""
        pen, strays = pen_for(self.style), []
        for place, five_numbers, beyond in self.summaries():
            low, q1, median, q3, high = along.clamped(five_numbers)
            mid = beside(place)[0]
            boxes += outline((q1, mid - half), (q3, mid - half), (q3, mid + half), (q1, mid + half)) + "z"
            whiskers += outline((low, mid), (q1, mid)) + outline((q3, mid), (high, mid))
            medians += outline((median, mid - half), (median, mid + half))
            far = np.unique(np.round(along.clamped(beyond)))
            strays.append(svg.markers(far, mid, pen, 3.4) if self.horizontal else svg.markers(mid, far, pen, 3.4))
        canvas.add(svg.fill(boxes, pen.tint, f' stroke="{pen.colour}" stroke-width=".8"'), *strays)
        canvas.add(svg.stroke(whiskers, pen.colour, 0.8), svg.stroke(medians, pen.colour, 2))


@dataclass(frozen=True, eq=False)
class Tiles:
    """A grid of tiles, shaded by `values[row, column]` from -1 to 1.

    A clearly negative tile without text carries a minus sign.
    """

    values: ArrayLike
    texts: Sequence[Sequence[str]] | None = None

    def extent(self) -> Extent:
        rows, columns = np.shape(self.values)
        return (-0.5, columns - 0.5), (-0.5, rows - 0.5)

    @property
    def _shades(self) -> Matrix:
        return np.asarray(np.floor(np.abs(floats(self.values)) * (_DARKEST + 1)).clip(max=_DARKEST))

    def by_colour(self) -> Iterator[tuple[str, Indices, Indices]]:
        """Each colour, with the columns and rows of its tiles."""
        values, shades = floats(self.values), self._shades
        for side, colours in ((values >= 0, _POSITIVE_TILES), (values < 0, _NEGATIVE_TILES)):
            for shade, colour in enumerate(colours):
                rows, columns = np.nonzero(side & (shades == shade))
                yield colour, columns, rows

    def labels(self, canvas: Canvas) -> Iterator[tuple[str, int, int, str]]:
        """The text, column, row and colour of each label: the tiles' own texts if they fit, or else minus signs."""
        values, shades = floats(self.values), self._shades
        widest = max((svg.text_width(text) for row in self.texts or () for text in row), default=math.inf)
        has_room = widest <= canvas.x.pixels_per_unit and abs(canvas.y.pixels_per_unit) >= svg.SMALL
        shown = np.isfinite(values) if has_room else (values < 0) & (shades > 0)
        for row, column in np.argwhere(shown).tolist():
            text = self.texts[row][column] if has_room and self.texts else "−"
            yield text, column, row, "#fff" if shades[row, column] == _DARKEST else INK

    def draw(self, canvas: Canvas) -> None:
        for colour, x, y in self.by_colour():
            outline = _rectangles(canvas, (x - HALF_TILE, x + HALF_TILE), (y - HALF_TILE, y + HALF_TILE))
            canvas.add(svg.fill(outline, colour))
        for text, column, row, colour in self.labels(canvas):
            canvas.add(svg.text(text, canvas.x(column)[0], canvas.y(row)[0] + 3.3, colour=colour))


@dataclass(frozen=True)
class PanelText:
    """Free text, placed by fractions of the panel from its bottom left corner."""

    text: str
    x: float = 0.5
    y: float = 0.5
    size: float = 11
    bold: bool = False

    def extent(self) -> Extent:
        return (), ()

    def lines(self, canvas: Canvas) -> list[tuple[str, float, float, float]]:
        """Each line that the text needs to fit the panel, with its centre, its baseline and its size in pixels."""
        left, top, right, bottom = canvas.box
        room = (right - left - 4) / (1.12 if self.bold else 1)
        size = self.size if svg.text_width(self.text, self.size) <= room else min(self.size, svg.SMALL)
        lines = svg.wrapped(self.text, room, size)
        half = max((svg.text_width(line, size) for line in lines), default=0) / 2
        x = min(max(left + self.x * (right - left), left + half + 2), right - half - 2)
        y = max(bottom - self.y * (bottom - top) + size * (0.35 - 0.6 * (len(lines) - 1)), top + size)
        return [(line, x, y + 1.2 * size * index, size) for index, line in enumerate(lines)]

    def draw(self, canvas: Canvas) -> None:
        for line, x, y, size in self.lines(canvas):
            canvas.add(svg.text(line, x, y, size=size, bold=self.bold))

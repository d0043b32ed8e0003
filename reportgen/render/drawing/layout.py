"""A whole figure: its grid of panels and its legend."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reportgen.render.drawing import svg
from reportgen.render.drawing.canvas import Box, Canvas, LegendKey
from reportgen.render.drawing.chart import Figure, Panel
from reportgen.render.drawing.palette import FRAME
from reportgen.render.drawing.panel import (
    canvas_in,
    draw_marks,
    draw_panel,
    draw_x_ticks,
    draw_y_ticks,
    title_of,
    x_title_of,
)
from reportgen.render.drawing.scales import Span, Ticks, span_of, ticks_of

PAGE_WIDTH = 660
PHONE_WIDTH = 340
TALLEST = 780
CATEGORY_HEIGHT = 17
LARGEST_CELL = 105
TALLEST_MATRIX = 370
LEGEND_LINE = 15
# A choice, by eye: marks that fill less of their panel's height than this cannot be read against its axis.
LEAST_SHARE_OF_SCALE = 0.15


class Picture(NamedTuple):
    body: str
    width: float
    height: float

    @property
    def svg(self) -> str:
        return svg.document(*self)


@dataclass(frozen=True)
class Drawing:
    """A figure, laid out and drawn. Panels stay separate pictures, so that a page can reflow them.

    There is a canvas for each of the figure's panels. `has_own_scales` says that they were to share one, and do not.
    """

    panels: tuple[Picture, ...]
    columns: int
    keys: Mapping[str, Sequence[LegendKey]]
    canvases: tuple[Canvas, ...]
    has_own_scales: bool

    @property
    def shows_density(self) -> bool:
        return any(canvas.shows_density for canvas in self.canvases)

    @cached_property
    def legend(self) -> Picture | None:
        return draw_legend(self.keys, PAGE_WIDTH)

    def whole(self) -> Picture:
        width, height = self.panels[0][1:]
        parts = [
            _moved(panel.body, index % self.columns * width, index // self.columns * height)
            for index, panel in enumerate(self.panels)
        ]
        full_width = max(width * self.columns, self.legend.width if self.legend else 0)
        full_height = height * math.ceil(len(self.panels) / self.columns)
        if self.legend:
            parts.append(_moved(self.legend.body, (full_width - self.legend.width) / 2, full_height))
            full_height += self.legend.height
        return Picture("".join(parts), full_width, full_height)

    def rows(self) -> list[Picture]:
        """A picture of each row of panels. The legend goes with the last."""
        starts = range(0, len(self.panels), self.columns)
        return [
            replace(
                self, panels=self.panels[start : start + self.columns], keys=self.keys if start == starts[-1] else {}
            ).whole()
            for start in starts
        ]


def _moved(body: str, x: float, y: float) -> str:
    return f'<g transform="translate({x:.0f} {y:.0f})">{body}</g>'


def _own_spans(figure: Figure, side: int) -> list[Span]:
    return [span_of(panel.axes[side], (mark.extent()[side] for mark in panel.marks)) for panel in figure.panels]


def _joined(spans: Sequence[Span]) -> Span:
    return min(low for low, _ in spans), max(high for _, high in spans)


def _would_flatten(figure: Figure) -> bool:
    """Whether a shared vertical scale would leave half of the panels, or more, too flat to read."""
    spans = _own_spans(figure, 1)
    low, high = _joined(spans)
    return sorted(top - bottom for bottom, top in spans)[(len(spans) - 1) // 2] < LEAST_SHARE_OF_SCALE * (high - low)


def _spans(figure: Figure) -> list[tuple[Span, Span]]:
    sides = []
    for side, shared in enumerate((figure.share_x, figure.share_y)):
        spans = _own_spans(figure, side)
        sides.append([_joined(spans)] * len(spans) if shared else spans)
    return list(zip(*sides, strict=True))


def _swatch(key: LegendKey, x: float, y: float) -> str:
    if key.kind == "marker":
        return svg.markers(x + 10, y, key.pen)
    if key.kind == "line":
        return svg.stroke(f"M{x:.1f} {y}h20", key.pen.colour, 1.5, key.pen.dash)
    return svg.fill(f"M{x:.1f} {y - 4}h20v8h-20z", key.pen.tint)


def draw_legend(entries: Mapping[str, Sequence[LegendKey]], width: float) -> Picture | None:
    body, x, y, reach = "", 0.0, 8, 0.0
    for label, keys in entries.items():
        text = svg.fitted(label, width - 40)
        length = svg.text_width(text) + 38
        if x + length > width:
            x, y = 0, y + LEGEND_LINE
        body += "".join(_swatch(key, x, y) for key in dict.fromkeys(keys)) + svg.text(text, x + 24, y + 3.3, "start")
        x += length
        reach = max(reach, x)
    return Picture(body, reach, y + 8) if entries else None


def _panel_height(panels: Sequence[Panel], columns: int) -> float:
    categories = max(len(panel.axes[1].categories or ()) for panel in panels)
    if categories:
        return max(CATEGORY_HEIGHT * categories + 48, 100)
    return {1: 210, 2: 200, 3: 170}.get(columns, 145)


def _clear_of_neighbours(canvas: Canvas, ticks: Ticks) -> Ticks:
    """A cell's ticks, less one whose label would reach under the cell before it."""
    clear = [tick for tick in ticks if canvas.x(tick[0])[0] - svg.text_width(tick[1]) / 2 >= canvas.box.left - 1]
    return clear or ticks


def _draw_matrix(figure: Figure, width: float) -> tuple[list[Canvas], Picture]:
    columns = figure.columns or math.ceil(math.sqrt(len(figure.panels)))
    rows, rim, gap = math.ceil(len(figure.panels) / columns), 46, 4
    across = min((width - rim - 8) / columns, 1.5 * LARGEST_CELL)
    down = figure.height or min(0.7 * across, LARGEST_CELL, TALLEST_MATRIX / rows)
    canvases = []
    for index, (panel, spans) in enumerate(zip(figure.panels, _spans(figure), strict=True)):
        row, column = divmod(index, columns)
        left, top = rim + column * across, 5 + row * down
        box = Box(left, top, left + across - gap, top + down - gap)
        canvas = canvas_in(box, panel.axes, spans)
        if panel.marks:
            canvas.add(svg.stroke(f"M{left:.1f} {top:.1f}H{box.right:.1f}V{box.bottom:.1f}H{left:.1f}z", FRAME, 0.6))
        has_data = any(np.size(mark.extent()[0]) for mark in panel.marks)
        if row == rows - 1 and has_data:
            draw_x_ticks(canvas, _clear_of_neighbours(canvas, ticks_of(panel.axes[0], spans[0], 3)), box.right + 1)
        if column == 0 and has_data and row > 0:
            ticks = ticks_of(panel.axes[1], spans[1], 3)
            draw_y_ticks(canvas, [(value, svg.fitted(label, rim - 5)) for value, label in ticks])
        draw_marks(canvas, panel)
        canvases.append(canvas)
    body = "".join(element for canvas in canvases for element in canvas.elements)
    return canvases, Picture(body, rim + columns * across + 8, rows * down + 20)


def _draw_grid(figure: Figure, columns: int, width: float) -> tuple[list[Canvas], list[Picture]]:
    rows = math.ceil(len(figure.panels) / columns)
    title_lines = max(len(title_of(panel, width)) for panel in figure.panels)
    height = figure.height or _panel_height(figure.panels, columns)
    height = max(min(height, TALLEST // rows), 90) + 12 * max(title_lines - 1, 0)
    x_lines = [len(x_title_of(panel, width)) for panel in figure.panels]
    canvases = []
    for index, (panel, spans) in enumerate(zip(figure.panels, _spans(figure), strict=True)):
        first = index - index % columns
        canvases.append(draw_panel(panel, spans, width, height, (title_lines, max(x_lines[first : first + columns]))))
    return canvases, [Picture("".join(canvas.elements), width, height) for canvas in canvases]


def draw(figure: Figure, width: int = PAGE_WIDTH) -> Drawing:
    count = len(figure.panels)
    with np.errstate(all="ignore"):
        if has_own_scales := figure.share_y and _would_flatten(figure):
            figure = replace(figure, share_y=False)
        if figure.matrix:
            canvases, picture = _draw_matrix(figure, width)
            columns, pictures = 1, [picture]
        else:
            columns = figure.columns or (2 if count == 4 else min(count, 3))
            canvases, pictures = _draw_grid(figure, columns, width // columns)
            columns = min(columns, count)
    keys = {label: keys for canvas in canvases for label, keys in canvas.keys.items()}
    return Drawing(tuple(pictures), columns, keys, tuple(canvases), has_own_scales)

"""One panel: margins that fit its labels, its axes, then its marks."""

import math

from reportgen.render.drawing import svg
from reportgen.render.drawing.axis import Axis
from reportgen.render.drawing.canvas import Box, Canvas, Title
from reportgen.render.drawing.chart import Panel
from reportgen.render.drawing.palette import AXIS, GRID
from reportgen.render.drawing.scales import PixelScale, Span, Ticks, ticks_of
from reportgen.render.drawing.tags import draw_tags

LINE = 12
TICK = 3
RIGHT_MARGIN = 12
LEAST_TICK_ROOM = 22
SLANT = 35
LONGEST_SLANTED = 70


def canvas_in(box: Box, axes: tuple[Axis, Axis], spans: tuple[Span, Span]) -> Canvas:
    ends = (box.bottom, box.top) if axes[1].categories is None else (box.top, box.bottom)
    return Canvas(PixelScale(spans[0], box.left, box.right), PixelScale(spans[1], *ends), axes)


def draw_marks(canvas: Canvas, panel: Panel) -> None:
    for mark in panel.marks:
        mark.draw(canvas)
    draw_tags(canvas)


def widest(ticks: Ticks) -> float:
    return max((svg.text_width(label) for _, label in ticks), default=0)


def _spaced(ticks: Ticks, scale: PixelScale, room: float) -> Ticks:
    """Those ticks that are at least `room` pixels from the last one kept."""
    kept: Ticks = []
    for value, label in ticks:
        if not kept or abs((value - kept[-1][0]) * scale.pixels_per_unit) >= room:
            kept.append((value, label))
    return kept


def draw_x_ticks(canvas: Canvas, ticks: Ticks, width: float, slanted: bool = False) -> None:
    """Draws the ticks that have room. A number that would run past `width` is left out, unless too few would remain."""
    inside = [(value, label) for value, label in ticks if canvas.x(value)[0] + svg.text_width(label) / 2 <= width + 3]
    if canvas.axes[0].categories is None and len(inside) > 1:
        ticks = inside
    ticks = _spaced(ticks, canvas.x, 1.4 * LINE if slanted else widest(ticks) + 3)
    places, bottom = canvas.x([value for value, _ in ticks]), canvas.box.bottom
    canvas.add(svg.stroke(svg.repeated(f"M%.1f {bottom:.1f}v{TICK}", places), AXIS, 0.7))
    canvas.x_slant = SLANT * slanted
    for place, (value, label) in zip(places.tolist(), ticks, strict=True):
        if slanted:
            label = svg.fitted(label, min(LONGEST_SLANTED, place / math.cos(math.radians(SLANT))))
            canvas.add(svg.text(label, place + 3, bottom + 11, "end", angle=-SLANT))
        else:
            canvas.add(svg.text(label, min(place, width - svg.text_width(label) / 2), bottom + TICK + 10))
        canvas.x_ticks.append((value, label))


def draw_y_ticks(canvas: Canvas, ticks: Ticks) -> None:
    canvas.y_ticks = ticks = _spaced(ticks, canvas.y, svg.SMALL)
    places, left = canvas.y([value for value, _ in ticks]), canvas.box.left
    canvas.add(svg.stroke(svg.repeated(f"M{left:.1f} %.1fh-{TICK}", places), AXIS, 0.7))
    for place, (_, label) in zip(places.tolist(), ticks, strict=True):
        canvas.add(svg.text(label, left - TICK - 2, place + 3.3, "end"))


def draw_panel(panel: Panel, spans: tuple[Span, Span], width: float, height: float, lines: tuple[int, int]) -> Canvas:
    """Lays out and draws one panel.

    `lines` is the room that every panel of a row leaves for its title and its x title, so that their axes align.
    """
    title_lines, x_lines = lines
    x_axis, y_axis = panel.axes
    y_title = svg.wrapped(y_axis.title, height - 30, svg.NORMAL)
    y_ticks = ticks_of(y_axis, spans[1], max(3, round(height / 48)))
    y_ticks = [(value, svg.fitted(label, 0.42 * width)) for value, label in y_ticks]
    left = LINE * len(y_title) + max(widest(y_ticks), LEAST_TICK_ROOM) + TICK + 7
    right = width - RIGHT_MARGIN
    x_title = x_title_of(panel, width)
    x_ticks = ticks_of(x_axis, spans[0], max(3, round((right - left) / 62)))
    slanted = x_axis.categories is not None and (widest(x_ticks) + 3) * len(x_ticks) > right - left
    tick_room = 17 + slanted * min(widest(x_ticks), LONGEST_SLANTED) * math.sin(math.radians(SLANT))
    box = Box(left, 7 + LINE * title_lines + 3 * bool(title_lines), right, height - tick_room - LINE * x_lines - 6)

    canvas = canvas_in(box, panel.axes, spans)
    levels = canvas.y([value for value, _ in _spaced(y_ticks, canvas.y, svg.SMALL)])
    canvas.add(svg.stroke(svg.repeated(f"M{left:.1f} %.1fH{right:.1f}", levels), GRID, 0.6))
    canvas.add(svg.stroke(f"M{left:.1f} {box.top:.1f}V{box.bottom:.1f}H{right:.1f}", AXIS, 0.7))
    draw_x_ticks(canvas, x_ticks, width, slanted)
    draw_y_ticks(canvas, y_ticks)
    _draw_titles(canvas, title_of(panel, width), x_title + [""] * (x_lines - len(x_title)), y_title, (width, height))
    draw_marks(canvas, panel)
    return canvas


def title_of(panel: Panel, width: float) -> list[str]:
    return svg.wrapped(panel.title, (width - 8) / 1.14, svg.NORMAL)


def x_title_of(panel: Panel, width: float) -> list[str]:
    return svg.wrapped(panel.axes[0].title, width - 16, svg.NORMAL)


def _draw_titles(canvas: Canvas, title: list[str], x: list[str], y: list[str], size: tuple[float, float]) -> None:
    def centred(lines: list[str], middle: float, room: float, stretch: float = 1) -> Title:
        half = stretch * max((svg.text_width(line, svg.NORMAL) for line in lines), default=0) / 2
        return Title(lines, max(min(middle, room - half - 2), half))

    (width, height), box = size, canvas.box
    across, down = (box.left + box.right) / 2, (box.top + box.bottom) / 2
    above, below, beside = centred(title, across, width, 1.14), centred(x, across, width), centred(y, down, height)
    canvas.titles = above, below, beside
    for index, line in enumerate(title):
        canvas.add(svg.text(line, above.centre, 11 + LINE * index, size=svg.NORMAL, bold=True))
    for index, line in enumerate(reversed(x)):
        canvas.add(svg.text(line, below.centre, height - 7 - LINE * index, size=svg.NORMAL))
    for index, line in enumerate(y):
        canvas.add(svg.text(line, 10 + LINE * index, beside.centre, size=svg.NORMAL, angle=-90))

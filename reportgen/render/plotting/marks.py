"""Each kind of mark on a matplotlib Axes, in the data's own units. The canvas holds what the layout decided."""

from functools import singledispatch

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap

from reportgen.render.drawing import Band, Bars, Boxes, Cases, Intervals, Line, PanelText, Points, Rule, Stems, Tiles
from reportgen.render.drawing.areas import HALF_TILE
from reportgen.render.drawing.canvas import Canvas
from reportgen.render.drawing.palette import AXIS, DENSITY, FLAG, pen_for
from reportgen.render.drawing.points import CELL, density_shades
from reportgen.render.drawing.scales import floats
from reportgen.render.drawing.stacks import Stack
from reportgen.render.drawing.svg import printable
from reportgen.render.plotting.pens import POINT, line_style, marker_style

_TILE = HALF_TILE * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


@singledispatch
def plot_mark(mark: object, axes: Axes, canvas: Canvas) -> None:
    """Adds the mark's artists to the axes."""
    raise TypeError(f"matplotlib cannot draw a {type(mark).__name__}")


@plot_mark.register
def _points(mark: Points, axes: Axes, canvas: Canvas) -> None:
    if mark.is_dense(canvas):
        shades, (left, top, _, _) = density_shades(canvas, mark.x, mark.y), canvas.box
        x = canvas.x.values_at(left + CELL * np.arange(shades.shape[1] + 1))
        y = canvas.y.values_at(top + CELL * np.arange(shades.shape[0] + 1))
        colours = ListedColormap(DENSITY)
        axes.pcolormesh(x, y, np.ma.masked_less(shades, 1), cmap=colours, vmin=0.5, vmax=len(DENSITY) + 0.5)
        return
    for x, y, pen, diameter, label in mark.series(canvas):
        axes.plot(x, y, label=label, **marker_style(pen, diameter))


@plot_mark.register
def _cases(mark: Cases, axes: Axes, canvas: Canvas) -> None:
    axes.plot(floats(mark.x), floats(mark.y), "D", color=FLAG, markersize=5.4 * POINT, markeredgewidth=0)


@plot_mark.register
def _line(mark: Line, axes: Axes, canvas: Canvas) -> None:
    style = line_style(mark.pen.colour, mark.width, mark.pen.dash)
    axes.plot(floats(mark.x), floats(mark.y), label=mark.label, **style)


@plot_mark.register
def _rule(mark: Rule, axes: Axes, canvas: Canvas) -> None:
    style = line_style(AXIS, 0.8, mark.dash)
    if mark.x is not None:
        axes.axvline(mark.x, **style)
    elif mark.slope is None:
        axes.axhline(mark.y or 0, **style)
    else:
        ends = np.array(canvas.x.span)
        axes.plot(ends, (mark.y or 0) + mark.slope * ends, **style)


@plot_mark.register
def _stems(mark: Stems, axes: Axes, canvas: Canvas) -> None:
    across, roots, tips, width = mark.strokes(canvas)
    ends = canvas.y.values_at(roots), canvas.y.values_at(tips)
    axes.vlines(canvas.x.values_at(across), *ends, **line_style(pen_for(mark.style).colour, width))


@plot_mark.register
def _intervals(mark: Intervals, axes: Axes, canvas: Canvas) -> None:
    pen, span = pen_for(mark.style), (canvas.x if mark.horizontal else canvas.y).span
    places, estimates = floats(mark.positions), floats(mark.estimates)
    lines, centres = (axes.hlines, (estimates, places)) if mark.horizontal else (axes.vlines, (places, estimates))
    lines(places, floats(mark.lows).clip(*span), floats(mark.highs).clip(*span), **line_style(pen.colour, 1.3))
    axes.plot(*centres, label=mark.label, **marker_style(pen, 5.5))


@plot_mark.register
def _band(mark: Band, axes: Axes, canvas: Canvas) -> None:
    x, low, high = np.broadcast_arrays(floats(mark.x), floats(mark.low), floats(mark.high))
    limits = low.clip(*canvas.y.span), high.clip(*canvas.y.span)
    axes.fill_between(x, *limits, color=pen_for(mark.style).tint, alpha=0.75, linewidth=0, label=mark.label)


@plot_mark.register
def _stack(mark: Stack, axes: Axes, canvas: Canvas) -> None:
    for label, colour, rims in mark.layers():
        for position, (x, y) in enumerate(rims):
            axes.fill(x, y, facecolor=colour, edgecolor=AXIS, linewidth=0.5 * POINT, label=None if position else label)


@plot_mark.register
def _bars(mark: Bars, axes: Axes, canvas: Canvas) -> None:
    pen, x, heights = pen_for(mark.style), floats(mark.x), floats(mark.heights)
    shown = np.isfinite(x) & np.isfinite(heights) & (heights != 0)
    bars = axes.barh if mark.horizontal else axes.bar
    bars(x[shown], heights[shown], mark.width, color=pen.tint, ec=pen.colour, linewidth=0.7 * POINT, label=mark.label)


@plot_mark.register
def _boxes(mark: Boxes, axes: Axes, canvas: Canvas) -> None:
    pen, boxes = pen_for(mark.style), list(mark.summaries())
    if not boxes:
        return
    names = ("whislo", "q1", "med", "q3", "whishi")
    axes.bxp(
        [dict(zip(names, box.five_numbers, strict=True), fliers=np.unique(box.strays)) for box in boxes],
        [box.place for box in boxes],
        widths=2 * mark.half_width(canvas) / abs((canvas.y if mark.horizontal else canvas.x).pixels_per_unit),
        orientation="horizontal" if mark.horizontal else "vertical",
        patch_artist=True,
        showcaps=False,
        manage_ticks=False,
        zorder=1,
        boxprops={"facecolor": pen.tint, "edgecolor": pen.colour, "linewidth": 0.8 * POINT},
        whiskerprops=line_style(pen.colour, 0.8),
        medianprops=line_style(pen.colour, 2),
        flierprops={"markerfacecolor": pen.colour} | marker_style(pen, 3.4),
    )


@plot_mark.register
def _tiles(mark: Tiles, axes: Axes, canvas: Canvas) -> None:
    for colour, x, y in mark.by_colour():
        corners = np.column_stack([x, y])[:, None] + _TILE
        axes.add_collection(PolyCollection(list(corners), facecolor=colour, linewidth=0), autolim=False)
    for text, column, row, colour in mark.labels(canvas):
        axes.text(column, row, printable(text), color=colour, ha="center", va="center_baseline")


@plot_mark.register
def _panel_text(mark: PanelText, axes: Axes, canvas: Canvas) -> None:
    left, top, right, bottom = canvas.box
    for line, x, y, size in mark.lines(canvas):
        place, weight = ((x - left) / (right - left), (bottom - y) / (bottom - top)), "bold" if mark.bold else "normal"
        axes.text(*place, printable(line), transform=axes.transAxes, ha="center", size=size * POINT, weight=weight)

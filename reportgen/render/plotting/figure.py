"""A whole figure in matplotlib, with the axes, ticks and labels where our own layout put them."""

import io
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure as MatplotlibFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from reportgen.render.drawing import Figure, Panel
from reportgen.render.drawing.canvas import Canvas, LegendKey, PlacedTag, Title
from reportgen.render.drawing.layout import LEGEND_LINE, Drawing
from reportgen.render.drawing.palette import AXIS, FRAME, GRID, INK
from reportgen.render.drawing.panel import TICK
from reportgen.render.drawing.svg import NORMAL, SMALL, fitted, printable
from reportgen.render.plotting.fonts import families_for
from reportgen.render.plotting.marks import plot_mark
from reportgen.render.plotting.pens import PIXELS_PER_INCH, POINT, line_style, marker_style

# Three dots to a pixel make 288 to the inch, which prints sharply.
DOTS_PER_PIXEL = 3
_ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}
_SETTINGS = {
    "font.size": SMALL * POINT,
    "text.color": INK,
    "text.parse_math": False,  # A user's label may hold dollar signs.
    "axes.edgecolor": AXIS,
    "axes.linewidth": 0.7 * POINT,
    "axes.labelcolor": INK,
    "axes.labelsize": NORMAL * POINT,
    "axes.labelpad": 2.5,
    "axes.titlesize": NORMAL * POINT,
    "axes.titleweight": "bold",
    "axes.titlepad": 5,
    "axes.axisbelow": True,
    "lines.solid_capstyle": "butt",
    "pdf.fonttype": 42,  # Journals refuse the default, Type 3.
}


@contextmanager
def _our_style() -> Iterator[None]:
    """Our settings over matplotlib's defaults, whatever the user's own are. Those are restored afterwards."""
    with matplotlib.style.context(["default", _SETTINGS]), np.errstate(all="ignore"):
        yield


def matplotlib_figure(figure: Figure, drawing: Drawing) -> MatplotlibFigure:
    """The figure, with an Axes for each panel in order. `drawing` is its layout."""
    (_, width, height), (_, panel_width, panel_height) = drawing.whole(), drawing.panels[0]
    columns = (figure.columns or math.ceil(math.sqrt(len(figure.panels)))) if figure.matrix else drawing.columns
    with _our_style():
        sheet = MatplotlibFigure(figsize=(width / PIXELS_PER_INCH, height / PIXELS_PER_INCH), dpi=PIXELS_PER_INCH)
        grid = sheet.add_gridspec(math.ceil(len(figure.panels) / columns), columns)
        for index, (panel, canvas) in enumerate(zip(figure.panels, drawing.canvases, strict=True)):
            row, column = (0, 0) if figure.matrix else divmod(index, columns)
            left, top, right, bottom = canvas.box
            x, y = column * panel_width + left, height - row * panel_height - bottom
            axes = sheet.add_subplot(grid[index])
            axes.set_position((x / width, y / height, (right - left) / width, (bottom - top) / height))
            axes.set_in_layout(True)  # So that a layout engine may take over, if the user resizes the figure.
            _plot_panel(axes, panel, canvas)
        _add_legend(sheet, drawing)
        texts = sheet.findobj(Text)
        families = families_for(text.get_text() for text in texts)
        for text in texts:
            text.set_fontfamily(families)
    return sheet


def figure_bytes(figure: Figure, drawing: Drawing, kind: str) -> bytes:
    """The figure as a "png" or a "pdf" file, which holds no date."""
    file, undated = io.BytesIO(), {"CreationDate": None} if kind == "pdf" else {}
    with _our_style(), warnings.catch_warnings():
        # A character that no installed font has is drawn as a box, as a browser would draw it.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        sheet = matplotlib_figure(figure, drawing)
        sheet.savefig(file, format=kind, dpi=DOTS_PER_PIXEL * PIXELS_PER_INCH, metadata=undated)
    return file.getvalue()


def _plot_panel(axes: Axes, panel: Panel, canvas: Canvas) -> None:
    _set_ticks(axes, canvas)
    axes.set_xlim(canvas.x.span)
    axes.set_ylim(canvas.y.span if canvas.axes[1].categories is None else canvas.y.span[::-1])
    if canvas.titles:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", color=GRID, linewidth=0.6 * POINT)
        _set_titles(axes, canvas, *canvas.titles)
    else:
        axes.spines[:].set(color=FRAME, linewidth=0.6 * POINT, visible=bool(panel.marks))
    for layer, mark in enumerate(panel.marks, 1):
        before = set(axes.get_children())
        plot_mark(mark, axes, canvas)
        # matplotlib stacks artists by their kind; a later mark must lie over an earlier one.
        for artist in set(axes.get_children()) - before:
            artist.set_zorder(1 + layer / (len(panel.marks) + 1))
    for tag in canvas.placed:
        _add_tag(axes, canvas, tag)


def _set_ticks(axes: Axes, canvas: Canvas) -> None:
    for axis, ticks in ((axes.xaxis, canvas.x_ticks), (axes.yaxis, canvas.y_ticks)):
        axis.set_tick_params(color=AXIS, labelcolor=INK, length=TICK * POINT, width=0.7 * POINT, pad=2 * POINT)
        axis.set_ticks([value for value, _ in ticks], [printable(label) for _, label in ticks])
    if canvas.x_slant:
        for label in axes.get_xticklabels():
            label.set(rotation=canvas.x_slant, ha="right", rotation_mode="anchor")


def _set_titles(axes: Axes, canvas: Canvas, above: Title, below: Title, beside: Title) -> None:
    def text(title: Title) -> str:
        return "\n".join(printable(line) for line in title.lines if line)

    left, top, right, bottom = canvas.box
    axes.set_title(text(above), x=(above.centre - left) / (right - left), y=1)
    axes.set_xlabel(text(below), x=(below.centre - left) / (right - left))
    axes.set_ylabel(text(beside), y=(bottom - beside.centre) / (bottom - top))


def _add_tag(axes: Axes, canvas: Canvas, tag: PlacedTag) -> None:
    """Sets the tag at a distance in points from what it names, so that the two stay together in a resized figure."""
    x, y = tag.anchor
    point = float(canvas.x.values_at(x)[0]), float(canvas.y.values_at(y)[0])

    def annotate(text: str, place: tuple[float, float], **style: Any) -> None:
        offset = (place[0] - x) * POINT, (y - place[1]) * POINT
        axes.annotate(text, point, offset, textcoords="offset points", annotation_clip=False, **style)

    if tag.leader_end:
        leader = {"arrowstyle": "-", "color": AXIS, "linewidth": 0.5 * POINT, "shrinkA": 0, "shrinkB": 0}
        annotate("", tag.leader_end, arrowprops=leader)
    backing = {"facecolor": "white", "alpha": 0.6, "linewidth": 0, "pad": 0}
    alignment = _ALIGNMENTS[tag.alignment]
    annotate(printable(tag.text), tag.place, color=tag.colour, ha=alignment, va="center_baseline", bbox=backing)


def _swatch(keys: Sequence[LegendKey]) -> tuple[Artist, ...]:
    def artist(key: LegendKey) -> Artist:
        if key.kind == "area":
            return Patch(facecolor=key.pen.tint, linewidth=0)
        style = marker_style(key.pen) if key.kind == "marker" else line_style(key.pen.colour, 1.5, key.pen.dash)
        return Line2D([], [], **style)

    return tuple(map(artist, dict.fromkeys(keys)))


def _add_legend(sheet: MatplotlibFigure, drawing: Drawing) -> None:
    if not (legend := drawing.legend):
        return
    rows = math.ceil(legend.height / LEGEND_LINE - 0.5)
    columns = math.ceil(len(drawing.keys) / rows)
    room = drawing.whole().width / (1 if rows == 1 else columns) - 30
    swatches: list[Any] = [_swatch(keys) for keys in drawing.keys.values()]  # A tuple's artists are overlaid.
    sheet.legend(
        swatches,
        [printable(fitted(label, room)) for label in drawing.keys],
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        borderpad=0,
        borderaxespad=0.3,
        columnspacing=1.2,
        handletextpad=0.4,
        labelspacing=0.4,
    )

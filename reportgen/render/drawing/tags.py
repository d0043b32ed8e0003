"""Setting labels beside their points, inside the panel and clear of one another."""

import math

import numpy as np

from reportgen.arrays import Matrix
from reportgen.render.drawing import svg
from reportgen.render.drawing.canvas import Canvas, PlacedTag, Tag
from reportgen.render.drawing.palette import AXIS

HEIGHT = 10.5
WIDEST = 110
MOST_OBSTACLES = 500
COVERED_POINT_COST = 9.0
COVERED_CASE_COST = 200.0

_DIRECTIONS = np.array([(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)], dtype=float)
_DISTANCES = (5.5, 15.0, 27.0, 41.0)
_SIDES = np.tile(_DIRECTIONS, (len(_DISTANCES), 1))
_REACH = np.repeat(_DISTANCES, len(_DIRECTIONS))
_OFFSETS = _SIDES * (_REACH / np.hypot(*_SIDES.T) ** 2)[:, None]
_ALONG = np.array([0.3, 0.5, 0.7, 0.9])[:, None, None]
_PREFERENCE = _REACH + np.arange(len(_REACH)) % len(_DIRECTIONS) * 0.3


def _obstacles(canvas: Canvas) -> Matrix:
    """Rows of x, y and the cost of covering that point."""
    rows = [np.empty((0, 3))]
    for clouds, cost in ((canvas.occupied, COVERED_POINT_COST), (canvas.flagged, COVERED_CASE_COST)):
        for x, y in clouds:
            stride = len(x) // MOST_OBSTACLES + 1
            rows.append(np.column_stack([x[::stride], y[::stride], np.full(len(x[::stride]), cost)]))
    return np.concatenate(rows)


def _best_place(canvas: Canvas, tag: Tag, width: float, taken: Matrix, obstacles: Matrix) -> tuple[Matrix, int] | None:
    """The centre and half-size of the cheapest free place, with its index among the candidates."""
    half = np.array([width, HEIGHT]) / 2
    choices = len(_REACH) if tag.is_case else len(_DIRECTIONS)
    centres = (np.array(tag.anchors)[:, None] + (_OFFSETS + _SIDES * half)[:choices]).reshape(-1, 2)
    x, y = centres[:, :1], centres[:, 1:]
    leaders = np.repeat(tag.anchors, choices, axis=0) + np.tile(_OFFSETS[:choices], (len(tag.anchors), 1)) * _ALONG
    box = canvas.box
    free = ((centres - half >= (box.left + 1, box.top - 5)) & (centres + half <= (box.right + 4, box.bottom))).all(1)
    free &= ~((abs(x - taken[:, 0]) < half[0] + taken[:, 2]) & (abs(y - taken[:, 1]) < half[1] + taken[:, 3])).any(1)
    free &= ~(abs(leaders[:, :, None] - taken[:, :2]) < taken[:, 2:]).all(3).any((0, 2))
    if not free.any():
        return None
    covered = (abs(x - obstacles[:, 0]) < half[0] + 2.6) & (abs(y - obstacles[:, 1]) < half[1] + 2.6)
    cost = np.tile(_PREFERENCE[:choices], len(tag.anchors)) + covered @ obstacles[:, 2]
    best = int(np.argmin(np.where(free, cost, np.inf)))
    return np.append(centres[best], half), best % choices


def draw_tags(canvas: Canvas) -> None:
    """Sets the canvas's tags where they have room.

    A case whose label is too long goes by its number. One that finds no free place is named only on hovering.
    """
    if not canvas.tags:
        return
    obstacles, taken = _obstacles(canvas), np.empty((0, 4))
    room = canvas.box.right - canvas.box.left
    for tag in sorted(canvas.tags, key=lambda tag: not tag.is_case):
        label = svg.fitted(tag.text, min(WIDEST, 0.65 * room) if tag.is_case else room - 12)
        if tag.is_case and label != tag.text:
            label = svg.fitted(tag.text.partition(" (")[0], room)
        found = _best_place(canvas, tag, svg.text_width(label), taken, obstacles)
        if found is None:
            continue
        place, choice = found
        taken = np.vstack([taken, place])
        side = int(_SIDES[choice, 0])
        anchor = min(tag.anchors, key=lambda point: math.dist(point, place[:2]))
        leader_end = tuple(anchor + _OFFSETS[choice] * 0.93) if choice >= len(_DIRECTIONS) else None
        start, alignment = (place[0] - side * place[2], place[1]), ("middle", "start", "end")[side]
        canvas.placed.append(PlacedTag(label, tag.colour, anchor, start, alignment, leader_end))
    texts = [svg.text(t.text, t.place[0], t.place[1] + 3.3, t.alignment, colour=t.colour) for t in canvas.placed]
    leaders = "".join(
        "M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*t.anchor, *t.leader_end) for t in canvas.placed if t.leader_end
    )
    backing = svg.repeated(
        "M%.1f %.1fh%.1fv8h-%.1fz", taken[:, 0] - taken[:, 2], taken[:, 1] - 4, *[2 * taken[:, 2]] * 2
    )
    canvas.add(svg.fill(backing, "#fff", ' fill-opacity=".6"'), svg.stroke(leaders, AXIS, 0.5), *texts)

import itertools
import re
from xml.etree import ElementTree

import numpy as np
import pytest

from reportgen.render.drawing import (
    Axis,
    Band,
    Bars,
    Boxes,
    Cases,
    Figure,
    Intervals,
    Line,
    Panel,
    PanelText,
    Points,
    Rule,
    Stems,
    Tiles,
    histogram,
)
from reportgen.render.drawing.layout import draw
from reportgen.render.drawing.lines import thinned
from reportgen.render.drawing.palette import FLAG, MOST_SERIES, pen_for
from reportgen.render.drawing.scales import span_of, ticks_of
from reportgen.render.drawing.svg import SMALL, text_width
from reportgen.render.pdf.paths import path_operators

LONG_NAME = "Median household income before tax in the year of the survey"


def picture(*marks, **axes):
    return draw(Figure([Panel(marks, **axes)], columns=2)).panels[0]


def elements(drawn, tag):
    return ElementTree.fromstring(drawn.svg).findall(f".//{{*}}{tag}")


def vertices(path):
    return np.array([step.split()[:2] for step in path_operators(path.get("d")) if step != "h"], dtype=float)


def text_box(text):
    width = text_width(text.text, float(text.get("font-size", SMALL)))
    left = float(text.get("x")) - width * {"start": 0, "middle": 0.5, "end": 1}[text.get("text-anchor", "middle")]
    return left, float(text.get("y")) - 7.5, left + width, float(text.get("y")) + 2


def every_mark(x, y):
    return [
        Points(x, y),
        Points(x, y, sizes=y),
        Points(x, y, groups=np.arange(len(x)) % 2, names=["a", "b"]),
        Line(x, y, tag="end"),
        Band(x, y, y),
        Bars(x, y),
        histogram(y),
        Stems(x, y),
        Intervals(x, y, y, y),
        Boxes(y),
        Cases(x, y, ["a"] * len(x), ["case a"] * len(x)),
        Rule(y=y[0] if len(y) else None, label="rule"),
    ]


@pytest.mark.parametrize(
    "values",
    [[], [5.0], [0.0] * 3, [1e9] * 3, [np.nan] * 3, [1, np.inf, 2, np.nan, -np.inf], [1e-30, 3e-30], [-1e200, 1e200]],
)
def test_degenerate_values_give_a_sound_picture(values):
    values = np.array(values, dtype=float)
    for mark in every_mark(values, values):
        drawn = picture(mark)
        assert not re.search("nan|inf|undefined", drawn.svg), mark
        for path in elements(drawn, "path"):
            assert ((vertices(path) >= 0) & (vertices(path) <= (drawn.width, drawn.height))).all(), mark


def test_a_point_lies_at_the_ticks_of_its_values():
    drawn = picture(Points([0, 10, 20], [100, 300, 200]))
    ticks = {text.text: text for text in elements(drawn, "text")}
    x, y = vertices(elements(drawn, "path")[-1])[2]
    assert x == pytest.approx(float(ticks["10"].get("x")), abs=0.1)
    assert y == pytest.approx(float(ticks["300"].get("y")) - 3.3, abs=0.1)


@pytest.mark.parametrize(
    ("axis", "values", "labels"),
    [
        (Axis(), (-0.21, 0.21), ["−0.2", "−0.1", "0.0", "0.1", "0.2"]),
        (Axis(integer=True), (1, 2), ["1", "2"]),
        (Axis(), (0, 4e9), ["0", "1×10⁹", "2×10⁹", "3×10⁹", "4×10⁹"]),
        (Axis(dates=True), (18262, 19358), ["2020", "2021", "2022", "2023"]),
    ],
)
def test_ticks_are_round(axis, values, labels):
    assert [label for _, label in ticks_of(axis, span_of(axis, [values]), 4)] == labels


@pytest.mark.parametrize("seed", range(15))
def test_labels_neither_collide_nor_leave_the_picture(seed):
    x, y = np.random.default_rng(seed).normal(size=(2, 60))
    x[:8], y[:8] = 3 + x[:8] / 20, 3 * (-1) ** seed + y[:8] / 20
    tags = [f"{number} ({LONG_NAME[: 8 * number]})" for number in range(8)]
    drawn = picture(Points(x, y), Rule(y=2, label="cut-off"), Cases(x[:8], y[:8], tags), x=LONG_NAME, title=LONG_NAME)
    texts = [text for text in elements(drawn, "text") if text.get("x")]
    assert any(text.text == "0 ()" for text in texts)
    assert sum(text.get("fill") == FLAG for text in texts) >= 3
    boxes = [text_box(text) for text in texts]
    assert all(left >= 0 and top >= 0 and right <= drawn.width for left, top, right, _ in boxes)
    for a, b in itertools.combinations(boxes, 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]


def test_a_large_cloud_is_bounded_and_keeps_its_flagged_cases():
    x, y = np.random.default_rng(1).normal(size=(2, 300_000))
    flagged = Cases([-4, 0, 4], [4, 4, 4], ["7"], ["case 7"])
    drawing = draw(Figure([Panel([Points(x, y), Stems(x, y), Line(np.sort(x), y), flagged], "Fitted", "Residual")]))
    drawn = drawing.panels[0]
    assert drawing.shows_density
    assert len(drawn.svg) < 50_000
    assert [path.get("d").count("M") for path in elements(drawn, "path") if path.get("fill") == FLAG] == [3]
    assert [title.text for title in elements(drawn, "title")] == ["Case 7; Fitted: −4; Residual: 4"]


def test_thinning_keeps_a_lone_spike():
    values = np.zeros(100_003)
    values[[777, 99_999]] = 5, -5
    assert {0, 777, 99_999, 100_002} <= set(thinned(values).tolist())


def test_a_line_is_cut_where_it_leaves_the_panel():
    limits = Axis(limits=(0, 1))
    whole = picture(Line([0, 0.5], [0, 1]), x=limits, y=limits)
    cut = picture(Line([-1, 2], [-2, 4]), x=limits, y=limits)
    assert vertices(elements(cut, "path")[-1]) == pytest.approx(vertices(elements(whole, "path")[-1]), abs=0.11)


def test_a_histogram_counts_every_value_and_centres_whole_numbers():
    bars = histogram([1, 1, 2, 3, 3, 3, np.nan])
    assert (list(bars.x), list(bars.heights)) == ([1, 2, 3], [2, 1, 3])


def test_series_differ_without_colour():
    pens = [pen_for(series) for series in range(MOST_SERIES)]
    assert len({pen.shape for pen in pens}) == len({pen.dash for pen in pens}) == MOST_SERIES


def test_text_stays_text():
    name = '<b a="$x$">&\x00'
    marks = [Points([0], [0], label=name), Cases([0], [0], [name], [name]), PanelText(name), Tiles([[0.5]], [[name]])]
    drawn = draw(Figure([Panel(marks, Axis(name, [name]), name, name)])).whole()
    assert not elements(drawn, "b")
    assert {text.text.strip() for text in elements(drawn, "text")} >= {name[:-1]}


def test_years_take_no_comma():
    assert [label for _, label in ticks_of(Axis(), (1929, 1952), 2)] == ["1930", "1940", "1950"]
    assert ticks_of(Axis(), (0, 2100), 2)[-1][1] == "2,000"


def test_cases_without_a_place_do_not_make_a_plot_crowded():
    x = np.where(np.arange(5000) < 600, np.arange(5000), np.nan)
    assert not draw(Figure([Panel([Points(x, np.ones(5000))])])).shows_density

import numpy as np
import pytest
from jinja2 import UndefinedError

from reportgen.render.cells import format_column
from reportgen.render.environment import built_in_environment
from reportgen.render.page import Page
from reportgen.render.plain_text import visible_text
from reportgen.render.tables import set_table
from reportgen.sections.column import Column


def render(source, **names):
    environment = built_in_environment()
    return Page(environment).render(environment.from_string(source), names).skeleton


def texts(values, kind="auto"):
    cells, _ = format_column(values, Column("", kind=kind))
    return [cell.text.replace("\u2007", "_").replace("\u2008", "'") for cell in cells]


def test_numbers_share_a_decimal_point():
    assert texts([-34.79, 1336.4, 0.1234, np.nan]) == ["−34.8__", "1,336'___", "0.123", "–"]


def test_other_kinds_of_cell():
    assert texts([1e-9, 0.25], "p") == ["< 0.001", "0.250"]
    assert texts([True, np.False_]) == ["yes", ""]
    assert texts([(1.5, np.inf), (None, None)], "interval") == ["1.50 to ∞", "–"]


def test_intervals_have_no_gaps_inside_and_line_up_on_to():
    pairs = [(-101.3, -31.9), (3.11, 751.4), (0.0123, 0.456)]
    assert texts(pairs, "interval") == ["−101 to −31.9", "3.11 to 751_'", "0.0123 to 0.456"]


def test_a_long_table_is_cut_and_says_so():
    text = visible_text(render('{{ tabulate("t", "Values.", none, [col("x", x)], limit=2) }}', x=np.arange(5000)))
    assert text == "Table 1. Values. x 0 1 The first 2 of 5,000 rows are shown; results.json has them all."


def test_a_wide_table_comes_in_parts_that_repeat_its_first_column():
    columns = [Column("Term", ["a"]), *(Column(f"x{index}", [1234.5], group=f"g{index // 3}") for index in range(30))]
    parts, _ = set_table(None, columns, 10, getattr)
    assert len(parts) > 1
    assert {part.columns[0].header for part in parts} == {"Term"}
    assert [column.header for part in parts for column in part.columns[1:]] == [f"x{index}" for index in range(30)]
    assert {span for part in parts for _, span in part.groups[1:]} == {3}


def test_a_reference_may_point_forward_and_an_empty_table_takes_no_number():
    source = '{{ ref("b") }} {{ tabulate("a", "", [], [col("x")]) }} {{ tabulate("b", "", [[1]], [col("x")]) }}'
    html = render(source)
    assert html.startswith('<a href="#ref-b">Table 1</a>')
    assert 'id="ref-b"' in html


def test_text_in_a_table_stays_text():
    html = render('{{ tabulate("t", x, [[x]], [col(x, group=x)], note=x) }}', x="<i><!--contents-->")
    assert "<i>" not in html
    assert visible_text(html).count("<i><!--contents-->") == 5


def test_a_misspelt_field_is_an_error():
    with pytest.raises(UndefinedError, match="estimat"):
        render('{{ tabulate("t", "", [{"estimate": 1}], [col("x", "estimat")]) }}')
